"""Order files as Excel workbooks."""

import gzip
import io
import json
import random
import zipfile
from datetime import date, datetime, time, timedelta

import openpyxl
import pytest

import venuekit as vk
from venuekit_tools.readers.sources import open_lines

ORDERS = [
    ["time", "id", "side", "quantity", "price"],
    [time(9, 30), 1, "sell", 10, 1.1],
    [time(9, 30, 2, 500_000), 2, "buy", 10.0, 0.8 + 0.3],
]


def workbook(rows, hidden=(), **others):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, content in {**others, "Orders": rows}.items():
        sheet = book.create_sheet(title)
        sheet.sheet_state = "hidden" if title in hidden else "visible"
        for row in content:
            sheet.append(row)
    book.active = len(others)
    book.save(out := io.BytesIO())
    return out.getvalue()


def edited(content, old, new):
    out = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as before, zipfile.ZipFile(out, "w") as after:
        assert any(old in before.read(name) for name in before.namelist())
        for name in before.namelist():
            after.writestr(name, before.read(name).replace(old, new))
    return out.getvalue()


@pytest.fixture
def read(write):
    return lambda content: list(open_lines(write("book", content)))


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_a_workbook_replays_from_a_file_or_a_pipe(cli, write, pack):
    content = pack(workbook(ORDERS))
    for path in write("orders.dat", content), "-":
        summary = json.loads(cli("replay", path, "--json", stdin=content).stdout)
        assert (summary["trades"], summary["volume"], summary["time_to_fill"]) == (1, 10, 1.25)


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (0.1 + 0.2, "0.3"),
        (0.00001, "0.00001"),
        (123456789012345, "123456789012345"),
        ("1234567890123456789", "1234567890123456789"),
        (1559568600.123456, "1559568600.123456"),
        (date(2019, 6, 3), "2019-06-03"),
        (datetime(2019, 6, 3), "2019-06-03 00:00:00"),
        (datetime(2019, 6, 3, 9, 30, 0, 250_000), "2019-06-03 09:30:00.250000"),
        (timedelta(hours=9, minutes=30), "09:30:00"),
        (timedelta(hours=25), "90000s"),
        (True, "true"),
        ('a,"b"\nc', '"a,""b"" c"'),
        (None, ""),
    ],
)
def test_a_cell_becomes_the_text_that_it_means(read, value, text):
    assert read(workbook([["a", "b"], [], [1, value]])) == ["a,b", "", f"1,{text}"]


def test_a_number_that_lost_digits_is_refused_unless_it_is_a_time(read):
    assert read(workbook([["a", "ts"], [1, 1.5595686e18]]))[1] == "1,1559568600000000000"
    with pytest.raises(vk.InputError, match=r"book:2: cell B2 .* format the column as text"):
        read(workbook([["a", "id"], [1, 1234567890123456789]]))


def test_a_formula_gives_its_saved_result_and_is_refused_without_one(read):
    content = workbook([["a", "b"], [1, "=A2+1"]])
    assert read(edited(content, b"<v />", b"<v>2</v>")) == ["a,b", "1,2"]
    for unsaved in content, edited(content, b"<v />", b"<v>0</v>"):
        with pytest.raises(vk.InputError, match="book:2: cell B2 has a formula with no saved"):
            read(unsaved)


def test_an_error_value_does_not_make_its_row_a_comment(read):
    with pytest.raises(vk.InputError, match="cell A4 holds the error #REF!"):
        read(workbook([*ORDERS, ["#REF!", 3, "buy", 1, 1]]))


def test_understated_dimensions_lose_no_rows(read):
    assert read(edited(workbook(ORDERS), b"A1:E3", b"A1:A1")) == read(workbook(ORDERS))


def test_notes_and_hidden_sheets_are_left_out_with_a_warning(cli, write):
    content = workbook(ORDERS, hidden=["Old"], Notes=[["Made up"]], Old=ORDERS[:2], Empty=[])
    summary = json.loads(cli("replay", write("a.xlsx", content), "--json").stdout)
    assert summary["trades"] == 1
    assert "only the sheet 'Orders' was read, and not 'Notes', 'Old'" in summary["warnings"]


def test_two_tables_are_refused_by_name(read):
    with pytest.raises(vk.InputError, match=r"2 sheets with rows \('Monday', 'Orders'\)"):
        read(workbook(ORDERS, Monday=ORDERS))


def test_a_mangled_workbook_is_read_whole_or_refused(read):
    content, chance = workbook(ORDERS), random.Random(1)
    lines = read(content)
    for _ in range(40):
        at = chance.randrange(10, len(content))
        flipped = content[:at] + bytes([content[at] ^ 4]) + content[at + 1 :]
        try:
            assert read(chance.choice([flipped, flipped, content[:at]])) == lines
        except vk.InputError as error:
            assert error.file == "book"
    with pytest.raises(vk.InputError, match="the workbook is damaged"):
        read(edited(content, b"</sheetData>", b""))
