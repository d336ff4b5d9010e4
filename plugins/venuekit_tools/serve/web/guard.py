"""Who may use the live page: whoever has its token, from the page itself."""

import secrets

from aiohttp import web

LOOPBACK = "127.0.0.1"


class Guard:
    def __init__(self, port: int) -> None:
        self._token = secrets.token_urlsafe(24)
        self._hosts = {f"{name}:{port}" for name in (LOOPBACK, "localhost")}
        if port == 80:  # which a browser leaves out
            self._hosts |= {LOOPBACK, "localhost"}
        self.url = f"http://{LOOPBACK}:{port}/?token={self._token}"

    def refusal(self, request: web.BaseRequest) -> str | None:
        """Why this request may not be answered, if it may not."""
        # A stranger's site can point its own name at loopback, but cannot change this header.
        host = request.headers.get("Host", "").lower()
        if host not in self._hosts:
            return f"The live page answers only to the names {LOOPBACK} and localhost."
        if any(origin != f"http://{host}" for origin in request.headers.getall("Origin", ())):
            return "The live page does not answer other sites."
        # There is no cookie, since a browser would send it to every other port of this host.
        bearer = request.headers.get("Authorization", "").removeprefix("Bearer ")
        given = bearer or request.query.get("token", "")
        if not secrets.compare_digest(given.encode(errors="replace"), self._token.encode()):
            return "Open the whole address that the server printed, with its token."
        return None
