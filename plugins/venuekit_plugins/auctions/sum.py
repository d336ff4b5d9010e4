"""The Step Up Mechanism: expose an order here before it goes to another market."""

from functools import partial

from attrs import frozen

import venuekit as vk
from venuekit_plugins.auctions.auction import Auction, Auctioneer, AuctionSettings
from venuekit_plugins.routing.linkage import Linked

_FEED = "Cboe Options Auction Feed specification 1.1.1"

RULES = (
    vk.Rule(
        "SUM-1",
        vk.Source.SPECIFICATION,
        _FEED,
        "An order marked `sum` that is marketable against an away quote, while this venue "
        "shows nothing as good, is exposed at that price before it routes, cancels or rests. ISO, "
        "fill-or-kill and minimum quantity orders are not.",
        "That happens once for each entry or replace, for 50 ms by default and a second at most. "
        "A post-only order is not exposed.",
        summary="The order is shown here at the away price, so that others may step up before it "
        "is routed.",
    ),
    vk.Rule(
        "SUM-2",
        vk.Source.FILING,
        "EDGX Rule 21.18(c)(1) and (2)",
        "A response or unrelated order at the prevailing NBBO or better trades with it at once. "
        "The exposure goes on until it is filled.",
        "They trade at their own price, but not through the far side of the NBBO. Worse responses "
        "wait for the end.",
        summary="An order at the national best price or better trades at once with the exposed "
        "order.",
    ),
    vk.Rule(
        "SUM-3",
        vk.Source.FILING,
        "EDGX Rule 21.18(c)(4) and (5)",
        "At the end the balance trades if it can, and then routes or rests as it asks.",
        "Responses that are left are cancelled. They are entered on the same terms as AIM's.",
        summary="When the exposure ends, what is left of the order trades, routes or rests.",
    ),
    vk.Rule(
        "SUM-4",
        vk.Source.FILING,
        "EDGX Rule 21.18(c)(1) and (d)",
        "For an all-or-none order, responses are held until they and unrelated orders can fill it.",
        summary="An exposed all-or-none order trades only once there is enough to fill it.",
    ),
    vk.Rule(
        "SUM-5",
        vk.Source.FILING,
        "EDGX Rule 21.18(d)(3)",
        "The exposure of an all-or-none order ends when an unrelated order that is too small for "
        "it is displayed at the NBBO or better. A small all-or-none order does not end it.",
        summary="An order too small for the exposed all-or-none order ends the exposure by being "
        "displayed.",
    ),
    vk.Rule(
        "SUM-6",
        vk.Source.SPECIFICATION,
        _FEED,
        "The exposure ends if the order is cancelled or the away quote fades. A new price or a "
        "larger size starts it again.",
        summary="An exposure ends when its order is cancelled or the away quote goes.",
    ),
)


@frozen
class SumSettings(AuctionSettings):
    """`period` is how long an order is exposed: at most a second."""


class Exposure(Auction):
    start_rules = ("SUM-1",)
    end_rules = response_rules = ("SUM-3",)
    withdrawal_rules = ("SUM-6",)

    @property
    def rules(self) -> tuple[str, ...]:
        if not self.running:
            return ("SUM-3",)
        return ("SUM-4",) if self.order.min_fill else ("SUM-2",)

    def conclude(self, reason: str) -> None:
        super().conclude(reason)
        # By then the responses have gone. All that is left to remember is that it was exposed.
        self.exchange.later(partial(self.order.notes.update, {self.plugin.name: False}))

    def gather(self, plan: vk.Plan, arriving: vk.Order | None = None) -> None:
        """Plan the order against the book and the responses, by price, as far as it may go."""
        order, furthest = self.order, vk.reach(self.order)[0]
        plan.cite(*self.rules)
        contras = self.responses + ([] if arriving is None else [arriving])
        for contra in sorted(contras, key=lambda contra: self.side * self.price_of(contra)):
            if self.side.reaches(furthest, price := self.price_of(contra)):
                plan.take(order, price)
                plan.meet(order, contra, contra.open, price)
        plan.take(order)

    def price_of(self, contra: vk.Order) -> vk.Price:
        """Its own price. A market order has none, and trades at the prevailing one."""
        prevailing = self.side.tightest(self.price, vk.reach(self.order)[0])
        assert prevailing is not None
        return prevailing if contra.limit is None else contra.limit


