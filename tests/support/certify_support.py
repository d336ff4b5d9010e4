"""A `venuekit certify` process on a free loopback port."""

import re
import subprocess
import sys
from xml.etree import ElementTree


class Certifier:
    def __init__(self, folder, *flags, scenario=None, timeout=20):
        self.junit, self.html = folder / "results.xml", folder / "results.html"
        if scenario is not None:
            (folder / "own.scenario").write_text(scenario)
            flags = folder / "own.scenario", *flags
        command = [sys.executable, "-m", "venuekit", "certify", "--port", 0, "--timeout", timeout]
        command += ["--junit", self.junit, "--html", self.html, *flags]
        self.process = subprocess.Popen(
            list(map(str, command)), stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True
        )

    def __enter__(self):
        first = self.process.stdout.readline()
        listening = re.fullmatch(r"listening on 127\.0\.0\.1:(\d+)\n", first)
        assert listening, (first, self.process.communicate())
        self.port = int(listening[1])
        return self

    def __exit__(self, *_):
        self.process.kill()
        self.process.communicate()

    def finish(self):
        """Wait for the end. `failed` and `skipped` map a step's number to its reasons."""
        self.output, errors = self.process.communicate(timeout=60)
        assert not errors, errors
        self.status = self.process.returncode
        steps = list(enumerate(ElementTree.parse(self.junit).iter("testcase"), 1))
        self.failed, self.skipped = (
            {number: each.text for number, step in steps for each in step.iter(element)}
            for element in ("failure", "skipped")
        )
        self.passed = [number for number, step in steps if not len(step)]
        return self
