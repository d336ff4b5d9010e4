"""A Logout that has been sent or received, and not yet answered."""

import math

from attrs import define

REPLY_SECONDS = 1.5  # for the client to answer our Logout
RESEND_SECONDS = 10.0  # for it to fill the gap before its own


@define
class Leaving:
    deadline: float = math.inf
    why: str | None = None  # set once our Logout is sent
    early: int | None = None  # the number of its Logout, if that came after a gap
    answered: bool = False
    mark: tuple[int, int] | None = None  # where the numbers stood when the session ended
