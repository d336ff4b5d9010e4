"""Running whole suites, and finding the rules that none of them cites."""

from collections.abc import Callable, Iterator, Sequence

from venuekit.assembly import installed
from venuekit.assembly.spec import VenueSpec
from venuekit.plugin.rules import KERNEL
from venuekit_conformance import discovery
from venuekit_conformance.outcome import Outcome


def run_suites(
    targets: Sequence[str], venue: VenueSpec | None, run: Callable[..., Outcome], with_kernel: bool
) -> Iterator[Outcome]:
    for target in targets:
        shipped = discovery.is_suite(target)
        for case in discovery.cases(discovery.files(target)):
            yield run(case, venue, shipped=shipped)
        if with_kernel and shipped and target.lower() != KERNEL:
            loaded = VenueSpec(target).adding([target.lower()])
            for case in discovery.cases(discovery.files(KERNEL)):
                yield run(case, loaded, shipped=True)


def uncited_rules(targets: Sequence[str]) -> Iterator[str]:
    """A rule that only shows where two plugins meet may be cited in the other's suite."""
    plugins = [t.lower() for t in targets if discovery.is_suite(t) and t.lower() != KERNEL]
    waiting = {rule.id.upper(): name for name in plugins for rule in installed.plugin(name).rules}
    for suite in dict.fromkeys([*plugins, *discovery.every_suite()]):
        if waiting:
            for case in discovery.written_cases(discovery.files(suite)):
                for rule in case.header.rules:
                    waiting.pop(rule, None)
    return (f"{name} declares {rule}, and no case cites it" for rule, name in waiting.items())
