"""How each step went."""

from collections import Counter
from collections.abc import Sequence
from enum import StrEnum

from attrs import Factory, define, frozen

from venuekit_tools.certify.steps import Step
from venuekit_tools.certify.wording import body_text, shown, type_name
from venuekit_tools.serve.fix.session.ports import Message
from venuekit_tools.serve.fix.session.tags import Tag

MOST_MESSAGES = 200  # that are kept for each step


class Verdict(StrEnum):
    PASS = "pass"
    FAIL = "fail"
    SKIP = "skip"


@frozen
class LoggedMessage:
    """It holds no password."""

    sender: str
    number: str
    kind: str
    body: str
    fate: str


@define
class Result:
    step: Step
    verdict: Verdict = Verdict.SKIP
    reasons: list[str] = Factory(lambda: ["the run ended before this step"])
    seconds: float = 0.0
    messages: list[LoggedMessage] = Factory(list)
    left_out: int = 0

    def log(self, sender: str, message: Message, fate: str) -> None:
        if len(self.messages) >= MOST_MESSAGES:
            self.left_out += 1
            return
        number = shown(Tag.MSG_SEQ_NUM, message.get(Tag.MSG_SEQ_NUM) or "")
        kind, body = type_name(message.type), body_text(message)
        self.messages.append(LoggedMessage(sender, number, kind, body, fate))


def all_passed(results: Sequence[Result]) -> bool:
    return all(result.verdict is Verdict.PASS for result in results)


def summary(results: Sequence[Result]) -> str:
    count = Counter(result.verdict for result in results)
    return (
        f"{count[Verdict.PASS]} passed, {count[Verdict.FAIL]} failed, {count[Verdict.SKIP]} skipped"
    )
