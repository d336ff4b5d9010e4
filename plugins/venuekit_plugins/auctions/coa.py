"""The complex order auction."""

from functools import cached_property

from attrs import frozen

import venuekit as vk
from venuekit_plugins.auctions.auction import Auction, Auctioneer, AuctionSettings
from venuekit_plugins.auctions.complex import ComplexOrders, Match, Strategy

RULES = (
    vk.Rule(
        "COA-1",
        vk.Source.SPECIFICATION,
        "Cboe Options BOE specification 2.10.11",
        "A complex order starts an auction unless it is immediate or marked `no-coa`; `coa` asks "
        "for one regardless. It runs for 100 ms by default.",
        "The order must be priced above both the synthetic bid and the best complex bid, must not "
        "be post-only, and its legs must be open.",
        summary="A complex order that improves its market is auctioned before it trades or rests.",
    ),
    vk.Rule(
        "COA-2",
        vk.Source.FILING,
        "EDGX Rule 21.20(d)(7)",
        "At the end the auctioned order trades in the sequence that CPX-3 gives.",
        "Responses trade at their own price, and the balance rests.",
        summary="When its auction ends, a complex order trades with the best responses, orders "
        "and legs.",
    ),
    vk.Rule(
        "COA-3",
        vk.Source.ASSUMED,
        "",
        "The auction ends early, before the order in question rests or trades, for a better "
        "complex order on its side that starts no auction; and for an order in a leg that takes "
        "the synthetic bid past its price or, from a customer, up to it.",
        summary="A complex auction ends early when a better price arrives on its own side.",
    ),
    vk.Rule(
        "COA-4",
        vk.Source.FILING,
        "EDGX Rule 21.20(b)(2), (b)(6), (c)(2)(F) and (d)(1)",
        "An all-or-none complex order goes to auction, even if it is immediate. One that is "
        "marked `no-coa`, or is not eligible, is cancelled. It never rests or legs.",
        summary="An all-or-none complex order trades in an auction or is cancelled.",
    ),
    vk.Rule(
        "COA-5",
        vk.Source.FILING,
        "EDGX Rule 21.20(d)(7)",
        "An all-or-none complex order fills whole against responses and the complex book, by "
        "price and time, and only at prices strictly inside the synthetic market at the end, on "
        "both sides. Otherwise it is cancelled.",
        "A response that is priced at or through the synthetic bid trades a cent above it.",
        summary="An all-or-none complex order fills whole, strictly inside the legs' market, or "
        "not at all.",
    ),
)


@frozen
class CoaSettings(AuctionSettings):
    """`period` is how long the auction runs: at most a second."""


class Coa(Auction):
    start_rules = ("COA-1",)
    end_rules = response_rules = ("COA-2",)

    def __init__(self, plugin: "ComplexAuction", order: vk.Order, strategy: Strategy) -> None:
        super().__init__(plugin, order, order.limit)
        self.strategy = strategy

    def conclude(self, reason: str) -> None:
        order, whole = self.order, bool(self.order.min_trade)
        plan, limit = vk.Plan("COA-5" if whole else "COA-2"), vk.reach(order)[0]
        if whole and (offer := self.strategy.synthetic(self.side.opposite)) is not None:
            limit = self.side.tightest(limit, offer - self.side)
        if reason != vk.State.HALTED:
            Match(self.strategy, order, plan).run(limit, self.responses, legging=not whole)
            self.exchange.commit(plan)
        if whole:
            self.exchange.cancel(order, "complex-aon", "COA-5")
        elif order.open:
            self.exchange.release(order, afresh=True)


class NeverRestsOrLegs(vk.Invariant["ComplexAuction"]):
    """An all-or-none complex order never rests, and never legs."""

    def on_event(self, event: vk.Event) -> None:
        if isinstance(event, vk.Rested):
            orders = [self.exchange.orders[event.id]]
        elif isinstance(event, vk.Traded) and None in (event.buy, event.sell):
            orders = self.parties(event)
        else:
            return
        for order in orders:
            self.require(not (order.min_trade and order.book.is_strategy), f"{order.id} did")


