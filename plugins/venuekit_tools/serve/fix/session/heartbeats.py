"""Noticing silence on a session, ours or the client's."""

import math

from .counterparty import Counterparty
from .tags import Tag
from .values import MsgType

PATIENCE = 1.2  # heartbeat intervals of silence before a TestRequest, and again before giving up


class Heartbeats:
    def __init__(self, client: Counterparty) -> None:
        self.interval = 0  # for none
        self._client = client
        self._heard_at = 0.0
        self._spoke_at = 0.0
        self._give_up_at = math.inf  # set while a TestRequest is unanswered
        self._next_out = 0  # as `keep` last saw it

    def heard(self, now: float) -> None:
        self._heard_at, self._give_up_at = now, math.inf

    def unanswered(self, now: float) -> bool:
        return now >= self._give_up_at

    def keep(self, now: float) -> float:
        """Send what silence calls for, and say when to look again."""
        if not self.interval:
            return math.inf
        if self._next_out != self._client.numbers.next_out:
            self._spoke_at = now
        patience = PATIENCE * self.interval
        if self._give_up_at == math.inf:
            if now >= self._heard_at + patience:
                self._client.send(MsgType.TEST_REQUEST, [(Tag.TEST_REQ_ID, "TEST")])
                self._spoke_at, self._give_up_at = now, now + patience
            elif now >= self._spoke_at + self.interval:
                self._client.send(MsgType.HEARTBEAT, [])
                self._spoke_at = now
        self._next_out = self._client.numbers.next_out
        if self._give_up_at < math.inf:
            return self._give_up_at
        return min(self._heard_at + patience, self._spoke_at + self.interval)
