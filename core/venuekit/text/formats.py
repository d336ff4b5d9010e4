"""Telling from a file's first bytes that it is not text, and what to do about it."""

import re
from collections.abc import Collection

WORKBOOK = "xl/workbook.xml"  # the part that makes a zip an Excel workbook

_SAVE = "save it as CSV or .xlsx"
_PANDAS = "load it with pandas, and write it out with to_csv"
_UNPACK = "unpack it, and give the file inside"
_DECODE = "decode its orders into CSV first"

_BINARY = (
    (rb"PK\x03\x04", "an Excel workbook", "only order files and chains may be workbooks"),
    (rb"DBN[\x01-\x08]", "a Databento DBN file", "give it to venuekit replay"),
    (rb"\xd0\xcf\x11\xe0", "an old Excel file (.xls), or one with a password", _SAVE),
    (rb"PAR1[\x00\x15]", "a Parquet file", _PANDAS),
    (rb"ARROW1\0|FEA1\0|\xff{4}..\0\0", "a Feather (Arrow) file", _PANDAS),
    (rb"\x80[\x02-\x05]", "a Python pickle", f"if you trust it, {_PANDAS}"),
    (rb"\x89HDF\r\n", "an HDF5 file", _PANDAS),
    (rb"\x93NUMPY", "a NumPy array", _PANDAS),
    (rb"Obj\x01", "an Avro file", "export it as CSV"),
    (rb"SQLite format 3\0", "an SQLite database", "export the table as CSV"),
    (rb".{8}DUCK.\0", "a DuckDB database", "export the table as CSV"),
    (rb"%PDF-\d", "a PDF", "ask its source for the table as CSV"),
    (rb"\x89PNG\r\n|\xff\xd8\xff", "a picture", "ask its source for the table as CSV"),
    (rb".{257}ustar(?:\0| {2}\0)", "a tar archive", _UNPACK),
    (rb"7z\xbc\xaf\x27\x1c", "a 7z archive", _UNPACK),
    (rb"Rar!\x1a\x07", "a RAR archive", _UNPACK),
    (rb"\x04\x22\x4d\x18", "an LZ4 archive", _UNPACK),
    (rb"\x1f\x9d", "a compress (.Z) archive", _UNPACK),
    (
        rb"(?:\xd4\xc3|\x4d\x3c)\xb2\xa1|\xa1\xb2(?:\xc3\xd4|\x3c\x4d)"
        rb"|\n\r\r\n.{4}(?:\x4d\x3c\x2b\x1a|\x1a\x2b\x3c\x4d)",
        "a packet capture (pcap)",
        _DECODE,
    ),
    (rb"\0\x0cS\0\0|\0\x05T\0", "a Nasdaq ITCH file", f"{_DECODE}, such as LOBSTER's"),
)

_ZIPPED = {
    "xl/workbook.bin": ("a binary Excel workbook (.xlsb)", _SAVE),
    "META-INF/manifest.xml": ("an OpenDocument file (.ods)", _SAVE),
    "Index/Document.iwa": ("a Numbers spreadsheet", _SAVE),
    "word/document.xml": ("a Word document", "save it as plain text"),
}


def binary_problem(head: bytes) -> str | None:
    """Why a file that starts so is not read as text, if it is of a known kind."""
    for pattern, kind, advice in _BINARY:
        if re.match(pattern, head, re.DOTALL):
            return f"this is {kind}, not a text file; {advice}"
    return None


def document_problem(members: Collection[str]) -> str | None:
    """The same for a zip that is really a document."""
    for member, (kind, advice) in _ZIPPED.items():
        if member in members:
            return f"this is {kind}, not a text file; {advice}"
    return None
