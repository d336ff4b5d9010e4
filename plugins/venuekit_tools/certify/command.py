"""`venuekit certify`."""

import math

import click

import venuekit as vk


@click.command()
@click.argument("path", metavar="[SCENARIO]", required=False)
@click.option(
    "--port", type=click.IntRange(0, 65535), default=9878, show_default=True, help="0 takes any."
)
@click.option("--comp-id", metavar="ID", default="VENUE", show_default=True, help="The venue's.")
@click.option("--client", metavar="ID", default="FIRM1", show_default=True, help="The client's.")
@click.option(
    "--timeout",
    type=click.FloatRange(0, 86_400, min_open=True),
    metavar="SECONDS",
    default=60,
    show_default=True,
    help="For each step.",
)
@click.option("--news/--no-news", default=True, help="Send each instruction as a News message.")
@click.option("--list", "only_list", is_flag=True, help="Print the steps, and run nothing.")
@click.option("--junit", metavar="FILE", help="Write the results as JUnit XML.")
@click.option("--html", metavar="FILE", help="Write a page with each step's messages.")
@click.option("--force", is_flag=True, help="Overwrite a file that is not an earlier report.")
def certify(
    path: str | None,
    port: int,
    comp_id: str,
    client: str,
    timeout: float,
    news: bool,
    only_list: bool,
    junit: str | None,
    html: str | None,
    force: bool,
) -> None:
    """Walk a FIX client through a scenario, and check what it sends and how it recovers.

    Without SCENARIO, the standard one is run. It exits 1 unless every step passes.
    """
    from venuekit_tools.certify import reports
    from venuekit_tools.certify.results import all_passed, summary
    from venuekit_tools.certify.scenario import STANDARD, read_scenario
    from venuekit_tools.certify.sitting import Sitting
    from venuekit_tools.serve.access import check_comp_id
    from venuekit_tools.serve.fix.session import StoreError
    from venuekit_tools.serve.server import say

    if math.isnan(timeout):
        raise click.BadParameter("it must be a number", param_hint="--timeout")
    check_comp_id(comp_id)
    check_comp_id(client)
    scenario = read_scenario(path)
    if only_list:
        if junit or html:
            raise click.UsageError("--list runs nothing, so it writes no --junit or --html")
        say(f"{scenario.title} ({path or STANDARD})")
        for step in scenario.steps:
            say("\n     ".join([f"{step.number:>3}  {step.title}", *step.instructions]))
        return
    sitting = Sitting(scenario, port, comp_id, client, timeout, news)
    with vk.Outputs([path or str(STANDARD)], force=force) as outputs:
        junit_draft = outputs.draft(junit, reports.JUNIT_BEGINS, "--junit")
        html_draft = outputs.draft(html, vk.Outputs.PAGE, "--html")
        try:
            results = sitting.run()
        except StoreError as error:
            raise click.ClickException(str(error)) from None
        if junit_draft is not None:
            junit_draft.write_bytes(reports.junit(sitting, results))
        if html_draft is not None:
            html_draft.write_text(reports.page(sitting, results), encoding="utf-8")
    say(summary(results))
    if not all_passed(results):
        raise SystemExit(1)
