"""Many files by many venues: in turn, over processes, and on a Dask cluster on loopback."""

import json
import os
import signal
import subprocess
import sys
import threading
from pathlib import Path
from random import Random

import pytest

from venuekit_tools.replay import dispatch
from venuekit_tools.replay.job import Job

VENUES = "--venue", "plain", "--venue", "venues/shared.toml"
posix = pytest.mark.skipif(os.name != "posix", reason="it needs signals and named pipes")


def day(seed, rows=200):
    random = Random(seed)
    return "time,id,side,qty,price\n" + "".join(
        f"{n},O{n},{random.choice('bs')},{random.randint(1, 20)},1.0{random.randint(0, 4)}\n"
        for n in range(rows)
    )


@pytest.fixture
def files(write):
    write("venues/shared.toml", 'extends = "plain"\nwith = ["pro-rata"]\n')
    bad = day(2) + "999,X,b,lots,1\n"
    return write("a/day.csv", day(1)), write("bad.csv", bad), write("b/day.csv", day(3))


@pytest.fixture
def outputs(cli, files):
    """All that a run prints and writes."""

    def outputs(*how):
        written = "--trades", "trades.csv", "--html", "page.html"
        result = cli("replay", *files, *VENUES, "--json", *written, *how, status=2)
        return result.stdout, result.stderr, *(Path(name).read_text() for name in written[1::2])

    return outputs


@pytest.fixture(scope="module")
def cluster():
    distributed = pytest.importorskip("distributed")
    # The workers start before any test changes folder, so relative paths mean nothing to them.
    with distributed.LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
    ) as cluster:
        yield cluster


def test_a_failed_job_is_reported_and_loses_no_other(outputs):
    printed, errors, trades, page = outputs()
    runs = json.loads(printed)["runs"]
    assert [run["venue"] for run in runs] == ["plain", "shared"] * 3
    assert [run.get("messages") for run in runs] == [200, 200, None, None, 200, 200]
    assert errors == f"error: {runs[2]['error']}\n" and "bad.csv:202:" in errors
    assert len(trades.splitlines()) == 1 + sum(run.get("trades", 0) for run in runs)
    assert all(name in page for name in ("a/day.csv", "b/day.csv", "bad.csv:202:"))


def test_processes_give_what_a_serial_run_does(outputs):
    assert outputs("--jobs", "2") == outputs()


def test_a_cluster_gives_what_a_serial_run_does(cluster, outputs):
    assert [worker.host for worker in cluster.scheduler.workers.values()] == ["127.0.0.1"] * 2
    assert outputs("--scheduler", cluster.scheduler_address) == outputs()


def test_a_worker_finds_the_venue_file_beside_a_script(cluster, cli, files, write):
    script = write("venues/flow.vk", "venue shared.toml\nseries XYZ\nbuy A 1@1\n")
    result = cli("replay", script, "--json", "--scheduler", cluster.scheduler_address)
    assert json.loads(result.stdout)["venue"] == "shared"


@pytest.mark.parametrize(
    "address", ["", "8786", "localhost", "tcp://", "http://a:1", "a b:1", "a:0", "a:70000", "a:1/x"]
)
def test_a_malformed_address_is_refused_before_any_connection(cli, files, monkeypatch, address):
    monkeypatch.setattr(dispatch, "on_cluster", lambda *_: pytest.fail("it would have connected"))
    assert "is not an address" in cli("replay", files[0], "--scheduler", address, status=2).stderr


@posix
def test_the_run_stops_when_the_last_worker_leaves(write, monkeypatch):
    distributed = pytest.importorskip("distributed")
    monkeypatch.setattr("venuekit_tools.dispatch._GRACE", 0.5)
    paths = [os.path.abspath(name) for name in (write("day.csv", day(1)), "never.csv")]
    os.mkfifo(paths[1])  # which nobody writes to, so that its job does not end
    options = {"host": "127.0.0.1", "dashboard_address": None, "protocol": "tcp://"}
    scheduler = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(n_workers=0, scheduler_kwargs=scheduler, **options) as cluster:
        address = cluster.scheduler_address
        flags = "--no-nanny", "--no-dashboard", "--nthreads", "2", "--host", "127.0.0.1"
        flags += "--dashboard-address", "127.0.0.1:0"
        program = [sys.executable, "-m", "distributed.cli.dask_worker", address, *flags]
        with subprocess.Popen(program, stderr=subprocess.DEVNULL) as worker:
            try:
                jobs = [Job(path, Path(path).name, "plain") for path in paths]
                done, lost = dispatch.on_cluster(jobs, lambda *_: worker.kill(), address)
            finally:
                worker.kill()
    assert done.summary["messages"] == 200
    assert "never.csv: not finished: the last worker has left" in lost.error


class Fatal:
    """Ends the process that unpickles it."""

    def __reduce__(self):
        return os._exit, (9,)


def test_a_process_that_dies_loses_no_other_job(files):
    jobs = [Job(files[0], "doomed", Fatal()), Job(files[0], "fine", "plain")]
    doomed, fine = dispatch.over_processes(jobs, lambda index, share: None, 2)
    assert doomed.error == "doomed: its process died with status 9"
    assert fine.summary["messages"] == 200


@pytest.mark.parametrize("source", ["-", pytest.param("pipe", marks=posix)])
def test_every_venue_gets_all_of_a_pipe(cli, files, source):
    if source == "pipe":
        os.mkfifo(source)
        threading.Thread(target=Path(source).write_text, args=[day(1)], daemon=True).start()
    runs = json.loads(cli("replay", source, *VENUES, "--json", stdin=day(1)).stdout)["runs"]
    assert [run["messages"] for run in runs] == [200, 200]


@posix
@pytest.mark.parametrize("how", [(), ("--jobs", "2")], ids=["serial", "processes"])
@pytest.mark.parametrize(
    ("stop", "status", "word"), [("SIGINT", 130, b"interrupted"), ("SIGTERM", 143, b"terminated")]
)
def test_ctrl_c_or_a_kill_ends_a_run_cleanly(write, how, stop, status, word):
    write("long.csv", day(1, rows=100_000))
    write("trades.csv", "from before")
    command = sys.executable, "-m", "venuekit", "replay", "long.csv", "--check"
    with subprocess.Popen(
        [*command, "--trades", "trades.csv", "--force", *how],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
    ) as run:
        while not list(Path().glob(".venuekit-*/draft.0")):  # until its first job is under way
            with pytest.raises(subprocess.TimeoutExpired):
                run.wait(0.02)
        send = os.killpg if stop == "SIGINT" else os.kill  # as a terminal does, or `kill`
        send(run.pid, getattr(signal, stop))
        printed = run.communicate(timeout=60)  # which waits for every worker to close the pipes
    assert (run.returncode, *printed) == (status, b"", b"error: " + word + b"\n")
    assert sorted(os.listdir()) == ["long.csv", "trades.csv"]
    assert Path("trades.csv").read_text() == "from before"
