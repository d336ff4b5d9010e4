"""Which reader gets a file, and what is said when none does."""

import json

import pytest

import venuekit as vk
from venuekit_tools.readers import Reader
from venuekit_tools.readers.orders import OrderFile
from venuekit_tools.replay.job import Job, run

ORDERS = "time,id,side,quantity,price\n1,A,buy,5,1.10\n"


class Greedy(Reader):
    @staticmethod
    def recognises(name, head):
        return True

    def play(self, lines, apply):
        self.counts["greedy"] = 1
        for number, line in enumerate(lines, 1):
            if line == "bad":
                raise vk.InputError("no good", self.name, number)
            if line == "bug":
                raise KeyError("oops")


@pytest.fixture
def offer(tmp_path, monkeypatch):
    def offer(name):
        info = tmp_path / "site" / "greedy-1.0.dist-info"
        info.mkdir(parents=True)
        (info / "METADATA").write_text("Metadata-Version: 2.1\nName: greedy\nVersion: 1.0\n")
        (info / "entry_points.txt").write_text(f"[venuekit.readers]\n{name} = {__name__}:Greedy")
        monkeypatch.syspath_prepend(info.parent)

    return offer


@pytest.fixture
def is_greedys(cli, write):
    def is_greedys(text, *options):
        return "greedy" in json.loads(cli("replay", write("f", text), "--json", *options).stdout)

    return is_greedys


def test_another_packages_reader_wins_a_name_that_ours_has_too(offer, is_greedys):
    offer("databento")
    assert is_greedys(ORDERS)
    assert is_greedys(ORDERS, "--format", "databento")


def test_another_packages_reader_gets_just_the_files_that_it_always_did(
    offer, is_greedys, monkeypatch
):
    offer("zeta")
    monkeypatch.setattr(OrderFile, "recognises", lambda name, head: True)
    assert is_greedys("side,volume,px\nbid,5,1.10\n")
    assert is_greedys('{"side": "buy"}\n')
    assert not is_greedys(ORDERS)


def test_an_error_names_the_reader_and_keeps_its_place(cli, write, offer):
    error = cli("replay", write("f", ORDERS + "2,B,buy,lots,1\n"), status=2).stderr
    assert "f:3: " in error and "(in the orders reader)" in error
    offer("zeta")
    assert run(Job(write("f", "a\nbad\n"), "f", None)).error == "f:2: no good (in the zeta reader)"
    error = run(Job(write("f", "bug\n"), "f", None)).error
    assert error == "f: KeyError: 'oops' (in the zeta reader)"


def test_mapped_columns_send_an_unknown_file_to_the_orders_reader(write):
    result = run(Job(write("f", "a,b\nx,y\n"), "f", None, columns=(("a", "side"),)))
    assert result.error.endswith("(in the orders reader)")


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ('{"id": 1}\n{"id": 2}\n', "this is JSON Lines,"),
        ('[\n {"id": 1}\n]\n', "this is JSON,"),
        ("<!DOCTYPE html>\n<html>", "this is a web page"),
        ("<orders>\n<order id='1'/>", "this is XML,"),
        ("09:30:00 : 8=FIX.4.2\x019=61\x0135=D\x01\n", "this is a FIX log"),
        ("8=FIX.4.4|9=61|35=D|\n", "this is a FIX log"),
        ("contractSymbol,bid,ask\nXYZ260918C00100000,1,2\n", "try venuekit simulate"),
        ("\nhello there\n", "it starts 'hello there'"),
    ],
)
def test_a_file_that_no_reader_takes_is_described(cli, write, text, said):
    assert said in cli("replay", write("f", text), status=2).stderr
