"""An acceptor to test: a store in memory, an application that echoes, and loops to run them on."""

import asyncio
import selectors
import socket
import threading
from bisect import bisect_left

from attrs import evolve

from fix_client import TIMEOUT, Client, OtherMsgType
from venuekit_tools.serve.fix.session import Acceptor, Limits, Numbers, Unsupported
from venuekit_tools.serve.fix.session.tags import Tag
from venuekit_tools.serve.fix.session.values import MsgType

SESSION_TAGS = {
    Tag.BEGIN_STRING,
    Tag.BODY_LENGTH,
    Tag.MSG_SEQ_NUM,
    Tag.MSG_TYPE,
    Tag.POSS_DUP_FLAG,
    Tag.SENDER_COMP_ID,
    Tag.SENDING_TIME,
    Tag.TARGET_COMP_ID,
    Tag.ORIG_SENDING_TIME,
}
ORDER_ENTRY = [
    MsgType.NEW_ORDER_SINGLE,
    MsgType.ORDER_CANCEL_REQUEST,
    MsgType.ORDER_CANCEL_REPLACE_REQUEST,
    MsgType.ORDER_STATUS_REQUEST,
    MsgType.NEW_ORDER_MULTILEG,
    MsgType.MULTILEG_ORDER_CANCEL_REPLACE,
    MsgType.NEW_ORDER_CROSS,
    MsgType.MASS_QUOTE,
    MsgType.QUOTE_CANCEL,
]
ECHOED = {*ORDER_ENTRY, OtherMsgType.SECURITY_DEFINITION}


class MemoryStore:
    """`durable` holds the numbers as of the last commit. `before_commit` may block or raise."""

    def __init__(self):
        self.pending, self.durable, self.saved = {}, {}, {}
        self.commits = self.reads = 0
        self.before_commit = lambda: None

    def numbers(self, client):
        return evolve(self.durable.get(client, Numbers()))

    def save_numbers(self, client, numbers):
        self.pending[client] = numbers

    def save_message(self, client, number, message):
        saved = self.saved.setdefault(client, [])
        assert not saved or saved[-1][0] < number
        saved.append((number, message))

    def messages(self, client, first, most):
        saved = self.saved.get(client, [])
        start = bisect_left(saved, (first,))
        self.reads += len(page := saved[start : start + most])
        return iter(page)

    def forget_messages(self, client):
        self.saved.pop(client, None)

    def commit(self):
        self.before_commit()
        self.durable |= self.pending
        self.pending = {}
        self.commits += 1


class Echo:
    """Sends each message back, but for a PossResend of an order that it has seen."""

    def __init__(self, acceptor):
        self.acceptor = acceptor
        self.seen = set()
        self.received = []

    def receive(self, client, message):
        if message.type not in ECHOED:
            raise Unsupported
        self.received.append(message)
        if message.get(Tag.POSS_RESEND) == "Y" and message.get(Tag.CL_ORD_ID) in self.seen:
            return
        self.seen.add(message.get(Tag.CL_ORD_ID))
        body = [field for field in message.fields if field[0] not in SESSION_TAGS]
        self.acceptor.send(client, message.type, body)


class Server:
    """An acceptor on a thread of its own, for blocking clients."""

    def __init__(self, clients=None, store=None, ssl=None, **limits):
        self.store = store or MemoryStore()
        clients = clients or dict.fromkeys("ABC")
        self.acceptor = Acceptor("VENUE", clients, self.store, Limits(**limits))
        self.application = Echo(self.acceptor)
        self.clients = []
        self.loop_errors = []
        self.loop = asyncio.new_event_loop()
        self.loop.set_exception_handler(lambda _, context: self.loop_errors.append(context))
        self.thread = threading.Thread(target=self.loop.run_forever, daemon=True)
        self.thread.start()
        self.port = self.finish(self.acceptor.start(self.application, "127.0.0.1", 0, ssl))

    def finish(self, coroutine):
        return asyncio.run_coroutine_threadsafe(coroutine, self.loop).result(TIMEOUT)

    def call(self, function, *arguments):
        async def call():
            return function(*arguments)

        return self.finish(call())

    def wait(self):
        self.finish(self.acceptor.wait())

    def connect(self, name="A", **options):
        self.clients.append(Client(self.port, name, **options))
        return self.clients[-1]

    def logged_on(self, name="A", **options):
        client = self.connect(name, **options)
        assert client.logon().type == MsgType.LOGON
        return client

    def close(self, failed=False):
        for client in self.clients:
            client.close()
        try:
            self.call(self.acceptor.stop)
            if not failed:
                self.wait()
        finally:
            self.loop.call_soon_threadsafe(self.loop.stop)
            self.thread.join(TIMEOUT)
            self.loop.close()
        assert not self.loop_errors


class _JumpingSelector(selectors.DefaultSelector):
    skipped = 0.0

    def select(self, timeout=None):
        # Long enough for loopback to deliver whatever is on its way.
        events = super().select(timeout if timeout is None else min(timeout, 0.05))
        if not events and timeout:
            self.skipped += timeout
        return events


class JumpingLoop(asyncio.SelectorEventLoop):
    """Its clock stands still while there is work, and then jumps to the next timer."""

    def __init__(self):
        self._jumping = _JumpingSelector()
        super().__init__(self._jumping)

    def time(self):
        return self._jumping.skipped

    async def getaddrinfo(self, *arguments, **options):
        return socket.getaddrinfo(*arguments, **options)  # the clock would not wait for a thread


def run_jumping(coroutine):
    with asyncio.Runner(loop_factory=JumpingLoop) as runner:
        return runner.run(coroutine)
