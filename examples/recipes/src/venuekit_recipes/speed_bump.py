"""A speed bump: whatever a firm sends waits at the gate, cancels included."""

import venuekit as vk
from attrs import field, frozen, validators


@frozen
class BumpSettings(vk.Settings):
    """With `cancels = false` the bump is one-sided: a stale quote can be pulled in time."""

    delay: vk.Duration = field(default=vk.duration("350us"), validator=validators.gt(0))
    cancels: bool = True


class WaitsItsTurn(vk.Invariant["SpeedBump"]):
    """An order is accepted only at an instant when some command's delay has ended."""

    def start(self) -> None:
        self._resumed_at: int | None = None

    def on_event(self, event: vk.Event) -> None:
        if isinstance(event, vk.CommandResumed):
            self._resumed_at = event.time
        elif isinstance(event, vk.Accepted) and self.venue.settings(self.plugin).enabled:
            option_class = self.exchange.orders[event.id].book.option_class
            bumped = self.venue.enabled(self.plugin, option_class)
            self.require(event.time == self._resumed_at or not bumped, f"{event.id} did not wait")


class SpeedBump(vk.Plugin[BumpSettings]):
    """Delay every order, quote, replace and cancel by the same short time."""

    name = "speed-bump"
    suite = "suites/speed-bump"
    rules = (
        vk.Rule(
            "BUMP-1",
            vk.Source.ASSUMED,
            "",
            "Every order, quote and replace waits for the same short time before the venue sees "
            "it.",
        ),
        vk.Rule(
            "BUMP-2",
            vk.Source.ASSUMED,
            "",
            "A firm's cancel waits as long as an order does. The venue's own cancels do not wait.",
        ),
    )
    invariants = (WaitsItsTurn,)
    defaults = BumpSettings()
    stage = vk.Stage.FIRST

    def settling_time(self) -> vk.Duration:
        return self.venue.settings(self).delay

    @vk.hook
    def gate(self, command: vk.Command) -> vk.Delay | None:
        settings = self.venue.settings(self)
        if isinstance(command, vk.Cancel):
            return vk.Delay(settings.delay, "BUMP-2") if settings.cancels else None
        from_a_firm = hasattr(command, "id")  # market data, halts and the clock have none
        return vk.Delay(settings.delay, "BUMP-1") if from_a_firm else None
