"""QuickFIX's FIX 4.4 acceptance scripts, played over loopback against an echoing application.

Every field is compared, but for order, Text (58) and the values of timestamps. BodyLength and
CheckSum must be true of the message as we sent it. The scripts assume that a new connection starts
from 1, where our numbers persist, so a script gets a new acceptor whenever it has no connection.
"""

import asyncio
import re
from contextlib import suppress

import pytest

from fix_client import cut, timestamp
from fix_support import Echo, MemoryStore, run_jumping
from paths import MARKET_DATA
from venuekit_tools.serve.fix.session import Acceptor
from venuekit_tools.serve.fix.session.tags import Tag

FOLDER = MARKET_DATA / "fix44-acceptance"
ABSENT = pytest.param(None, marks=pytest.mark.skip(reason=f"no acceptance scripts in {FOLDER}"))
SCRIPTS = [pytest.param(path, id=path.stem) for path in sorted(FOLDER.glob("*.def"))]
STEP = re.compile(r"([iIeE])(?:(\d),)?(.*)")
PATIENCE = 10  # on the jumping clock: less than any heartbeat timeout that could pass for an answer


def complete(text):
    """Fill in the times, and the BodyLength and CheckSum unless the script has its own."""
    text = text.replace("<TIME>", timestamp()[:17])
    text = re.sub(r"<TIME([+-]\d+)>", lambda found: timestamp(int(found[1]) * 1.01), text)
    if "\x019=" not in text:
        begin, body = text.split("\x01", 1)
        length = len(re.sub(r"(?<=\x01)10=\d+\x01$", "", body))
        text = f"{begin}\x019={length}\x01{body}"
    if "\x0110=" not in text:
        text += f"10={sum(text.encode('latin-1')) % 256:03}\x01"
    return text.encode("latin-1")


def comparable(fields):
    ignored = Tag.BODY_LENGTH, Tag.CHECK_SUM, Tag.TEXT
    times = Tag.SENDING_TIME, Tag.TRANSACT_TIME, Tag.ORIG_SENDING_TIME
    kept = [(int(tag), value) for tag, value in fields if int(tag) not in ignored]
    return sorted((tag, "a time" if tag in times else value) for tag, value in kept)


class Peer:
    def __init__(self, reader, writer):
        self.reader, self.writer, self.buffer = reader, writer, bytearray()

    async def receive(self):
        while (message := cut(self.buffer)) is None:
            received = b""
            with suppress(ConnectionError):
                received = await asyncio.wait_for(self.reader.read(65536), PATIENCE)
            if not received:
                assert not self.buffer
                return None
            self.buffer += received
        return message


async def play(script):
    acceptors, peers = [], {}
    try:
        for number, line in enumerate(script.read_text("latin-1").splitlines(), 1):
            if not line.strip() or line.startswith("#"):
                continue
            kind, name, text = STEP.fullmatch(line).groups()
            where = f"{script.name}:{number}"
            if (kind, text) == ("i", "CONNECT"):
                if not peers:
                    acceptors.append(acceptor := Acceptor("ISLD", {"TW44": None}, MemoryStore()))
                    port = await acceptor.start(Echo(acceptor), "127.0.0.1", 0)
                peers[name] = Peer(*await asyncio.open_connection("127.0.0.1", port))
            elif kind == "I":
                peers[name].writer.write(complete(text))
            elif kind == "E":
                expected = [field.split("=", 1) for field in text.split("\x01") if field]
                message = await peers[name].receive()
                assert message, where
                assert comparable(message.fields) == comparable(expected), where
            else:
                assert text == "DISCONNECT", where
                if kind == "e":
                    asked = asyncio.get_running_loop().time()
                    assert await peers[name].receive() is None, where
                    waited = asyncio.get_running_loop().time() - asked
                    assert waited == 0 or script.stem == "6_SendTestRequest", where
                peers.pop(name).writer.close()
    finally:
        for peer in peers.values():
            peer.writer.close()
        for acceptor in acceptors:
            acceptor.stop()
            await acceptor.wait()


@pytest.mark.parametrize("script", SCRIPTS or [ABSENT])
def test_acceptance_script(script):
    run_jumping(play(script))
