"""The script parser raises only `InputError`, and a command that it writes reads back the same."""

from contextlib import suppress

from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import venuekit as vk

LANGUAGE = vk.Venue.load("edgx").language
COMMANDS = [
    "series XYZ ticks=0.05 class=X kind=call multiplier=10 close=1.00 state=preopen",
    "buy A 5@1.10 series=XYZ firm=F capacity=customer aon tif=gtd until=16:00 show=2",
    'sell "A 1" 5@market mtp=both auction=B reroute=aggressive min-qty=2 adjust=multiple',
    "replace A 5@1.10",
    "cancel A",
    "wait 1.5ms",
    "halt series=XYZ",
    "appoint F XYZ",
    "aim A buy 5@1.10 contra=I:3,J:2 contra-firm=G auto-match=1.05 last-priority sweep iso",
    "bulk Q XYZ 5@1.00 x 5@1.10, ABC - x 1@2 firm=F post-only",
    "strategy S +1:C100 -2:C105",
    "away M 5@1.00 x - series=XYZ latency=5ms",
    "luld XYZ limit",
    "underlying XYZ 99.00 x 101.00 bands=95..105",
]
OTHER_LINES = [
    "title T",
    "rules BOOK-1",
    "venue plain",
    "plugins aon aim",
    "set aim.period=50ms",
    "without aon",
    "given series ABC",
    "  accepted A",
    "---",
]
SCRAPS = [*' "\\#,:=@-+.$x0[]\t\r\0\xdf\u0130\u2013\u2028\ufeff', '""', '"\\ud800"', "9" * 5000]
SEEDED = settings(
    derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck)
)

words = sorted({word for line in COMMANDS for word in line.split()})
scraps = st.sampled_from(SCRAPS) | st.sampled_from(words) | st.text(max_size=5)
names = st.text(min_size=1, max_size=12) | st.text(SCRAPS[:-3], min_size=1, max_size=4)


@st.composite
def mangled(draw, lines):
    line = draw(st.sampled_from(lines))
    for scrap in draw(st.lists(scraps, max_size=3)):
        at = draw(st.integers(0, len(line)))
        line = line[:at] + scrap + line[at + draw(st.integers(0, 3)) :]
    return line


@settings(SEEDED, max_examples=800)
@given(mangled(COMMANDS) | st.text())
def test_a_line_is_refused_or_reads_back(line):
    try:
        command = LANGUAGE.parse(line)
    except vk.InputError:
        return
    assert LANGUAGE.parse(LANGUAGE.write(command)) == command


@settings(SEEDED, max_examples=200)
@given(names, names, st.integers(-9, 999), st.none() | st.integers(-(10**7), 10**7))
def test_any_name_reads_back_from_a_script(id, firm, qty, price):
    command = vk.NewOrder(id, None, vk.Side.BUY, qty, price, firm, "firm", {"auction": id})
    [line] = LANGUAGE.write(command).splitlines()
    assert LANGUAGE.parse(line) == command


@settings(SEEDED, max_examples=200)
@given(st.lists(mangled(OTHER_LINES), max_size=2), st.lists(mangled(COMMANDS), max_size=3))
def test_a_script_is_read_or_refused(head, body):
    with suppress(vk.InputError):
        for script in vk.read_scripts(head + body):
            list(script.commands(script.venue()))
