"""The customer overlay."""

import venuekit as vk

_CUSTOMER = vk.Capacity.CUSTOMER


def _is_customer(order: vk.Order) -> bool:
    return order.capacity == _CUSTOMER


class CustomersFirst(vk.Invariant["CustomerPriority"]):
    """No displayed order is hit while a customer is displayed at its price."""

    def on_event(self, event: vk.Event) -> None:
        if not isinstance(event, vk.Traded) or event.taker is None:
            return
        for maker in self.parties(event):
            if maker.side is event.taker or not maker.shown or _is_customer(maker):
                continue
            ranked = maker.price == event.price and not maker.book.is_strategy
            if ranked and self.venue.enabled(self.plugin, maker.book.option_class):
                self._check(maker)

    def _check(self, maker: vk.Order) -> None:
        for order in maker.book.sides[maker.side].displayed():
            if not maker.side.reaches(order.price, maker.price):
                return
            passed = order.price == maker.price and _is_customer(order)
            self.require(not passed, f"{maker.id} traded ahead of {order.id}")


class CustomerPriority(vk.Plugin):
    """Priority Customers trade first at each price."""

    name = "customer-priority"
    suite = "venuekit_conformance:suites/customer-priority"
    marks_stage = vk.Stage.PRIORITY
    excuses = {"LAW-1": ("CUST-1",)}
    rules = (
        vk.Rule(
            "CUST-1",
            vk.Source.FILING,
            "EDGX Rule 21.8, the Customer Overlay",
            "At a price, customers go ahead of others within each tier: displayed, reserve, and "
            "all-or-none.",
            "Among themselves they go by time.",
            summary="A customer's order trades before others at the same price.",
        ),
    )
    invariants = (CustomersFirst,)
    precedes = ("pro-rata",)

    @vk.hook(capacity="customer")
    def arrive(self, order: vk.Order) -> None:
        self.watch(order.book)

    @vk.hook(watched=True)
    def allocate(self, allocation: vk.Allocation) -> None:
        for order, qty in allocation.sizes.items():
            if order.capacity == _CUSTOMER and allocation.left:
                allocation.give(order, qty, "CUST-1")
