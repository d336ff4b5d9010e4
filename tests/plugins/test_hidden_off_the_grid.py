"""Price Adjust keeps a stranger's hidden order a whole tick short, though it has a finer grid."""

import pytest

import venuekit as vk


class Fine(vk.Plugin):
    name = "fine"
    rules = (vk.Rule("FINE-1", vk.Source.ASSUMED, "", "It is hidden, and priced in cents."),)
    instructions = (vk.Instruction("fine", "Hidden, and priced in cents."),)

    @vk.hook
    def admit(self, order):
        order.set_traits("FINE-1", peak=0, ticks=vk.Ticks(vk.CENT, vk.CENT))


@pytest.mark.parametrize(
    ("hidden", "displayed", "price"),
    [("buy A 1@1.08", "sell B 1@1.10", "1.05"), ("sell A 1@1.12", "buy B 1@1.10", "1.15")],
)
def test_it_is_pushed_back_by_an_order_less_than_a_tick_away(hidden, displayed, price):
    venue = vk.Venue.load("edgx", [Fine])
    venue.run(f"series XYZ ticks=0.05\n{hidden} fine\n{displayed}")
    assert venue.exchange.orders["A"].price == vk.price(price)
