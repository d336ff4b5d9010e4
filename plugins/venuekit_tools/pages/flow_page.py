"""The page for `replay` and `simulate`."""

from collections.abc import Iterator, Sequence
from itertools import groupby, islice

from venuekit_tools.measures.comparison import AGENT_HEADINGS, agent_rows, rows, short_names
from venuekit_tools.measures.result import Result
from venuekit_tools.measures.timeline import Point
from venuekit_tools.pages import chart
from venuekit_tools.pages.rendering import render

# These keep a page under 5 MB, however long or many the runs.
MOST_CHARTS = 96
MOST_RUNS = 150
MOST_AGENTS = 2000


def flow_page(title: str, results: Sequence[Result], notice: str = "") -> str:
    finished = [result for result in results if result.error is None][:MOST_RUNS]
    each = max(1, MOST_CHARTS // len(finished))
    names = short_names(result.file for result in results)
    sections, room = [], MOST_CHARTS
    for file, group in groupby(finished, lambda result: result.file):
        runs = list(group)
        charts = list(islice(_charts(runs, each), room))
        room -= len(charts)
        table = list(rows(runs))
        sections.append(
            {
                "file": names[file],
                "venues": [run.venue for run in runs],
                "measures": [row for row in table if row.key != "rules"],
                "rules": [row for row in table if row.key == "rules" and row.cells],
                "agents": list(islice(agent_rows(runs), MOST_AGENTS // len(names))),
                "all_agents": sum(len(run.agents) for run in runs),
                "charts": charts,
                "warnings": list(dict.fromkeys(text for run in runs for text in run.warnings)),
                "reasons": {code: words for run in runs for code, words in run.reasons.items()},
            }
        )
    return render(
        "flow.html",
        title=title,
        notice=notice,
        sections=sections,
        errors=[result.error[:500] for result in results if result.error][:MOST_RUNS],
        left_out=sum(result.error is None for result in results) - len(finished),
        words={rule: text for result in finished for rule, text in result.words.items()},
        agent_headings=AGENT_HEADINGS,
        frame=chart,
    )


def _charts(runs: list[Result], each: int) -> Iterator[tuple[str, str, chart.Axes, list[Point]]]:
    """The first run's busiest series, on every venue where they are among the busiest too."""
    for series in list(runs[0].charts)[:each]:
        lines = [
            (run.venue, [Point(*row) for row in run.charts[series]])
            for run in runs
            if series in run.charts
        ]
        axes = chart.Axes([point for _, points in lines for point in points])
        yield from ((series, venue, axes, points) for venue, points in lines)
