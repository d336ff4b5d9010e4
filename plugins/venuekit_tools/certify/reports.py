"""The results as JUnit XML, and as a page."""

from collections import Counter
from collections.abc import Sequence
from datetime import UTC, datetime
from xml.etree import ElementTree

from venuekit_tools.certify.results import Result, Verdict, all_passed, summary
from venuekit_tools.certify.sitting import Sitting
from venuekit_tools.certify.wording import printable
from venuekit_tools.pages.rendering import render

JUNIT_BEGINS = r'(?s)<\?xml .*?<testsuite [^>]*name="venuekit certify"'

_ELEMENTS = {Verdict.FAIL: "failure", Verdict.SKIP: "skipped"}


def junit(sitting: Sitting, results: Sequence[Result]) -> bytes:
    verdicts = Counter(result.verdict for result in results)
    totals = {
        "tests": str(len(results)),
        "failures": str(verdicts[Verdict.FAIL]),
        "errors": "0",
        "skipped": str(verdicts[Verdict.SKIP]),
        "time": f"{sum(result.seconds for result in results):.3f}",
    }
    root = ElementTree.Element("testsuites", totals)
    suite = ElementTree.SubElement(root, "testsuite", totals, name="venuekit certify")
    for result in results:
        case = ElementTree.SubElement(
            suite,
            "testcase",
            classname=printable(sitting.scenario.title),
            name=f"{result.step.number} {result.step.title}",
            file=printable(sitting.scenario.file),
            line=str(result.step.line),
            time=f"{result.seconds:.3f}",
        )
        if result.verdict in _ELEMENTS:
            reasons = [printable(reason) for reason in result.reasons]
            element = ElementTree.SubElement(case, _ELEMENTS[result.verdict], message=reasons[0])
            element.text = "\n".join(reasons)
    ElementTree.indent(root)
    document: bytes = ElementTree.tostring(root, "utf-8", xml_declaration=True)
    return document


def page(sitting: Sitting, results: Sequence[Result]) -> str:
    return render(
        "certification.html",
        title=printable(sitting.scenario.title),
        sitting=sitting,
        results=results,
        passed=all_passed(results),
        summary=summary(results),
        ended=f"{datetime.now(UTC):%Y-%m-%d %H:%M} UTC",
    )
