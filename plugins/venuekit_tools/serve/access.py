"""Who may connect, and how: clients, their passwords, and TLS."""

import ipaddress
import os
import re
import ssl
from collections.abc import Sequence

import venuekit as vk

_COMP_ID = re.compile(r"[!-9;-~]{1,32}")  # a colon parts a client's name from its order ids


def check_comp_id(name: str) -> None:
    if not _COMP_ID.fullmatch(name):
        raise vk.InputError(
            f"{name[:40]!r} is no CompID: use 1 to 32 ASCII characters, with no space or colon"
        )


def variable(client: str) -> str:
    return "VENUEKIT_PASSWORD_" + re.sub(r"\W", "_", client.upper())


def _is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host.lower() == "localhost"


def _read(path: str) -> dict[str, str]:
    """No error quotes a line, since any part of it may be a password."""
    found = {}
    for number, line in enumerate(vk.TextFile(path), 1):
        client, equals, password = (part.strip() for part in line.partition("="))
        if not line.strip() or client.startswith("#"):
            continue
        if not (equals and password):
            raise vk.InputError("write each line as CLIENT=PASSWORD", path, number)
        if client in found:
            raise vk.InputError("this client already has a password", path, number)
        found[client] = password
    return found


def passwords(clients: Sequence[str], file: str | None, host: str) -> dict[str, str | None]:
    """Each client's password, from the file or else the environment."""
    listed = _read(file) if file else {}
    found: dict[str, str | None] = {}
    for client in clients:
        check_comp_id(client)
        password = listed.get(client) or os.environ.get(variable(client))
        # The wire is read as Latin-1, and a client sends its password's bytes.
        found[client] = os.fsencode(password).decode("latin-1") if password else None
        if not password and (file or not _is_loopback(host)):
            why = f"{file} has none" if file else f"{host or 'every address'} is not loopback"
            hint = f"give it in --passwords FILE or in {variable(client)}"
            raise vk.InputError(f"the client {client} needs a password, and {why}; {hint}")
    return found


def tls(certificate: str | None, key: str | None) -> ssl.SSLContext | None:
    if certificate is None:
        if key is not None:
            raise vk.InputError("--tls-key needs --tls-cert")
        return None
    context = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    try:
        context.load_cert_chain(certificate, key, password="")
    except OSError as error:
        raise vk.InputError(
            f"the certificate or its key cannot be used: {error}", certificate
        ) from None
    return context
