"""Placing the plugins that say at which stage they run."""

from collections.abc import Sequence
from typing import Any

from venuekit.plugin.base import Plugin
from venuekit.plugin.stage import Stage


def by_stage(plugins: Sequence[Plugin[Any]]) -> list[Plugin[Any]]:
    """The call order of one hook, given its plugins in the venue's order.

    Each hook is ordered by itself, since a venue's list need not follow the stages as a whole.
    """
    placed = [plugin for plugin in plugins if _asked_for(plugin) is None]
    staged = [(stage, plugin) for plugin in plugins if (stage := _asked_for(plugin)) is not None]
    for stage, plugin in sorted(staged, key=lambda pair: pair[0]):
        earlier = [n for n, other in enumerate(placed, 1) if _is_earlier(other, stage)]
        # What a plugin says of another by name outranks its stage.
        leaders = [n for n, other in enumerate(placed, 1) if _must_precede(other, plugin)]
        followers = [n for n, other in enumerate(placed) if _must_precede(plugin, other)]
        placed.insert(min([max([0, *earlier, *leaders]), *followers]), plugin)
    return placed


def _asked_for(plugin: Plugin[Any]) -> Stage | None:
    stage = type(plugin).stage
    return stage if isinstance(stage, Stage) else None


def _is_earlier(plugin: Plugin[Any], stage: Stage) -> bool:
    if stage is Stage.LAST or _asked_for(plugin) is not None:  # which was placed in its turn
        return True
    return plugin.marks_stage is not None and plugin.marks_stage < stage


def _must_precede(one: Plugin[Any], other: Plugin[Any]) -> bool:
    return other.name in one.precedes or one.name in other.follows
