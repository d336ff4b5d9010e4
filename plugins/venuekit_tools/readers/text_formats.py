"""Naming a kind of text that no reader reads, and what to do about it."""

import re
from collections.abc import Sequence

_PANDAS = "write it out as CSV, with pandas' {} and to_csv for example"

_OPENINGS = (
    (r"\{\s*\".*\}[ \t]*\n\s*\{", "JSON Lines", _PANDAS.format("read_json(lines=True)")),
    (r"(\[\s*)?\{\s*[\"}]|\[\s*[\[\"]|\[\s*\]\s*$", "JSON", _PANDAS.format("read_json")),
    (
        r"(?is)(<[?!][^>]*>\s*)*<(!doctype html|html|head|body|table|div|meta)\b",
        "a web page (HTML)",
        "download the file itself, or save the page's table as CSV",
    ),
    (r"<\?xml|<[A-Za-z][^>]*>\s*<(?s:.*?)(</|/>)", "XML", _PANDAS.format("read_xml")),
    (r"\{\\rtf", "rich text (RTF)", "save it as plain text"),
    (r"version https://git-lfs", "a Git LFS pointer", "fetch the file itself with git lfs pull"),
    (r"(?s).*?8=FIXT?\.\d\.\d\W{1,2}A?9=\d", "a FIX log", "write its orders out as CSV"),
)


def text_problem(head: Sequence[str]) -> str | None:
    lines = (line for line in head if line.strip() and not line.startswith("#"))
    text = "\n".join(lines).lstrip()[:5000]
    for pattern, kind, advice in _OPENINGS:
        if re.match(pattern, text):
            return f"this is {kind}, which venuekit does not read; {advice}"
    return None
