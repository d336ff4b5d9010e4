"""Fixtures for the tests of `venuekit serve`, which name this module in `pytest_plugins`."""

from pathlib import Path

import pytest

from serve_support import SETUP, Desk, Served, flags


@pytest.fixture
def open_desk(tmp_path):
    """Whatever a test has done, its journal must replay afterwards."""
    desks = []

    def open_desk(**options):
        desks.append(Desk(tmp_path / f"desk-{len(desks)}.db", **options))
        return desks[-1]

    yield open_desk
    for each in desks:
        each.restart()
        each.journal.close()


@pytest.fixture
def desk(open_desk):
    return open_desk()


@pytest.fixture
def serve(tmp_path, monkeypatch):
    """Start a server for clients A, B and C, in a working directory that has its set-up script."""
    monkeypatch.chdir(tmp_path)
    Path("setup.vk").write_text(f"venue edgx\n{SETUP}")
    servers = []

    def serve(*more, env=None, before=None, listening=True):
        servers.append(server := Served(flags(*more), tmp_path, env or {}, before))
        if listening:
            server.port = int(server.expect(r"^listening on 127\.0\.0\.1:(\d+)$")[1])
        return server

    yield serve
    for server in servers:
        server.process.kill()
    for server in servers:
        server.close()
