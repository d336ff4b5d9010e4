"""The measures of several runs, side by side on the terminal."""

import textwrap
from collections.abc import Iterable, Mapping, Sequence

import click

from venuekit_tools.measures.comparison import AGENT_HEADINGS, agent_rows, rows
from venuekit_tools.measures.result import Result

_NEVER_WRAP = 100_000  # columns; a figure that is cut short or folded would mislead


def print_measures(title: str, runs: Sequence[Result], *, rules: bool = False) -> None:
    """A column for each venue, then the agents, why commands were rejected, and the rules."""
    table = list(rows(runs))
    venues = [run.venue for run in runs]
    print_table([title, *venues], ([r.label, *r.cells] for r in table if r.key != "rules"))
    if agents := [[row.label, *row.cells] for row in agent_rows(runs)]:
        click.echo()
        print_table(["traders", *AGENT_HEADINGS], agents)
    print_reasons({code: words for run in runs for code, words in run.reasons.items()})
    fired = [row for row in table if row.key == "rules" and row.cells]
    if fired and rules:
        click.echo()
        summaries = {id: summary for run in runs for id, summary in run.words.items()}
        lines = ([row.label.strip(), *row.cells, summaries[row.label.strip()]] for row in fired)
        print_table(["events that cite", *venues, ""], lines, left={0, len(venues) + 1})
    elif fired:
        click.echo(f"\nRules that fired: {len(fired)}. Add --rules to list them.")


def print_reasons(reasons: Mapping[str, str]) -> None:
    if reasons:
        click.echo()
    for code, words in reasons.items():
        click.echo(textwrap.fill(f"Rejected as {code}: {words}", 100, subsequent_indent="  "))


def print_table(
    headings: Sequence[str], lines: Iterable[Sequence[str]], left: Iterable[int] = (0,)
) -> None:
    """Cells go in as `Text`, so that none is read as markup."""
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    table = Table(box=None, pad_edge=False)
    for index, heading in enumerate(headings):
        table.add_column(Text(heading), justify="left" if index in left else "right")
    for cells in lines:
        table.add_row(*map(Text, cells))
    console = Console(width=_NEVER_WRAP)
    with console.capture() as drawn:
        console.print(table)
    click.echo("\n".join(line.rstrip() for line in drawn.get().splitlines()))
