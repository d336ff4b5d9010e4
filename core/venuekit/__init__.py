"""venuekit: an options exchange made of a small kernel and one plugin for each rule."""

from venuekit import feed, kinds
from venuekit.kernel.answers import At, Custody, Prevent, Refusal, Rest
from venuekit.kernel.book import Book, Ladder, State
from venuekit.kernel.clock import Timer
from venuekit.kernel.commands import Cancel, Command, NewOrder, Replace, SetState, Wait
from venuekit.kernel.errors import PluginError
from venuekit.kernel.events import (
    Accepted,
    Cancelled,
    Event,
    Reduced,
    Refilled,
    Rejected,
    Replaced,
    Repriced,
    Rested,
    StateChanged,
    Traded,
)
from venuekit.kernel.exchange import Exchange
from venuekit.kernel.orders import WHOLE, Order, Tier
from venuekit.kernel.plan import Allocation, Cut, Fill, Plan, allocate, reach
from venuekit.kernel.prices import CENT, MAX_PRICE, Price, Side, Ticks
from venuekit.market.delays import CommandDelayed, CommandResumed, Delay
from venuekit.market.listing import (
    CENT_TICKS,
    PENNY_TICKS,
    STANDARD_TICKS,
    Appoint,
    Capacity,
    ListSeries,
)
from venuekit.market.queries import BboShown, BookShown, Interest, ShowBbo, ShowBook
from venuekit.plugin.base import ANY, Plugin, Settings, command, hook
from venuekit.plugin.carried import Carried
from venuekit.plugin.invariant import Invariant
from venuekit.plugin.price_index import PriceIndex, priority
from venuekit.plugin.rules import Rule, Source
from venuekit.plugin.shares import apportion
from venuekit.plugin.stage import Stage
from venuekit.script.events import to_json, to_text
from venuekit.script.forms import Form, Instruction, Option
from venuekit.text.errors import InputError
from venuekit.text.files import TextFile
from venuekit.text.numbers import Duration, duration, format_price, price
from venuekit.text.outputs import Outputs
from venuekit.venue.causes import explain, why
from venuekit.venue.details import Details, Party
from venuekit.venue.scripts import Script, read_scripts
from venuekit.venue.venue import Venue

__all__ = [
    "ANY",
    "CENT",
    "CENT_TICKS",
    "MAX_PRICE",
    "PENNY_TICKS",
    "STANDARD_TICKS",
    "WHOLE",
    "Accepted",
    "Allocation",
    "Appoint",
    "At",
    "BboShown",
    "Book",
    "BookShown",
    "Cancel",
    "Cancelled",
    "Capacity",
    "Carried",
    "Command",
    "CommandDelayed",
    "CommandResumed",
    "Custody",
    "Cut",
    "Delay",
    "Details",
    "Duration",
    "Event",
    "Exchange",
    "Fill",
    "Form",
    "InputError",
    "Instruction",
    "Interest",
    "Invariant",
    "Ladder",
    "ListSeries",
    "NewOrder",
    "Option",
    "Order",
    "Outputs",
    "Party",
    "Plan",
    "Plugin",
    "PluginError",
    "Prevent",
    "Price",
    "PriceIndex",
    "Reduced",
    "Refilled",
    "Refusal",
    "Rejected",
    "Replace",
    "Replaced",
    "Repriced",
    "Rest",
    "Rested",
    "Rule",
    "Script",
    "SetState",
    "Settings",
    "ShowBbo",
    "ShowBook",
    "Side",
    "Source",
    "Stage",
    "State",
    "StateChanged",
    "TextFile",
    "Ticks",
    "Tier",
    "Timer",
    "Traded",
    "Venue",
    "Wait",
    "allocate",
    "apportion",
    "command",
    "duration",
    "explain",
    "feed",
    "format_price",
    "hook",
    "kinds",
    "price",
    "priority",
    "reach",
    "read_scripts",
    "to_json",
    "to_text",
    "why",
]
