"""The `aim` plugin: entering a pair of orders, crossing two customers, and ending early."""

from functools import partial
from itertools import takewhile

from attrs import frozen

import venuekit as vk
from venuekit_plugins.auctions.aim.auction import AimAuction, Initiator
from venuekit_plugins.auctions.aim.command import FORM, Aim
from venuekit_plugins.auctions.aim.entry import EntryChecks, cents
from venuekit_plugins.auctions.aim.rules import REASONS, RULES
from venuekit_plugins.auctions.auction import Auctioneer, AuctionSettings
from venuekit_plugins.routing.linkage import Linked

_BLOCKED = ("customer-resting", "order-passed")


@frozen
class AimSettings(AuctionSettings):
    """`period` is how long the auction runs: at most a second."""


class AgencyOrderFills(vk.Invariant["AimPlugin"]):
    """An agency order fills in full, unless trading stops or a resting order blocks its cross."""

    def on_event(self, event: vk.Event) -> None:
        if not isinstance(event, vk.Cancelled | vk.Reduced | vk.Rested):
            return
        if self.exchange.orders[event.id].instructions.get("aim") == "agency":
            excused = getattr(event, "reason", "") in ("halted", "closed", *_BLOCKED)
            self.require(excused, f"{event.id} had {event.qty} left")


class AimPlugin(Auctioneer[AimSettings], Linked[AimSettings]):
    """The Automated Improvement Mechanism: a paired order, auctioned for a better price."""

    name = "aim"
    suite = "venuekit_conformance:suites/aim"
    marks_stage = vk.Stage.AUCTIONS
    excuses = {
        "LAW-1": ("AIM-5", "AIM-10", "AIM-11", "AIM-12", "AIM-13", "AIM-14"),
        "LAW-3": ("AIM-3", "AIM-5", "AIM-7", "AIM-8"),
    }
    refers_to = {"customer-priority": "AIM-4"}
    rules = RULES
    reasons = REASONS
    instructions = (
        vk.Instruction(
            "aim", "Its part in an AIM pair.", vk.kinds.choice("agency", "initiator"), internal=True
        ),
    )
    invariants = (AgencyOrderFills,)
    defaults = AimSettings()
    requires = ("auction", "linkage")

    @vk.command(FORM)
    def submit(self, aim: Aim) -> None:
        exchange = self.exchange
        if (book := exchange.find(aim.series)) is None:
            exchange.unlisted(aim.id, aim)
            return
        orders = self._prepare(aim, book)
        if isinstance(orders, vk.Refusal):
            exchange.reject(aim.id, orders)
            return
        for order in orders:
            exchange.accept(order)
        agency, *parts = orders
        if aim.customer_cross:
            self._cross_customers(agency, parts)
            return
        auction = AimAuction(self, aim, agency, parts)
        for part in parts:
            exchange.hold(part, Initiator(auction))
        exchange.hold(agency, auction)
        if aim.sweep:
            auction.sweep()

    @vk.hook
    def admit(self, order: vk.Order) -> None:
        order.set_traits("AIM-1", ticks=cents(order.book), role="paired")

    @vk.hook(watched=True)
    def arrive(self, order: vk.Order) -> None:
        unrelated = order.role not in ("paired", "response", "dormant")
        if unrelated and order.capacity == vk.Capacity.CUSTOMER:
            self._end_early(order, order.limit)

    @vk.hook(watched=True)
    def rest(self, order: vk.Order) -> None:
        assert order.price is not None
        customer = order.capacity == vk.Capacity.CUSTOMER
        self._end_early(order, order.price if customer else order.price - order.side)

    def _end_early(self, order: vk.Order, price: vk.Price | None) -> None:
        """AIM-9: end each auction on the order's side whose stop price `price` reaches."""
        for auction in self.running(order.book):
            if auction.side is order.side and order.side.reaches(price, auction.stop):
                auction.end("same-side-order", "AIM-9")

    def _prepare(self, aim: Aim, book: vk.Book) -> list[vk.Order] | vk.Refusal:
        """The agency order and then the initiator's parts, if all of them may be accepted."""
        if book.state is not vk.State.OPEN:
            return vk.Refusal(book.state.value, "BOOK-8")
        if aim.price is None:
            return vk.Refusal("bad-price", "AIM-1")
        words: dict[str, object] = {"aim": "agency"} | (
            {"iso": True} if aim.iso or aim.sweep else {}
        )
        terms = vk.NewOrder(
            aim.id, None, aim.side, aim.qty, aim.price, aim.firm, aim.capacity, words
        )
        prepared = [self.exchange.prepare(terms, book)]
        if isinstance(prepared[0], vk.Order):
            for part in aim.contra:
                # To auto-match, the initiator must be willing to go past the stop price.
                limit, qty = aim.price, aim.qty if part.qty is None else part.qty
                if aim.auto_matches:
                    lowest = -vk.MAX_PRICE if cents(book).signed else vk.CENT
                    limit = lowest if aim.side is vk.Side.BUY else vk.MAX_PRICE
                who = aim.firm_of(part), aim.capacity_of(part), {"aim": "initiator"}
                terms = vk.NewOrder(part.id, None, aim.side.opposite, qty, limit, *who)
                prepared.append(self.exchange.prepare(terms, book))
        refusal = next((each for each in prepared if isinstance(each, vk.Refusal)), None)
        refusal = refusal or EntryChecks(self, aim, book, aim.price).refusal()
        return refusal or [each for each in prepared if isinstance(each, vk.Order)]

    def _cross_customers(self, agency: vk.Order, parts: list[vk.Order]) -> None:
        """AIM-14."""
        price, plan = agency.limit, vk.Plan()
        assert price is not None
        if (reason := _obstacle(agency, price)) is not None:
            for order in (agency, *parts):
                self.exchange.cancel(order, reason, "AIM-14")
            return
        rules = ("AIM-14", "LINK-3") if "iso" in agency.instructions else ("AIM-14",)
        for part in parts:
            plan.add(vk.Fill(agency, part, part.open, price, rules, cross=True))
        self.exchange.commit(plan)


def _obstacle(agency: vk.Order, price: vk.Price) -> str | None:
    """Why a customer cross may not trade. It may pass an order only if that is too large for it."""
    in_reach = [
        order
        for ladder in agency.book.sides.values()
        for order in takewhile(partial(_reaches, price), ladder)
    ]
    if any(o.price == price and o.capacity == vk.Capacity.CUSTOMER for o in in_reach):
        return "customer-resting"
    if any(o.price != price and min(o.min_trade, o.open) <= agency.open for o in in_reach):
        return "order-passed"
    return None


def _reaches(price: vk.Price, order: vk.Order) -> bool:
    return order.side.reaches(order.price, price)
