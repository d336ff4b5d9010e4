"""`venuekit rules`."""

import json
import textwrap
from collections import Counter, defaultdict
from pathlib import Path

import click

import venuekit as vk
from venuekit.assembly import installed
from venuekit.plugin.rules import KERNEL, KERNEL_RULES
from venuekit.script.cases import Header
from venuekit.text.errors import unknown
from venuekit_conformance import discovery


def rules_of(suite: str) -> tuple[vk.Rule, ...]:
    return KERNEL_RULES if suite == KERNEL else installed.plugin(suite).rules


def citations() -> dict[str, list[Header]]:
    """The cases that cite each rule, in any installed suite."""
    cited = defaultdict(list)
    for suite in discovery.every_suite():
        for case in discovery.written_cases(discovery.files(suite)):
            for rule in dict.fromkeys(case.header.rules):
                cited[rule].append(case.header)
    return cited


def _short(header: Header) -> str:
    return "/".join(Path(header.file).parts[-2:])


def _print(plugin: str, rule: vk.Rule, cases: list[Header], verbose: bool) -> None:
    click.echo(
        f"{click.style(rule.id, bold=True)}  {plugin}  [{rule.source}]  {rule.citation}".rstrip()
    )
    files = Counter(map(_short, cases))
    where = ", ".join(f"{file} ({count})" for file, count in files.items())
    summary = "" if rule.text.replace("`", "").startswith(rule.summary) else rule.summary
    paragraphs = (
        summary,
        rule.text,
        rule.assumed and f"Assumed: {rule.assumed}",
        f"Cases: {where or 'none'}",
    )
    for paragraph in filter(None, paragraphs):
        click.echo(textwrap.indent(textwrap.fill(paragraph, 96, break_on_hyphens=False), "    "))
    if verbose:
        for header in cases:
            click.echo(f"      {_short(header)}:{header.number}  {header.title}")
    click.echo()


@click.command()
@click.argument("plugin", metavar="[PLUGIN|RULE]", required=False)
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object for each rule.")
@click.option("-v", "--verbose", is_flag=True, help="List every case by its title.")
def rules(plugin: str | None, as_json: bool, verbose: bool) -> None:
    """List each rule with its source, its citation and the cases that check it."""
    book = {suite: rules_of(suite) for suite in discovery.every_suite()}
    names = [*book, *(rule.id for listed in book.values() for rule in listed)]
    if plugin is not None and plugin.lower() not in map(str.lower, names):
        raise (
            unknown("plugin", plugin, book)
            if "-" not in plugin[-3:]
            else unknown("rule", plugin, names)
        )
    cited = citations()
    for suite, declared in book.items():
        for rule in declared:
            if plugin is not None and plugin.lower() not in (suite, rule.id.lower()):
                continue
            cases = cited.get(rule.id.upper(), [])
            if not as_json:
                _print(suite, rule, cases, verbose)
                continue
            record = {
                "rule": rule.id,
                "plugin": suite,
                "source": rule.source,
                "citation": rule.citation,
            }
            listed = [{"file": h.file, "line": h.number, "title": h.title} for h in cases]
            click.echo(
                json.dumps(
                    record
                    | {
                        "text": rule.text,
                        "summary": rule.summary,
                        "assumed": rule.assumed,
                        "cases": listed,
                    }
                )
            )
