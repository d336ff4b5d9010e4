"""What plugins set off is queued, and drained under a bound."""

import pytest

import venuekit as vk
from support import listed, play


class Raiser(vk.Plugin):
    name = "raiser"
    wants = vk.price("1.00")

    @vk.hook
    def arrive(self, order):
        self.watch(order.book)

    @vk.hook
    def settle(self, book):
        for order in book.orders():
            if order.price != self.wants:
                self.exchange.move(order, vk.Rest(self.wants))


class Lowerer(Raiser):
    name = "lowerer"
    wants = vk.price("0.90")


class Bystander(Raiser):
    name = "bystander"

    @vk.hook
    def settle(self):
        pass


class Snoozer(vk.Plugin):
    name = "snoozer"
    gap = 0

    @vk.hook
    def arrive(self):
        self.exchange.at(self.exchange.now + self.gap, self.arrive)


class Ticker(Snoozer):
    name = "ticker"
    gap = 1


class Chain(vk.Plugin):
    name = "chain"

    @vk.hook
    def arrive(self, order):
        if (n := int(order.id)) < 3000:
            follower = vk.NewOrder(str(n + 1), "XYZ", order.side, 1, order.limit)
            self.exchange.later(lambda: self.exchange.submit(follower))


def test_a_book_settles_within_the_command():
    assert play(listed(Lowerer), "buy A 1@1")[1:] == ["rested A 1@1.00", "repriced A 0.90"]


def test_a_fight_names_the_plugins_in_it_and_no_others():
    with pytest.raises(vk.PluginError, match="never became quiet") as caught:
        play(listed(Raiser, Bystander, Lowerer), "buy A 1@1")
    assert (caught.value.plugin, caught.value.command.id) == ("lowerer, raiser", "A")


def test_timers_that_stop_the_clock_meet_the_bound():
    with pytest.raises(vk.PluginError, match=r"plugin snoozer .* never became quiet"):
        play(listed(Snoozer), "buy A 1@1", "wait 1s")


def test_timers_that_move_the_clock_do_not():
    venue = listed(Ticker)
    play(venue, "buy A 1@1", "wait 30us")
    assert venue.exchange.now == 30_000


def test_a_chain_longer_than_the_stack_runs_one_order_at_a_time():
    assert play(listed(Chain), "buy 1 1@1") == [
        line for n in range(1, 3001) for line in (f"accepted {n}", f"rested {n} 1@1.00")
    ]
