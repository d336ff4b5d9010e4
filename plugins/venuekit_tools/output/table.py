"""The measures of several runs, side by side on the terminal."""

from collections.abc import Mapping, Sequence

from venuekit_tools.measures.comparison import rows

_NEVER_WRAP = 100_000  # columns; a figure that is cut short or folded would mislead


def print_measures(title: str, summaries: Sequence[tuple[str, Mapping[str, object]]]) -> None:
    """A column for each venue. Names go in as `Text`, so that none is read as markup."""
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    table = Table(box=None, pad_edge=False)
    table.add_column(Text(title))
    for venue, _ in summaries:
        table.add_column(Text(venue), justify="right")
    for row in rows([summary for _, summary in summaries]):
        is_heading = not row.cells
        table.add_row(Text(row.label, "bold" if is_heading else ""), *map(Text, row.cells))
    Console(width=_NEVER_WRAP).print(table)
