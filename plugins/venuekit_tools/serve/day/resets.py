"""The daily reset of each client's sequence numbers."""

from collections.abc import Callable, Sequence

from attrs import define, field

from venuekit_tools.journal.store import Journal
from venuekit_tools.serve.day import facts
from venuekit_tools.serve.day.schedule import Schedule
from venuekit_tools.serve.fix.session import Acceptor, Calendar, Witness


@define
class ClientDay:
    """The latest instant of each."""

    settled: float = field(converter=float)  # no reset up to this is owed
    reset: float = field(default=0.0, converter=float)  # by the schedule
    restarted: float = field(default=0.0, converter=float)  # by the client, with no flag
    started: float = field(default=0.0, converter=float)  # by any Logon numbered 1


class Resets(Calendar, Witness):
    """A client's own day seldom turns at the same instant as ours, so either side may go first."""

    def __init__(
        self,
        acceptor: Acceptor,
        journal: Journal,
        clients: Sequence[str],
        schedule: Schedule,
        clock: Callable[[], float],
    ) -> None:
        self._acceptor = acceptor
        self._journal = journal
        self._schedule = schedule
        self._clock = clock
        self._days = {
            client: facts.load(journal, f"day of {client}", ClientDay) or ClientDay(clock())
            for client in clients
        }
        self._leaving: dict[str, float] = {}  # each is reset once it has logged out

    def catch_up(self, now: float) -> None:
        due = self._schedule.last_reset(now)
        closed = self._schedule.last_closing_time(due)
        for client, day in self._days.items():
            if day.settled >= due or day.restarted >= closed:
                self._save(client)
            elif client in self._acceptor.logged_on():
                self._leaving[client] = due
                self._acceptor.log_out(client, "End of day: sequence numbers start again at 1")
            else:
                self._reset(client, due)

    def logged_off(self, client: str, why: str) -> None:
        if client in self._leaving:
            self._reset(client, self._leaving[client])

    def may_restart(self, client: str) -> bool:
        """Once after each closing time, and once after each reset."""
        now, schedule = self._clock(), self._schedule
        turned = max(schedule.last_closing_time(now), schedule.last_reset(now))
        return self._days[client].started < turned

    def started(self, client: str, *, restarted: bool) -> None:
        day = self._days[client]
        day.started = self._clock()
        if restarted:
            day.restarted = day.started
        self._save(client)

    def began(self, client: str) -> float:
        return self._days[client].reset

    def _reset(self, client: str, due: float) -> None:
        self._leaving.pop(client, None)
        self._acceptor.reset(client)
        self._days[client].settled = self._days[client].reset = due
        self._save(client)

    def _save(self, client: str) -> None:
        facts.save(self._journal, f"day of {client}", self._days[client])
