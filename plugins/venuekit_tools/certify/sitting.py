"""One run of a scenario: a new venue with a temporary journal, behind the relay."""

import asyncio
import contextlib
import signal
import tempfile
from collections.abc import Sequence
from pathlib import Path

from attrs import frozen

import venuekit as vk
from venuekit_tools.certify.blotter import Blotter
from venuekit_tools.certify.relay import HOST, Relay
from venuekit_tools.certify.results import Result
from venuekit_tools.certify.runner import Runner
from venuekit_tools.certify.steps import Scenario
from venuekit_tools.serve import services
from venuekit_tools.serve.server import say
from venuekit_tools.serve.site import Site, open_site


@frozen
class Sitting:
    scenario: Scenario
    port: int
    comp_id: str
    client: str
    timeout: float
    news: bool

    def run(self) -> list[Result]:
        """A signal ends it early, and the steps that are left stay skipped."""
        scenario = self.scenario
        results = [Result(step) for step in scenario.steps]
        terms = scenario.make_venue, scenario.setup, self.comp_id, {self.client: None}
        with (
            tempfile.TemporaryDirectory(prefix="venuekit-certify-") as folder,
            open_site(str(Path(folder, "journal.db")), *terms) as site,
        ):
            services.attach(site, {})  # many clients ask for lists and prices as they start
            asyncio.run(self._serve(site, results))
        return results

    async def _serve(self, site: Site, results: Sequence[Result]) -> None:
        relay = Relay(self.comp_id, self.client, await site.acceptor.start(site.server, HOST, 0))
        site.gateway.open(blotter := Blotter(site.server.sender))
        site.server.do(site.gateway.catch_up)
        try:
            listener = await self._listen(relay)
            runner = Runner(site, relay, blotter, self.timeout, news=self.news)
            playing = asyncio.create_task(runner.run(results))
            with contextlib.suppress(NotImplementedError):  # not on Windows
                for number in signal.SIGINT, signal.SIGTERM:
                    asyncio.get_running_loop().add_signal_handler(number, playing.cancel)
            say(f"listening on {HOST}:{listener.sockets[0].getsockname()[1]}")
            with contextlib.closing(listener), contextlib.suppress(asyncio.CancelledError):
                await playing
        finally:
            relay.watch = lambda sender, message, fate: None
            site.acceptor.stop()  # which logs out a client that is still there
            with contextlib.closing(relay):
                await site.acceptor.wait()

    async def _listen(self, relay: Relay) -> asyncio.Server:
        try:
            return await asyncio.start_server(relay.accept, HOST, self.port)
        except OSError as error:
            problem = f"cannot listen on {HOST}:{self.port}: {error.strerror or error}"
            raise vk.InputError(problem) from None
