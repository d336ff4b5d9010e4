"""The stages at which a plugin can ask to run."""

from enum import IntEnum


class Stage(IntEnum):
    """Where several plugins have the same hook, the earlier stage is asked first."""

    FIRST = 1  # ahead of every other
    RESPONSES = 2  # an auction takes its responses
    QUEUING = 3  # orders wait for the opening
    TERMS = 4  # order types set traits, and checks refuse orders
    AUCTIONS = 5  # an order is auctioned or exposed
    ROUTING = 6  # what is left goes to other markets
    PRICING = 7  # or is given a price to rest at
    PROTECTION = 8  # or is cancelled, if it would lock or cross
    PRIORITY = 9  # at one price, some orders go ahead of others
    SHARING = 10  # and the rest is shared out
    LAST = 11  # after every other
