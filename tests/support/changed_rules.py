"""What an upgrade does: a plugin that keeps its name, but has a changed rule and a new event."""

from attrs import define

import venuekit as vk
from venuekit.assembly import installed
from venuekit_plugins.orders.time_in_force import TimeInForce


@define
class Noted(vk.Event):
    id: str


class Upgraded(TimeInForce):
    """It notes every order, and refuses an order for 13 contracts or for 10."""

    events = (Noted,)

    @vk.hook(always=True)
    def vet(self, order):
        return vk.Refusal("bad-quantity") if order.open in (10, 13) else None

    @vk.hook(always=True)
    def arrive(self, order):
        self.exchange.emit(Noted(self.exchange.now, order.id))
        self.adopt(order)

    @vk.hook
    def adopt(self, order):
        if "until" in order.instructions:
            super().arrive(order)


def upgrade(monkeypatch):
    """From now on `time-in-force` is the upgraded plugin."""
    plugin = installed.plugin
    monkeypatch.setattr(
        installed,
        "plugin",
        lambda name, **how: Upgraded if name == "time-in-force" else plugin(name, **how),
    )
