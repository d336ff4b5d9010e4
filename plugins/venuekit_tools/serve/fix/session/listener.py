"""The listening socket, and the limit on connections.

`loop.create_server` shows a TLS connection only after its handshake, too late to count it.
"""

import asyncio
import logging
import socket
from collections.abc import Callable
from ssl import SSLContext

from .connection import Connection

log = logging.getLogger(__name__)

_RETRY_SECONDS = 0.1


class Listener:
    def __init__(
        self,
        sock: socket.socket,
        ssl: SSLContext | None,
        most: int,
        connect: Callable[[socket.socket], Connection],
    ) -> None:
        self._socket = sock
        self._ssl = ssl
        self._most = most
        self._connect = connect
        self._live_orders: dict[Connection, asyncio.Task[None]] = {}  # the oldest first
        self._accepting = asyncio.create_task(self._accept())
        self._accepting.add_done_callback(lambda _: sock.close())

    @property
    def connections(self) -> list[Connection]:
        return [connection for connection in self._live_orders if not connection.dropped]

    def close(self) -> None:
        self._accepting.cancel()

    async def wait_closed(self) -> None:
        """Return once it and all its connections are closed."""
        await asyncio.wait([self._accepting, *self._live_orders.values()])

    async def _accept(self) -> None:
        loop = asyncio.get_running_loop()
        while True:
            try:
                sock, _ = await loop.sock_accept(self._socket)
            except OSError as error:  # out of file descriptors, say
                log.info("Cannot accept a connection: %s", error)
                await asyncio.sleep(_RETRY_SECONDS)
                continue
            if self._make_room():
                self._keep(self._connect(sock))
            else:
                log.info("A connection is refused: %d clients are logged on", self._most)
                sock.close()
            await asyncio.sleep(0)  # one a turn, so that a newcomer is read before it is the oldest

    def _make_room(self) -> bool:
        connections = self.connections
        if len(connections) < self._most:
            return True
        idle = next((each for each in connections if not each.logged_on), None)
        if idle:
            idle.drop("a newer connection took its place")
        return idle is not None

    def _keep(self, connection: Connection) -> None:
        live = self._live_orders[connection] = asyncio.create_task(connection.live(self._ssl))
        live.add_done_callback(lambda _: self._live_orders.pop(connection))


async def bind(host: str, port: int) -> socket.socket:
    """Listen on one address of this host: its first for IPv4 if it has one."""
    found = await asyncio.get_running_loop().getaddrinfo(host, port, type=socket.SOCK_STREAM)
    family, _, _, _, address = min(found, key=lambda each: each[0] != socket.AF_INET)
    sock = socket.create_server(address, family=family)
    sock.setblocking(False)
    return sock
