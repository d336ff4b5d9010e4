"""What an agent sees and when, and what becomes of what it sends."""

from decimal import Decimal
from fractions import Fraction

import pytest
from attrs import define

import venuekit as vk
from venuekit_conformance import Checker
from venuekit_tools.agents import Agent, AgentError, Simulation, simulation
from venuekit_tools.agents.loading import AgentSpec

MS = vk.duration("1ms")


class Scripted(Agent):
    """Does each thing at its time, in milliseconds, and notes its reports."""

    def __init__(self, *steps):
        self.steps, self.heard, self.noted = steps, [], []

    def start(self):
        for time, step in self.steps:
            self.after(time * MS, lambda step=step: self.do(step))

    def do(self, step):
        self.send(step) if isinstance(step, str) else self.noted.append(step(self))

    def on_report(self, event):
        self.heard.append((self.now / MS, vk.to_text(event)))


class Follower(Scripted):
    def on_feed(self, message):
        self.heard.append((self.now / MS, type(message).__name__))


def market(name="plain", *plugins, seed=0, **options):
    venue = vk.Venue.load(name, plugins)
    running = Simulation(venue, seed, apply=Checker(venue).apply, **options)
    running.apply(vk.ListSeries("XYZ"))
    return running


def test_each_way_has_its_latency_and_a_trade_names_only_ones_own_order():
    running = market()
    seller = running.add(Scripted((0, "sell S 5@1.10")), "slow", ("3ms", "7ms"))
    buyer = running.add(Follower((4, "buy B 2@1.20")), "fast", "1ms")
    results = running.run("20ms")
    assert seller.heard == [
        (10, "accepted S"),
        (10, "rested S 5@1.10"),
        (12, "traded XYZ 2@1.10 sell=S"),
    ]
    assert buyer.heard == [
        (4, "Add"), (6, "accepted B"), (6, "traded XYZ 2@1.10 buy=B"), (6, "Trade"), (6, "Reduce"),
    ]  # fmt: skip
    assert (seller.positions["XYZ"], seller.cash, seller.orders["S"].open) == (-2, 2_200_000, 3)
    assert [(t["time"], t["buyer"], t["seller"], t["price"]) for t in results.trades] == [
        (5 * MS, "fast", "slow", 1.1)
    ]
    assert [(q["time"] / MS, q["offer"], q["offer_qty"]) for q in results.quotes] == [
        (3, 1.1, 5),
        (5, 1.1, 3),
    ]
    assert [(o["id"], o["filled"], o["status"]) for o in results.orders] == [
        ("S", 2, "open"),
        ("B", 2, "filled"),
    ]
    profits = running.results({"XYZ": vk.price("1.25")}).frame("agents").set_index("agent").profit
    assert dict(profits) == {"slow": -30, "fast": 30}


@pytest.mark.parametrize("kind", [Scripted, Follower])
def test_an_agent_knows_nothing_that_has_not_reached_it(kind):
    def view(agent):
        depth = agent.depth.best("XYZ", vk.Side.BUY)
        assert depth == agent.best("XYZ")[0]
        return depth and depth.qty, "ABC" in agent.listings

    running = market("edgx")
    running.add(
        Scripted((0, "buy A 5@1.00"), (1, "buy H 9@1.00 aon"), (1, "series ABC"), (2, "cancel A"))
    )
    watcher = running.add(kind(*((time, view) for time in range(4, 8))), latency="5ms")
    running.run("10ms")
    assert watcher.noted == [(None, False), (5, False), (5, True), (None, True)]


def test_its_position_changes_only_when_the_report_arrives():
    running = market()
    running.apply(vk.NewOrder("H", "XYZ", vk.Side.SELL, 1, 100))
    position = lambda agent: (agent.positions["XYZ"], len(agent.orders))  # noqa: E731
    buyer = running.add(Scripted((0, "buy B 1@0.01"), (3, position), (4, position)), latency="2ms")
    assert running.run("3ms").agents[0]["position"] == 1
    running.run("1ms")
    assert buyer.noted == [(0, 1), (1, 0)]


def test_it_cannot_touch_or_hear_of_anothers_order():
    running = market("edgx")
    owner = running.add(Scripted((0, "buy A 5@1.10 aon")))
    other = running.add(Scripted((1, "cancel A"), (2, "buy A 1@1.00"), (3, "sell B 1@1.10")))
    running.run("5ms")
    assert [text for _, text in other.heard] == [
        "rejected A unknown-order", "rejected A duplicate-id", "accepted B", "rested B 1@1.10",
    ]  # fmt: skip
    assert owner.heard[-1] == (3, "repriced A 1.09")
    assert (list(owner.orders), list(other.orders)) == (["A"], ["B"])


