"""Log on to a local `venuekit serve`, buy five contracts, and print the report.

Usage: python examples/fix_client.py PORT [CLIENT [SYMBOL]]

It exits with status 1 if there is no server, or if its logon or its order is refused.
"""

import itertools
import socket
import sys
import time
from collections.abc import Iterator
from contextlib import suppress

import simplefix

LOGON, LOGOUT, NEW_ORDER, REPORT, REJECT, BUSINESS_REJECT = b"A", b"5", b"D", b"8", b"3", b"j"


def replies(connection: socket.socket) -> Iterator[simplefix.FixMessage]:
    """Print and give each message, until the server closes the connection."""
    parser = simplefix.FixParser()
    with suppress(ConnectionResetError):
        while received := connection.recv(4096):
            parser.append_buffer(received)
            while (reply := parser.get_message()) is not None:
                print(reply)
                yield reply


def cause(reply: simplefix.FixMessage) -> str:
    return (reply.get(58) or b"no reason was given").decode("latin-1")


def main(port: str, client: str = "FIRM1", symbol: str = "XYZ") -> None:
    numbers = itertools.count(1)

    def send(kind: bytes, body: dict[int, object]) -> None:
        message = simplefix.FixMessage()
        header = {8: "FIX.4.4", 35: kind, 49: client, 56: "VENUE", 34: next(numbers)}
        for tag, value in header.items():
            message.append_pair(tag, value)
        message.append_utc_timestamp(52)
        for tag, value in body.items():
            message.append_pair(tag, value)
        connection.sendall(message.encode())

    with socket.create_connection(("127.0.0.1", int(port)), timeout=5) as connection:
        incoming = replies(connection)
        send(LOGON, {98: 0, 108: 30, 141: "Y"})  # 141 starts the sequence numbers afresh
        if (reply := next(incoming, None)) is None:
            sys.exit(f"error: the logon as {client} was refused; the server's log says why")
        if reply.message_type != LOGON:
            sys.exit(f"error: the logon as {client} was refused: {cause(reply)}")

        name = f"order-{time.time_ns()}"
        send(NEW_ORDER, {11: name, 55: symbol, 54: 1, 38: 5, 40: 2, 44: "1.10"})
        for reply in incoming:
            if reply.message_type in (REJECT, BUSINESS_REJECT) or reply.get(11) == name.encode():
                break
        else:
            sys.exit("error: the connection closed before the order was answered")
        send(LOGOUT, {})
        for _ in incoming:
            pass
        if reply.message_type != REPORT or reply.get(150) == b"8":  # ExecType is Rejected
            sys.exit(f"error: the order was refused: {cause(reply)}")


if __name__ == "__main__":
    if len(sys.argv) not in (2, 3, 4) or not sys.argv[1].isdecimal() or int(sys.argv[1]) > 65535:
        sys.exit(__doc__)
    try:
        main(*sys.argv[1:])
    except OSError as error:
        sys.exit(f"error: no answer from a server on port {sys.argv[1]}: {error}")
