"""Outcomes as a JUnit XML report."""

import re
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from xml.etree import ElementTree

from venuekit_conformance.outcome import Outcome, Status

BEGINS = r'(?s)<\?xml .*?<testsuite [^>]*name="venuekit conformance"'

_NOT_XML = re.compile("[^\t\n\r -\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")
_TAGS = {Status.FAILED: "failure", Status.SKIPPED: "skipped", Status.EXPECTED: "skipped"}


def _text(text: str) -> str:
    return _NOT_XML.sub("\ufffd", text)


def report(outcomes: Sequence[Outcome], uncited: Sequence[str] = ()) -> bytes:
    """An uncited rule fails the run, so it stands in the report as a failed test."""
    tags = Counter(_TAGS.get(outcome.status) for outcome in outcomes)
    totals = {
        "tests": len(outcomes) + len(uncited),
        "failures": tags["failure"] + len(uncited),
        "errors": 0,
        "skipped": tags["skipped"],
    }
    counts = {name: str(count) for name, count in totals.items()}
    root = ElementTree.Element("testsuites", counts)
    suite = ElementTree.SubElement(root, "testsuite", counts, name="venuekit conformance")
    for outcome in outcomes:
        header, path = outcome.case.header, Path(outcome.case.header.file)
        test = ElementTree.SubElement(
            suite,
            "testcase",
            classname=_text(f"{path.parent.name}.{path.stem}".lstrip(".")),
            name=_text(header.title or path.name),
            file=_text(header.file),
            line=str(outcome.line or header.number),
        )
        if (tag := _TAGS.get(outcome.status)) is not None:
            message = outcome.heading if tag == "failure" else f"{outcome.status}: {outcome.detail}"
            ElementTree.SubElement(test, tag, message=_text(message)).text = _text(outcome.detail)
    for problem in map(_text, uncited):
        test = ElementTree.SubElement(suite, "testcase", classname="uncited", name=problem)
        ElementTree.SubElement(test, "failure", message=problem)
    ElementTree.indent(root)
    document: bytes = ElementTree.tostring(root, "utf-8", xml_declaration=True)
    return document
