"""Log on to a local `venuekit serve`, buy five contracts, and print the report.

Usage: python examples/fix_client.py PORT [CLIENT]
"""

import socket
import sys
import time

import simplefix


def main(port: str, client: str = "FIRM1") -> None:
    order = {11: f"order-{time.time_ns()}", 55: "XYZ", 54: 1, 38: 5, 40: 2, 44: "1.10"}
    logon = {98: 0, 108: 30, 141: "Y"}  # 141 starts the sequence numbers afresh
    parser = simplefix.FixParser()
    with socket.create_connection(("127.0.0.1", int(port)), timeout=5) as connection:
        for number, (kind, body) in enumerate([("A", logon), ("D", order), ("5", {})], 1):
            message = simplefix.FixMessage()
            for tag, value in {8: "FIX.4.4", 35: kind, 49: client, 56: "VENUE", 34: number}.items():
                message.append_pair(tag, value)
            message.append_utc_timestamp(52)
            for tag, value in body.items():
                message.append_pair(tag, value)
            connection.sendall(message.encode())
        while received := connection.recv(4096):
            parser.append_buffer(received)
            while (reply := parser.get_message()) is not None:
                print(reply)


if __name__ == "__main__":
    if len(sys.argv) not in (2, 3) or not sys.argv[1].isdigit():
        sys.exit(__doc__)
    try:
        main(*sys.argv[1:])
    except OSError as error:
        sys.exit(f"error: {error}")
