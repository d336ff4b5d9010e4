"""What the live page asks for. The browser polls, so nothing is ever queued for one."""

import asyncio
import json
from base64 import b64encode
from collections.abc import Mapping
from functools import partial
from hashlib import sha256
from importlib.resources import files
from typing import Any

from aiohttp import web

import venuekit as vk
from venuekit_tools.serve.server import say
from venuekit_tools.serve.site import Site
from venuekit_tools.serve.web.activity import MOST_EVENTS, Activity
from venuekit_tools.serve.web.books import find_series
from venuekit_tools.serve.web.guard import Guard
from venuekit_tools.serve.web.view import View

MOST_LINE = 10_000  # bytes of an operator's command


def _asset(name: str) -> str:
    return (files("venuekit_tools.serve.web") / "page" / name).read_text("utf-8")


def _digest(text: str) -> str:
    return f"'sha256-{b64encode(sha256(text.encode()).digest()).decode()}'"


class Routes:
    def __init__(self, site: Site, activity: Activity, port: int) -> None:
        self._site = site
        self._activity = activity
        self._guard = Guard(port)
        self._view = View(site, activity)
        # One document, so that every request needs the token and no other address holds it.
        style, script = _asset("live.css"), _asset("draw.js") + _asset("live.js")
        page = _asset("live.html").replace("<style>", f"<style>{style}")
        self._page = page.replace("<script>", f"<script>{script}")
        self._headers = {
            "Content-Security-Policy": (
                f"default-src 'none'; script-src {_digest(script)}; style-src {_digest(style)}; "
                "connect-src 'self'; img-src data:; base-uri 'none'; form-action 'none'; "
                "frame-ancestors 'none'; require-trusted-types-for 'script'"
            ),
            "Cache-Control": "no-store",
            "Cross-Origin-Opener-Policy": "same-origin",
            "Cross-Origin-Resource-Policy": "same-origin",
            "Referrer-Policy": "no-referrer",
            "X-Content-Type-Options": "nosniff",
        }

    def announce(self) -> None:
        """After `listening on`, which waits for the same commit."""
        self._site.acceptor.after_commit(partial(say, f"live page: {self._guard.url}", error=True))

    async def answer(self, request: web.BaseRequest) -> web.Response:
        if (refusal := self._guard.refusal(request)) is not None:
            return self._refuse(403, refusal)
        match request.method, request.path:
            case "GET" | "HEAD", "/":
                return web.Response(
                    text=self._page, content_type="text/html", headers=self._headers
                )
            case "GET", "/state":
                return await self._state(request.query)
            case "GET", "/series":
                words = request.query.get("find", "")
                return await self._once_stored(find_series(self._site.journalled.venue, words))
            case "POST", "/command":
                return await self._command(request)
        return self._refuse(404, "There is no such page.")

    async def _state(self, query: Mapping[str, str]) -> web.Response:
        lists = self._activity.lists
        try:
            seen = {name: int(query[name]) for name in lists if name in query}
        except ValueError:
            return self._refuse(400, "A list takes the number of the last row that was seen.")
        return await self._once_stored(self._view.state(query.get("series", ""), seen))

    async def _command(self, request: web.BaseRequest) -> web.Response:
        if request.content_length is None or request.content_length > MOST_LINE:
            return self._refuse(413, f"A command needs a length, of at most {MOST_LINE:,} bytes.")
        line = (await request.read()).decode("utf-8-sig", "replace").strip()
        outcome: dict[str, Any] = {}
        self._site.server.do(partial(self._operate, line, outcome))
        if events := outcome.get("events"):
            shown = list(map(self._view.event, events[:MOST_EVENTS]))
            outcome.update(events=shown, more=len(events) - len(shown))
        return await self._once_stored(outcome)

    def _operate(self, line: str, outcome: dict[str, Any]) -> None:
        try:
            if len(line.splitlines()) != 1 or line.startswith("#"):
                raise vk.InputError("give one command, such as: halt")
            with self._activity.operating():
                outcome["events"] = self._site.gateway.operate(line)
        except (vk.InputError, vk.PluginError) as error:
            if getattr(error, "file", None):  # the journal's fault, which must stop the server
                raise
            outcome["error"] = str(error)

    async def _once_stored(self, answer: Mapping[str, Any]) -> web.Response:
        """Hold an answer until all that it tells of is in the journal."""
        text, stored = json.dumps(answer, separators=(",", ":")), asyncio.Event()
        self._site.acceptor.after_commit(stored.set)
        await stored.wait()
        return web.json_response(text=text, headers=self._headers)

    def _refuse(self, status: int, why: str) -> web.Response:
        response = web.Response(status=status, text=why, headers=self._headers)
        response.force_close()
        return response
