"""A server that cannot start leaves no journal of its own, and harms none that was there."""

import socket
from pathlib import Path

import pytest

from serve_support import flags

pytest_plugins = ["serve_fixtures"]


@pytest.mark.parametrize(
    ("more", "cause"),
    [
        ("--schedule 9-5", "is not a time of day"),
        ("--schedule 09:30-16:00 --time-zone Mars", "is not a time zone"),
        ("--trading-days mon", "needs --schedule"),
        ("--keep-gtc", "needs --cancel-on-disconnect"),
        ("--drop-copy R --drop-copy-of R=Z", "then a --client"),
        ("--drop-copy A --drop-copy B --drop-copy C", "nobody could trade"),
        ("--liquidity --client house.MM1", "kept for the agents"),
    ],
)
def test_a_bad_flag_is_refused_before_the_journal_is_opened(serve, cli, more, cause):
    Path("venue.db").write_text("not a journal")
    assert cause in cli(*flags(*more.split()), status=2).stderr


@pytest.mark.parametrize("flag", ["--port", "--web"])
def test_a_port_in_use_leaves_only_a_journal_that_was_there(serve, cli, flag):
    if flag == "--web":
        pytest.importorskip("aiohttp")
    with socket.create_server(("127.0.0.1", 0)) as taken:
        arguments = flags(flag, str(taken.getsockname()[1]))
        assert "in use" in cli(*arguments, status=2).stderr
        assert not list(Path().glob("venue.db*"))
        assert serve().stop() == 0
        assert "in use" in cli(*arguments, status=2).stderr
    assert "series" in cli("export", "venue.db").stdout


def test_a_set_up_that_is_rejected_leaves_no_journal(serve, cli):
    Path("setup.vk").write_text("series XYZ\nbuy A 1@1.003\n")
    assert "bad-price" in cli(*flags(), status=2).stderr
    assert not list(Path().glob("venue.db*"))
