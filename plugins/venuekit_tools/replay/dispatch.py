"""The ways to run replay's jobs: one after another, over processes, or on a Dask cluster."""

from functools import partial

from venuekit_tools import dispatch
from venuekit_tools.replay.job import run

check_address = dispatch.check_address
in_turn = partial(dispatch.in_turn, run)
over_processes = partial(dispatch.over_processes, run)
on_cluster = partial(dispatch.on_cluster, run)