class StepUp(Auctioneer[SumSettings], Linked[SumSettings]):
    """The Step Up Mechanism: a brief exposure at the NBBO before an order routes."""

    name = "sum"
    suite = "venuekit_conformance:suites/sum"
    marks_stage = vk.Stage.AUCTIONS
    excuses = {"LAW-1": ("SUM-2", "SUM-4"), "LAW-3": ("SUM-2", "SUM-4")}
    refers_to = {"time-in-force": "SUM-1", "min-qty": "SUM-1"}
    rules = RULES
    reasons = {
        "away-faded": "The exposure ended because the away quote at its price is gone.",
        "contra-displayed": "The exposure ended because a smaller order is displayed at the NBBO.",
    }
    instructions = (vk.Instruction("sum", "Expose it here before it goes to another market."),)
    defaults = SumSettings(period=vk.duration("50ms"))
    requires = ("auction", "linkage")
    precedes = ("routing", "cancel-back", "collars", "price-adjust", "display-sliding", "linkage")

    @vk.hook
    def intercept(self, order: vk.Order) -> None:
        """SUM-1: whether it may be exposed is decided before it trades here."""
        book, side, words = order.book, order.side, order.instructions
        away = self.linkage.away(book, side.opposite)
        barred = (
            not order.may_take or words.keys() & {"iso", "min-qty"} or words.get("tif") == "fok"
        )
        here = away is None or side.reaches(away, book.sides[-side].top)
        order.notes.setdefault(self.name, not (barred or here))

    @vk.hook
    def remainder(self, order: vk.Order) -> Exposure | None:
        away = self.linkage.away(order.book, order.side.opposite)
        if order.noted(self.name) is not True or not order.side.reaches(vk.reach(order)[0], away):
            return None
        exposure = order.notes[self.name] = Exposure(self, order, away)
        return exposure

    @vk.hook(carrying="sum", watched=True)
    def match(self, order: vk.Order, plan: vk.Plan) -> None:
        if isinstance(ended := order.noted(self.name), Exposure) and ended.responses:
            ended.gather(plan)
        for exposure in self.running(order.book):
            if exposure.side is not order.side and not order.resting:
                self._meet(order, exposure, plan)

    @vk.hook
    def settle(self, book: vk.Book) -> None:
        for exposure in self.running(book):
            plan, side = vk.Plan(), exposure.side
            exposure.gather(plan)
            self.exchange.commit(plan)
            away = self.linkage.away(book, side.opposite)
            if not side.reaches(exposure.price, away):
                exposure.end("away-faded", "SUM-6")
            elif side.reaches(away, book.sides[-side].top):
                exposure.end("contra-displayed", "SUM-5")

    def _meet(self, arriving: vk.Order, exposure: Exposure, plan: vk.Plan) -> None:
        """SUM-2 and SUM-4, for an unrelated order."""
        exposed, side = exposure.order, exposure.side
        floor = side.best(self.linkage.national(exposed.book, side), vk.reach(arriving)[0])
        price = side.best(exposure.price_of(arriving), floor)
        if price is None or not side.reaches(vk.reach(exposed)[0], price):
            return
        plan.take(arriving, exposure.price)  # orders that rest at the exposed price came first
        if not exposed.min_fill:
            plan.meet(arriving, exposed, arriving.open, price, "SUM-2")
            return
        before, cited = len(plan.steps), plan.cited
        exposure.gather(plan, arriving)
        if plan.left(exposed) or not plan.holds():
            plan.undo(before)
        plan.cited = cited