class ComplexAuction(Auctioneer[CoaSettings]):
    """The complex order auction, through which all-or-none complex orders must go."""

    name = "coa"
    suite = "venuekit_conformance:suites/coa"
    marks_stage = vk.Stage.AUCTIONS
    excuses = {}
    rules = RULES
    reasons = {
        "better-order": "The auction ended early for a better complex order on its side.",
        "coa-conflict": "The order is marked both `coa` and `no-coa`.",
        "legs-moved": "The auction ended early because the legs came to its price.",
    }
    instructions = (
        vk.Instruction("coa", "Auction this complex order, even if it is immediate."),
        vk.Instruction("no-coa", "Do not auction this complex order."),
    )
    invariants = (NeverRestsOrLegs,)
    defaults = CoaSettings()
    requires = ("auction", "complex")
    precedes = ("complex",)
    follows = ("auction", "opening", "time-in-force")

    def __init__(self) -> None:
        self._by_leg: dict[vk.Book, list[Coa]] = {}

    @cached_property
    def complex(self) -> ComplexOrders:
        return self.venue.plugin(ComplexOrders)

    @vk.hook
    def admit(self, order: vk.Order) -> vk.Refusal | None:
        both = "coa" in order.instructions and "no-coa" in order.instructions
        return vk.Refusal("coa-conflict", "COA-1") if both else None

    @vk.hook(kind="strategy")
    def intercept(self, order: vk.Order) -> Coa | vk.Refusal | None:
        strategy = self.complex.strategy(order.book)
        if strategy is None or order.noted(self.name):
            return None
        if not self._eligible(order, strategy):
            if order.min_trade:
                return vk.Refusal("complex-aon", "COA-4")
            self._end_for_better_order(order)
            return None
        order.notes[self.name] = True
        auction = Coa(self, order, strategy)
        for leg in strategy.legs:
            self._by_leg[leg.book] = [*self._running_on(leg.book), auction]
            self.watch(leg.book)
        return auction

    @vk.hook(watched=True)
    def rest(self, order: vk.Order) -> None:
        """COA-3, for an order in a leg."""
        if order.peak != 0:
            for auction in self._running_on(order.book):
                side, price = auction.side, auction.price
                leg = next(leg for leg in auction.strategy.legs if leg.book is order.book)
                best = order.book.sides[order.side].top
                at_top = order.side.best(best, order.display_price) == order.display_price
                if price is not None and at_top and leg.side(side) is order.side:
                    passed = price if order.capacity == vk.Capacity.CUSTOMER else price + side
                    bid = auction.strategy.synthetic(side, joining=order)
                    if bid is not None and side.reaches(bid, passed):
                        auction.end("legs-moved", "COA-3")

    @vk.hook
    def save_state(self) -> None:
        """It remembers only running auctions, which cannot be saved."""

    def _eligible(self, order: vk.Order, strategy: Strategy) -> bool:
        """COA-1."""
        side, words = order.side, order.instructions
        by_default = order.may_rest or bool(order.min_trade)  # COA-4
        wanted = "coa" in words or (by_default and "no-coa" not in words)
        best = side.best(strategy.synthetic(side), order.book.sides[side].top)
        improves = best is None or side.reaches(order.limit, best + side)
        trading = strategy.trading and order.book.state is vk.State.OPEN
        return wanted and improves and trading and order.may_take

    def _end_for_better_order(self, order: vk.Order) -> None:
        """COA-3."""
        for auction in self.running(order.book):
            price = auction.price
            same_side = auction.side is order.side and price is not None
            if same_side and order.side.reaches(order.limit, price + order.side):
                auction.end("better-order", "COA-3")

    def _running_on(self, leg: vk.Book) -> list[Coa]:
        if leg not in self._by_leg:
            return []
        running = self._by_leg[leg] = [auction for auction in self._by_leg[leg] if auction.running]
        self.watch(leg, bool(running))
        return running