def test_drawn_latency_is_seeded_and_nothing_overtakes():
    def arrivals(seed, *others):
        running = market(seed=seed)
        for other in others:
            running.add(other, latency="1ms..9ms")
        running.add(Scripted(*((n, f"buy A{n} 1@1.00") for n in range(20))), "ours", "1ms..9ms")
        return [(o["id"], o["time"]) for o in running.run("1s").orders if o["agent"] == "ours"]

    assert arrivals(1) == arrivals(1, Scripted((0, "buy Z 1@0.50"))) != arrivals(2)
    assert [id for id, _ in arrivals(1)] == [f"A{n}" for n in range(20)]


def test_equally_fast_followers_take_turns_at_being_first():
    class Taker(Agent):
        def on_feed(self, message):
            if isinstance(message, vk.feed.Add):
                self.buy("XYZ", 1, message.price, tif="ioc")

    running = market()
    running.add(Scripted(*((10 * n, f"sell S{n} 1@1.00") for n in range(100))))
    first, _ = (running.add(Taker(), latency="1ms") for _ in range(2))
    running.run("2s")
    assert 30 < first.positions["XYZ"] < 70


def test_agents_that_wake_together_take_turns_at_being_first():
    running = market()
    running.add(Scripted(*((10 * n, f"sell S{n} 1@1.00") for n in range(100))))
    steps = [(10 * n + 5, lambda agent: agent.buy("XYZ", 1, "1.00", tif="ioc")) for n in range(100)]
    first, _ = (running.add(Scripted(*steps), latency="1ms") for _ in range(2))
    running.run("2s")
    assert 30 < first.positions["XYZ"] < 70


def test_it_answers_an_auction_from_the_feed_and_a_spread_counts_in_its_legs():
    class Responder(Agent):
        def on_feed(self, message):
            if isinstance(message, vk.feed.Auction) and message.running and message.kind == "aim":
                self.respond(message, 10, "1.04")

    running = market("edgx")
    broker = running.add(Scripted((0, "aim A buy 10@1.05 contra=I capacity=customer")))
    responder = running.add(Responder(), latency="10ms")
    running.run("200ms")
    assert (100, "traded XYZ 10@1.04 buy=A") in broker.heard
    assert (responder.positions["XYZ"], dict(broker.orders)) == (-10, {})
    for line in (
        "series ABC class=XYZ",
        "strategy S +1:XYZ -1:ABC",
        "sell P 5@2.00",
        "buy Q 5@0.50 series=ABC",
    ):
        running.apply(running._venue.language.parse(line))
    spreader = running.add(Scripted((0, "buy C 2@1.50 series=S no-coa")))
    running.run("1ms")
    assert (dict(spreader.positions), spreader.cash) == ({"XYZ": 2, "ABC": -2}, -3_000_000)
    assert not spreader.orders


@define
class Ping(vk.Command):
    firm: str | None = None


@define
class Ponged(vk.Event):
    firm: str


class Bump(vk.Plugin):
    """A stranger's command, and a gate that delays orders."""

    name = "bump"
    events = (Ponged,)

    @vk.command(vk.Form("ping", Ping, "For a test."))
    def ping(self, command):
        self.exchange.emit(Ponged(self.exchange.now, command.firm))

    @vk.hook
    def gate(self, command):
        return vk.Delay(5 * MS, ()) if isinstance(command, vk.NewOrder) else None


def test_a_strangers_command_and_gate_work():
    running = market("plain", Bump)
    one = running.add(
        Scripted((0, "ping"), (0, "buy A 0@1.00"), (9, lambda a: a.supports("ping"))), "one"
    )
    two = running.add(Scripted((0, "buy B 1@1.00")))
    running.run("10ms")
    assert (0, "ponged one") in one.heard and one.heard[-1] == (5, "rejected A bad-quantity")
    assert two.heard[-1] == (5, "rested B 1@1.00")
    assert (one.noted, dict(one.orders)) == ([True], {})


