"""What the journal asks of the FIX gateway when it starts again."""

from collections import Counter
from collections.abc import Iterator
from typing import Any

import venuekit as vk
from venuekit_tools.journal.store import Journal
from venuekit_tools.serve.fix.client_orders import Request
from venuekit_tools.serve.fix.reporter import Reporter
from venuekit_tools.serve.fix.session import wire
from venuekit_tools.serve.fix.session.tags import Tag
from venuekit_tools.serve.fix.session.values import (
    ExecRestatementReason,
    ExecTransType,
    ExecType,
    MsgType,
)


class FixClients:
    def __init__(self, reporter: Reporter, journal: Journal) -> None:
        self._reporter = reporter
        self._journal = journal

    def follow(self, request: str | None, events: list[vk.Event]) -> None:
        self._reporter.follow(Request.from_json(request) if request else None, events)

    def save(self) -> Any:
        return self._reporter.save()

    def restore(self, state: Any) -> None:
        self._reporter.restore(state)

    def give_up_waiting(self) -> None:
        self._reporter.give_up_waiting()

    def contradiction(self, trades: list[vk.Traded], orders: list[dict[str, Any]]) -> str | None:
        """Format 1 has no digests, but the reports that were sent bear witness to its events."""
        fills = Counter((id, t.qty, abs(t.price)) for t in trades for id in (t.buy, t.sell))
        prices: dict[str, str | None] = {}
        for report in self._reports():
            id = report[Tag.ORDER_ID]
            if Tag.LAST_QTY in report:
                fill = id, int(report[Tag.LAST_QTY]), abs(vk.price(report[Tag.LAST_PX]))
                if not fills[fill]:
                    return f"{id} was told of a fill that no entry has"
                fills[fill] -= 1
            elif _gives_ranked_price(report):
                prices[id] = report.get(Tag.PRICE)
            elif report[Tag.EXEC_TYPE] == ExecType.REPLACED:
                prices[id] = None  # it gives the limit, which the order may not stand at
        for order in orders:
            known, told = self._reporter.orders.get(order["id"]), prices.get(order["id"])
            if known is None or known.quote or "price" not in order:
                continue
            if known.leaves != order["open"]:
                return f"{known.id} was told that it has {known.leaves} open"
            if told is not None and vk.price(told) != known.sign * order["price"]:
                return f"{known.id} was told that its price is {told}"
        return None

    def _reports(self) -> Iterator[dict[int, str]]:
        for message in self._journal.every_message():
            _, kind, fields = wire.unpack(message)
            report = dict(fields)
            is_status = report.get(Tag.EXEC_TRANS_TYPE) == ExecTransType.STATUS
            if kind == MsgType.EXECUTION_REPORT and not is_status:
                yield report


def _gives_ranked_price(report: dict[int, str]) -> bool:
    repriced = report.get(Tag.EXEC_RESTATEMENT_REASON) == ExecRestatementReason.REPRICING_OF_ORDER
    return repriced or report[Tag.EXEC_TYPE] == ExecType.NEW
