"""The kernel documents each hook alike, and knows no exchange's rules."""

import inspect
import re
from pathlib import Path

import pytest

from venuekit import kernel
from venuekit.assembly.declarations import HOOKS
from venuekit.plugin.hooks import Specs


@pytest.mark.parametrize("hook", HOOKS)
def test_every_hook_is_documented_under_the_same_headings(hook):
    text = inspect.getdoc(getattr(Specs, hook))
    assert re.findall(r"^(\w+): \S", text, re.MULTILINE) == ["Called", "Answers", "May"]


def test_the_kernel_names_no_exchanges_rule():
    source = "\n".join(
        path.read_text("utf-8") for path in Path(kernel.__file__).parent.glob("*.py")
    )
    assert "class Exchange" in source
    assert re.findall("aon|collar|auction|nbbo|customer|luld", source, re.IGNORECASE) == []