def test_timers_repeat_until_stopped():
    class Ticker(Agent):
        def start(self):
            self.times = []
            self.after("35ms", self.every("10ms", lambda: self.times.append(self.now // MS)).stop)

    running = market()
    ticker = running.add(Ticker())
    running.run("1s")
    assert ticker.times == [10, 20, 30]


def test_a_long_tape_is_forgotten_and_depth_stays_true(monkeypatch):
    monkeypatch.setattr(simulation, "_TAPE_LENGTH", 10)
    running = market(record=False)
    steps = [
        (1000 * n, f"{('buy', 'sell')[n % 2]} O{n} {1 + n % 5}@1.0{n * 7 % 10}") for n in range(300)
    ]
    running.add(Scripted(*steps))
    depth = lambda agent: [agent.depth.orders("XYZ", side) for side in vk.Side]  # noqa: E731
    early = running.add(Scripted((5, depth), (400_000, depth)), latency="1ms")
    late = running.add(Scripted((400_000, depth)), latency="1ms..2ms")
    running.run("400s")
    book = running._venue.exchange.books["XYZ"]
    truth = [[(order.price, order.shown) for order in book.sides[side]] for side in vk.Side]
    assert early.noted[-1] == late.noted[-1] == truth and all(truth)
    assert len(running._tape) < 150


def again(agent):
    agent.after(0, lambda: again(agent))


def crawl(agent):
    agent.after(1, lambda: crawl(agent))


def shout(agent):
    while True:
        try:  # noqa: SIM105
            agent.send("book")
        except Exception:
            pass


def spin(agent):
    while True:
        pass


@pytest.mark.parametrize(
    ("step", "problem"),
    [
        (lambda agent: 1 / 0, "ZeroDivisionError: division by zero\nTraceback"),
        (again, "never let time pass"),
        (shout, "never let time pass"),
        (crawl, "which is a flood"),
        (spin, "has not returned in 0.05 seconds"),
        (lambda agent: agent.send("wait 1s"), "cannot move the clock"),
        (lambda agent: agent.send("byu A 1@1"), "did you mean 'buy'"),
        (lambda agent: agent.buy("XYZ", 1, 1.05), "the price 1.05 is a float"),
        (lambda agent: agent.after(0.5, print), "0.5 is not a time"),
    ],
)
def test_a_failing_agent_is_named_with_its_seed_and_traceback(step, problem):
    running = market(seed=7)
    running.flood, running.patience = 500, 0.05
    running.add(Scripted((250, step)), "mine")
    with pytest.raises(AgentError) as failure:
        running.run("1s")
    text = str(failure.value)
    assert text.startswith("agent mine failed at 0.25") and "with seed 7" in text
    assert problem in text and "test_agents.py" in text and "line.py" not in text


def test_acting_too_early_or_twice_is_explained():
    with pytest.raises(RuntimeError, match="only from its `start` on"):
        Agent().buy("XYZ", 1, 100)
    with pytest.raises(vk.InputError, match="already in a simulation"):
        market().add(market().add(Agent()))


MINE = """\
    from venuekit_tools.agents import Agent
    class Mine(Agent):
        def __init__(self, size=1, price="1.00"):
            self.terms = size, price
        def start(self):
            self.buy("XYZ", *self.terms)
    """


def test_an_agent_arrives_from_a_file_or_by_entry_point(write, tmp_path, monkeypatch):
    write("site/theirs.py", MINE)
    write("site/theirs-1.dist-info/METADATA", "Metadata-Version: 2.1\nName: theirs\nVersion: 1\n")
    write("site/theirs-1.dist-info/entry_points.txt", "[venuekit.agents]\nmine = theirs:Mine\n")
    monkeypatch.syspath_prepend(tmp_path / "site")
    running = market()
    for text in "mine,size=3,latency=2ms", "site/theirs.py,count=2,name=pal":
        AgentSpec.parse(text).add_to(running)
    orders = [(o["agent"], o["qty"], o["time"]) for o in running.run("1s").orders]
    assert orders == [("pal1", 1, 0), ("pal2", 1, 0), ("Mine1", 3, 2 * MS)]
    for text, problem in {
        "nine": "no such agent",
        "mine,sise=1": "unexpected keyword argument 'sise'",
        "mine,latency=soon": "not a duration",
        "mine,count=0": "count must be",
        "gone.py": "no such file",
        "site/theirs.py:Yours": "say which, as in theirs.py:Mine",
    }.items():
        with pytest.raises(vk.InputError, match=problem):
            AgentSpec.parse(text)


class Ten:
    """An integer as NumPy has them."""

    def __index__(self):
        return 10


def test_an_order_takes_values_as_people_have_them():
    def order(agent):
        words = {"show": "2", "tif": "GTD", "until": "5s", "aon": False, "stop": None}
        return agent.buy("XYZ", Ten(), Decimal("1.05"), capacity="customer", firm="F", **words)

    running = market("edgx-full")
    agent = running.add(Scripted((0, order)), "me")
    running.run("1s")
    assert agent.heard[-1] == (0, "rested me.1 10@1.05 shown=2")
    live = running._exchange.orders["me.1"]
    assert (live.firm, live.capacity) == ("F", "customer")
    running.run("5s")
    assert not agent.orders


@pytest.mark.parametrize(
    ("step", "problem"),
    [
        (lambda a: a.buy("XYZ", 1.5, "1.00"), "the quantity 1.5 is a float"),
        (lambda a: a.replace("A", "2", "1.00"), "the quantity '2' is a str"),
        (lambda a: a.buy("XYZ", 1, Fraction(21, 20)), "is a Fraction; give text"),
        (lambda a: a.buy("XYZ", 1, "1.00", tif="soon"), "unknown value 'soon'"),
        (lambda a: a.cancel(a.orders[a.buy("XYZ", 1, "1.00")]), "is not an order's id"),
        (lambda a: a.after("1ms", None), "a timer needs a function"),
        (lambda a: a.after(Decimal("0.5"), print), "is not a time"),
    ],
)
def test_a_wrong_argument_is_the_agents_failure(step, problem):
    running = market()
    running.add(Scripted((0, step)))
    with pytest.raises(AgentError, match=problem):
        running.run("1s")


@pytest.mark.parametrize("firm", ["F", "one"])
def test_reports_go_to_the_sender_though_agents_share_a_firm(firm):
    running = market()
    one = running.add(Scripted((0, f"buy A 1@1.00 firm={firm}")), "one")
    two = running.add(Scripted((1, f"sell B 3@1.00 firm={firm}"), (2, "cancel B")), "two")
    running.run("5ms")
    assert (one.positions["XYZ"], two.positions["XYZ"]) == (1, -1)
    assert two.heard[-1] == (2, "cancelled B 2 requested")
    assert not one.orders and not two.orders


class EvenBump(vk.Plugin):
    name = "even-bump"

    @vk.hook
    def gate(self, command):
        return vk.Delay(5 * MS, ()) if hasattr(command, "id") else None


def test_an_order_that_waits_at_the_gate_is_safe_from_other_agents():
    running = market("plain", EvenBump)
    owner = running.add(Scripted((0, "buy A 1@1.00"), (0, "buy B 1@1.00"), (2, "cancel B")))
    other = running.add(Scripted((1, "cancel A"), (1, "cancel B")))
    running.run("20ms")
    assert list(owner.orders) == ["A"]
    assert other.heard == [(1, "rejected A unknown-order"), (1, "rejected B unknown-order")]


def test_an_order_is_still_working_when_a_cancel_overtakes_it_and_fails():
    running = market("plain", Bump)
    agent = running.add(Scripted((0, "buy A 1@1.00"), (1, "cancel A"), (2, lambda a: [*a.orders])))
    running.run("20ms")
    assert (1, "rejected A unknown-order") in agent.heard
    assert agent.noted == [["A"]]


@pytest.mark.parametrize("listens", [False, True])
def test_with_a_drawn_latency_the_book_does_not_show_a_fill_before_its_report(listens):
    class Watcher(Agent):
        def start(self):
            self.sums = set()
            self.sell("XYZ", 50, "1.00")
            self.every("100us", self.add_up)

        def add_up(self):
            if (offer := self.best("XYZ")[1]) is not None:
                self.sums.add(offer.qty - self.positions["XYZ"])

    class Listener(Watcher):
        def on_report(self, event):
            pass

    running = market()
    watcher = running.add(Listener() if listens else Watcher(), latency="1ms..9ms")
    running.add(Scripted(*((10 + 4 * n, f"buy B{n} 1@1.00") for n in range(10))))
    running.run("70ms")
    assert (watcher.sums, watcher.positions["XYZ"]) == ({50}, -10)


def test_a_numbered_name_steps_past_those_that_are_taken():
    running = market()
    running.add(Agent(), "Scripted1")
    assert running.add(Scripted()).name == "Scripted2"
    with pytest.raises(vk.InputError, match="'Scripted2' is taken"):
        running.add(Agent(), "Scripted2")


def test_false_on_the_command_line_is_false(write):
    source = "from venuekit_tools.agents import Agent\nclass A(Agent):\n def __init__(s, **k): pass"
    spec = AgentSpec.parse(f"{write('flags.py', source)},hedge=false,quote=TRUE")
    assert spec.arguments == (("hedge", False), ("quote", True))
