"""What `venuekit serve --demo` fills in, and the settings that it prints for a client."""

import socket
from collections.abc import AsyncIterator, Sequence
from contextlib import asynccontextmanager
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from venuekit_tools.serve.site import Site

SETUP = str(Path(__file__).with_name("demo.vk"))
CLIENTS = ("FIRM1", "FIRM2")
FIX_PORT, WEB_PORT = 9878, 9879

NO_PAGE = "the live page is left out, since it needs the `web` extra: pip install '.[web]'"


def usual_port(port: int) -> int:
    """That port if it is free, and otherwise 0, which takes any."""
    try:
        socket.create_server(("127.0.0.1", port)).close()
    except OSError:
        return 0
    return port


def has_web() -> bool:
    return find_spec("aiohttp") is not None


@asynccontextmanager
async def welcome(site: "Site", host: str, traders: Sequence[str]) -> AsyncIterator[None]:
    from venuekit_tools.serve.dictionaries import dictionary_path
    from venuekit_tools.serve.server import say

    books = site.journalled.venue.exchange.books
    symbols = [symbol for symbol, book in books.items() if not book.is_strategy]
    lines = [
        "",
        f"# A QuickFIX client's settings. The clients are {', '.join(traders)}.",
        "[DEFAULT]",
        "ConnectionType=initiator",
        f"SocketConnectHost={host}",
        f"SocketConnectPort={site.server.port}",
        "HeartBtInt=30",
        "ReconnectInterval=5",
        "StartTime=00:00:00",
        "EndTime=00:00:00",
        "ResetOnLogon=Y",
        "FileStorePath=fix-store",
        f"DataDictionary={dictionary_path('FIX.4.4')}",
        "[SESSION]",
        "BeginString=FIX.4.4",
        f"SenderCompID={traders[0]}",
        f"TargetCompID={site.comp_id}",
        "",
        "# The series, for Symbol (55). Their prices, and all who trade in them, are made up.",
        *(f"#   {'  '.join(symbols[at : at + 2])}" for at in range(0, min(len(symbols), 20), 2)),
    ]
    site.acceptor.after_commit(lambda: say("\n".join(lines)))
    yield
