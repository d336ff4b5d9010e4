"""The live page's socket: on loopback, with few connections, and quick to stop."""

import asyncio
import logging
import os
import socket
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

from aiohttp import web

import venuekit as vk
from venuekit_tools.serve.web.guard import LOOPBACK
from venuekit_tools.serve.web.routes import Routes

MOST_CONNECTIONS = 32


def bind(port: int) -> socket.socket:
    try:
        return socket.create_server((LOOPBACK, port))
    except OSError as error:
        cause = os.strerror(error.errno) if error.errno else error
        raise vk.InputError(
            f"cannot serve the live page on {LOOPBACK}:{port}: {cause}; --web 0 takes a free port"
        ) from None


class _Connections:
    """One too many displaces the one that has gone longest without an answer.

    So stalled connections cannot lock the operator out, and a browser just connects again.
    """

    def __init__(self, routes: Routes) -> None:
        self._routes = routes
        self._open: list[asyncio.Transport] = []  # the next to be displaced comes first
        # aiohttp would log a malformed request with its address, and so with the token.
        silent = logging.Logger("live page", logging.CRITICAL + 1)
        self.http = web.Server(
            self._answer,
            access_log=None,
            logger=silent,
            auto_decompress=False,
            handler_cancellation=True,
        )

    def admit(self, transport: asyncio.Transport) -> None:
        self._open = [t for t in self._open if not t.is_closing() or t.get_write_buffer_size()]
        if len(self._open) >= MOST_CONNECTIONS:
            self._open.pop(0).abort()
        self._open.append(transport)
        transport.set_protocol(handler := self.http())
        handler.connection_made(transport)

    def drop_all(self) -> None:
        for transport in self._open:
            transport.abort()

    async def _answer(self, request: web.BaseRequest) -> web.StreamResponse:
        await asyncio.sleep(0)  # trading has a turn between requests that come all at once
        response = await self._routes.answer(request)
        if response.status == web.HTTPOk.status_code and request.transport in self._open:
            self._open.sort(key=lambda transport: transport is request.transport)
        return response


class _Arrival(asyncio.Protocol):
    """A new connection, until it is handed to aiohttp."""

    def __init__(self, connections: _Connections) -> None:
        self._connections = connections

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        assert isinstance(transport, asyncio.Transport)
        self._connections.admit(transport)


@asynccontextmanager
async def listening(sock: socket.socket, routes: Routes) -> AsyncIterator[None]:
    connections, loop = _Connections(routes), asyncio.get_running_loop()
    server = await loop.create_server(lambda: _Arrival(connections), sock=sock)
    routes.announce()
    try:
        yield
    finally:
        server.close()
        connections.drop_all()
        await connections.http.shutdown(0.1)
