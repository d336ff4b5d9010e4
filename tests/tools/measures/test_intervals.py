"""Means, paired differences and their intervals, against values worked by hand."""

import pytest

from venuekit_tools.measures import findings
from venuekit_tools.measures.experiment import Experiment
from venuekit_tools.measures.intervals import Interval, t_quantile
from venuekit_tools.measures.result import Result
from venuekit_tools.measures.units import COUNT, MONEY, PRICE, SHARE
from venuekit_tools.output.experiment import drawn, print_experiment
from venuekit_tools.output.table import print_measures

TABLE = {1: 12.706, 2: 4.303, 3: 3.182, 4: 2.776, 9: 2.262, 30: 2.042, 120: 1.980, 9999: 1.960}


def experiment(**venues):
    """Each venue is given as the values of each measure, by seed."""
    runs = [
        [
            Result("chain", venue, dict(zip(columns, row, strict=True)))
            for row in zip(*columns.values(), strict=True)
        ]
        for venue, columns in venues.items()
    ]
    return Experiment(range(len(runs[0])), runs)


def ends(record):
    return record["mean"], record["low"], record["high"]


@pytest.mark.parametrize(("freedom", "t"), TABLE.items())
def test_the_quantile_is_the_tables(freedom, t):
    assert round(t_quantile(freedom), 3) == t


def test_an_interval():
    interval = Interval.of([1, 2, 3, 4, 5])  # 2.776 * sqrt(2.5 / 5) = 1.963
    assert ends(interval.record()) == pytest.approx((3, 1.037, 4.963), abs=0.001)


def test_differences_are_paired_by_seed_and_are_the_second_less_the_first():
    found = experiment(a={"volume": [100, 500, 900]}, b={"volume": [96, 495, 894]})
    [volume] = found.record()["differences"]  # 4.303 * 1 / sqrt(3) = 2.484
    assert ends(volume) == pytest.approx((-5, -7.484, -2.516), abs=0.001)
    assert (volume["a"], volume["b"], volume["clear"]) == (500, 495, True)
    assert findings.answer(found.comparisons[0], 3) == (
        "b clearly differs from a in 1 of 1 measures, over 3 seeds: volume down 5.0."
    )


def test_a_null_leaves_out_its_pair_and_that_is_said():
    found = experiment(
        a={"quoted_spread": [1, None, 1], "time_to_fill": [1, 1, None]},
        b={"quoted_spread": [2, 50, 4], "time_to_fill": [None, None, 1]},
    )
    [comparison] = found.record()["comparisons"]
    assert [(d["measure"], d["mean"], d["seeds"], d["b"]) for d in comparison["differences"]] == [
        ("quoted_spread", 2, 2, 3)
    ]
    assert comparison["unpaired"] == ["time_to_fill"]
    said = " ".join(findings.cautions(found.comparisons[0], 3))
    assert "Only 2 of the 3 seeds" in said and "a value: time to fill." in said


def test_one_seed_gives_no_interval_and_nothing_clear():
    [volume] = experiment(a={"volume": [1]}, b={"volume": [9]}).record()["differences"]
    assert (*ends(volume), volume["clear"]) == (8, None, None, False)


def test_the_same_runs_differ_in_nothing_even_where_only_one_seed_has_a_value():
    same = {"time_to_fill": [None, 0.3], "fill_rate": [{"firm": 0.5}, {}], "rules": [{"A": 1}] * 2}
    differences = experiment(a=same, b=same).record()["differences"]
    assert {d["measure"]: ends(d) for d in differences} == {
        "fill_rate.firm": (0, 0, 0),
        "time_to_fill": (0, 0, 0),
    }


def test_each_venue_is_set_against_the_first_and_chance_counts_only_what_moved(capsys):
    a, b, c = ({"volume": [n, 2 * n], "trades": [n, n], "series": [4, 4]} for n in (1, 2, 4))
    found = experiment(a=a, b=b, c=c)
    record = found.record()
    assert [(c["a"], c["b"], c["clear_by_chance"]) for c in record["comparisons"]] == [
        ("a", "b", 0.1),
        ("a", "c", 0.1),
    ]
    assert [d["mean"] for d in record["differences"]] == [1.5, 1, 0]
    assert [d["mean"] for d in record["comparisons"][1]["differences"]] == [4.5, 3, 0]
    assert findings.span(found, found.comparisons[0].differences[1]) == (1 / 3,) * 3
    print_experiment(found)
    printed = capsys.readouterr().out
    order = ["b differs", "about 0.1 look clear", "c differs", "not clear: b", "means"]
    assert sorted(order, key=printed.index) == order


@pytest.mark.parametrize(("clear", "doubted"), [(3, True), (4, False)])
def test_the_answer_says_when_chance_could_give_so_many(clear, doubted):
    # Of 20 measures, chance makes 3 or more clear 7.5% of the time, and 4 or more 1.6%.
    a = {f"m{n}": [0, 0] for n in range(20)}
    b = {f"m{n}": [1, 1 if n < clear else -1] for n in range(20)}
    assert ("chance alone" in findings.answer(experiment(a=a, b=b).comparisons[0], 2)) == doubted


def test_a_drawn_interval_touches_zero_only_if_it_holds_it():
    assert drawn(0.2, 0.6, 1) == "          | [---o---]"
    assert drawn(-1, -0.5, -0.001) == "[----o---]|          "
    assert drawn(-0.4, 0.3, 1) == "      [---|--o------]"


def test_units():
    assert [MONEY.write(-1234.5), COUNT.write(1200), COUNT.write(2.25), SHARE.write(None)] == [
        "-$1,234.50",
        "1,200",
        "2.2",
        "-",
    ]
    assert [SHARE.change(0.012), PRICE.change(-0.00002), PRICE.margin(0.01), COUNT.change(0)] == [
        "+1.2 pts",
        "-$0.00002",
        "± $0.0100",
        "0.0",
    ]


def test_agents_are_in_the_json_and_on_the_terminal_only_if_there_are_any(capsys):
    agents = [{"agent": "Mine", "volume": 7, "position": -3, "cash": 1.0, "profit": -12.5}]
    result = Result("day", "plain", {"volume": 7}, agents=agents)
    assert result.record()["agents"] == agents and "agents" not in Result("day", "plain").record()
    print_measures("day", [result])
    assert capsys.readouterr().out.splitlines()[-1].split() == ["Mine", "-$12.50", "-3", "7"]
