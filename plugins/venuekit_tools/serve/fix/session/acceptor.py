"""The acceptor works in turns: read a share from each client, commit once, and only then write."""

import asyncio
import socket
from collections.abc import Callable, Mapping
from ssl import SSLContext

from .admission import Admission, Refused
from .connection import Connection
from .counterparty import Counterparty
from .limits import Limits, RateLimit
from .listener import Listener, bind
from .outbox import Outbox
from .ports import Application, Calendar, Fields, Message, Store, StoreError, Witness
from .session import Session
from .witnesses import Witnesses

# A step is one message, or one slice of a long one. Those with something to read share a turn.
TURN_STEPS = 256
LEAST_SHARE = 8


class Acceptor:
    """Serves FIX 4.4 and 4.2 to `clients`, which maps each CompID to its password, or to None.

    Call its methods from the thread of its event loop.
    """

    def __init__(
        self,
        comp_id: str,
        clients: Mapping[str, str | None],
        store: Store,
        limits: Limits = Limits(),  # noqa: B008 (it is frozen)
    ) -> None:
        self.calendar = Calendar()  # to be replaced before it starts, if at all
        self._comp_id = comp_id
        self._admission = Admission(comp_id, clients)
        self._store = store
        self._limits = limits
        self._witnesses = Witnesses(self._owe_commit)
        self._application: Application | None = None
        self._listener: Listener | None = None
        self._counterparties: dict[str, Counterparty] = {}
        self._connections: dict[Counterparty, Connection] = {}  # the latest of each
        # What the next turn has to do. These are dicts for their order.
        self._awake: dict[Connection, None] = {}
        self._changed: dict[Counterparty, None] = {}
        self._callbacks: list[Callable[[], object]] = []
        self._commit_owed = False
        self._turn_due = False
        self._stopping = False
        self._leaving = False  # a turn has acted on `_stopping`
        self._stopped = asyncio.Event()
        self._failure: Exception | None = None

    async def start(
        self, application: Application, host: str, port: int, ssl: SSLContext | None = None
    ) -> int:
        """Listen, and return the port."""
        sock = await bind(host, port)
        self._application = application
        self._listener = Listener(sock, ssl, self._limits.connections, self._connect)
        if self._failure:
            self._listener.close()
        self._schedule()
        return int(sock.getsockname()[1])

    def stop(self) -> None:
        """Log every client out, wait a moment for their answers, commit, and close."""
        self._stopping = self._commit_owed = True
        self._schedule()

    async def wait(self) -> None:
        """Return once it has stopped and closed, or raise the exception that stopped it."""
        await self._stopped.wait()
        if self._listener:
            await self._listener.wait_closed()
        if self._failure:
            raise self._failure

    def tell(self, witness: Witness) -> None:
        """From now on, tell this witness too. An exception from it stops the acceptor."""
        self._witnesses.add(witness)

    def send(self, client: str, msg_type: str, fields: Fields, *, durable: bool = True) -> None:
        """Number and save an application message. If the client is away, it can ask for it later.

        One that is not `durable` is numbered but not saved: a resend fills its gap.
        Empty values are left out, and an SOH or a character outside Latin-1 becomes `?`.
        Once the acceptor has stopped, this does nothing.
        """
        if self._stopped.is_set():
            return
        try:
            self._counterparty(client).send(msg_type, fields, durable=durable)
        except StoreError as error:
            self._fail(error)  # even if the caller catches it
            raise

    def log_out(self, client: str, text: str) -> None:
        """Send a Logout if it is logged on. Witnesses hear once it has answered, or failed to."""
        if connection := self._connections.get(self._counterparty(client)):
            connection.leave(text)

    def reset(self, client: str) -> None:
        """Start both its sequences from 1, and forget its messages. It must not be logged on."""
        counterparty = self._counterparty(client)
        if counterparty.outbox is not None:
            raise ValueError(f"{client} is logged on")
        counterparty.reset()

    def version(self, client: str) -> str:
        """The BeginString of the client's last logon, or FIX.4.4 if it has had none."""
        return self._counterparty(client).version

    def logged_on(self) -> list[str]:
        return [name for name, each in self._counterparties.items() if each.outbox is not None]

    def run(self, action: Callable[[], object]) -> None:
        """Call this now, and commit on the next turn. An exception from it stops the acceptor.

        Once the acceptor has stopped, this does nothing.
        """
        self._commit_owed = True
        self._guard(action)
        self._schedule()

    def after_commit(self, callback: Callable[[], object]) -> None:
        """Call this once, when all that is done so far is committed; never, if that fails."""
        self._callbacks.append(callback)
        self._owe_commit()

    # Turns

    def _owe_commit(self) -> None:
        self._commit_owed = True
        self._schedule()

    def _schedule(self) -> None:
        if self._listener and not self._turn_due:
            self._turn_due = True
            asyncio.get_running_loop().call_soon(self._turn)

    def _turn(self) -> None:
        if self._stopped.is_set():
            self._linger()
        else:
            self._guard(self._serve)
        self._turn_due = False
        owed = self._changed or self._commit_owed or self._stopping != self._leaving
        if self._awake or (owed and not self._stopped.is_set()):
            self._schedule()

    def _serve(self) -> None:
        assert self._listener
        self._witnesses.begin_turn()
        awake, self._awake = self._awake, {}
        stopping = self._leaving = self._stopping
        if stopping:
            self._listener.close()
            awake |= dict.fromkeys(self._listener.connections)
            for connection in awake:
                connection.leave("The server is stopping")
        share = max(LEAST_SHARE, TURN_STEPS // max(1, len(awake)))
        for connection in awake:
            connection.read(share)
            if connection.logged_on and connection.session:
                self._connections[connection.session.client] = connection
        awake |= self._written_to()
        for connection in awake:
            connection.keep_time()
        awake |= self._written_to()  # by a witness of a session that has just timed out
        self._witnesses.end_turn()
        finished = stopping and not self.logged_on()
        callbacks, self._callbacks = self._callbacks, []
        self._commit()
        for connection in awake:
            connection.write()
        if finished:
            self._stopped.set()
        for callback in callbacks:
            callback()

    def _written_to(self) -> dict[Connection, None]:
        latest = self._connections
        return {latest[client]: None for client in self._changed if client in latest}

    def _commit(self) -> None:
        if self._failure:  # the application caught it
            raise self._failure
        if self._changed or self._commit_owed:
            changed, self._changed, self._commit_owed = self._changed, {}, False
            for counterparty in changed:
                counterparty.save()
            self._store.commit()

    def _linger(self) -> None:
        """After the last commit, give slow readers their moment to take what it covered."""
        awake, self._awake = self._awake, {}
        try:
            for connection in awake:
                connection.keep_time()
                connection.write()
        except Exception as error:
            self._fail(error)

    def _guard(self, action: Callable[[], object]) -> None:
        if not self._stopped.is_set():
            try:
                action()
            except Exception as error:
                self._fail(error)

    def _fail(self, error: Exception) -> None:
        self._failure = self._failure or error
        self._stopped.set()
        if self._listener:
            self._listener.close()
            for connection in self._listener.connections:
                connection.drop("the server has failed")

    # What connections and counterparties call

    def _connect(self, sock: socket.socket) -> Connection:
        return Connection(sock, self._limits, self._admit, self._wake, self._witnesses)

    def _admit(self, logon: Message, outbox: Outbox, origin: bytes) -> Session:
        assert self._application is not None
        now = asyncio.get_running_loop().time()
        client = self._counterparty(self._admission.admit(logon, origin, now))
        if client.outbox is not None:
            raise Refused(f"{client.name} is already logged on")
        return Session(client, outbox, self._admission, self._application, self.calendar)

    def _wake(self, connection: Connection) -> None:
        self._awake[connection] = None
        self._schedule()

    def _note_change(self, counterparty: Counterparty) -> None:
        if counterparty not in self._changed:
            self._changed[counterparty] = None
            self._schedule()

    def _counterparty(self, name: str) -> Counterparty:
        if name not in self._counterparties:
            rate_limit = RateLimit(self._limits.messages_per_second)
            self._counterparties[name] = Counterparty(
                self._comp_id, name, self._store, rate_limit, self._note_change, self._witnesses
            )
        return self._counterparties[name]
