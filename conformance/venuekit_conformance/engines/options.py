"""The flag that each command which runs an engine shares."""

import click

timeout_option = click.option(
    "--timeout",
    type=click.FloatRange(0.01, 3600),
    default=5.0,
    metavar="SECONDS",
    help="How long an engine may take over one message. [default: 5]",
)
