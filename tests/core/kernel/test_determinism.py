"""The same script gives the same output in any process."""

from random import Random


def busy_script():
    pick, symbols = Random(7).choice, ["XYZ", "ABC", "QQQ"]
    lines = [f"series {symbol} ticks=0.05" for symbol in symbols]
    for n in range(600):
        series, price = f"series={pick(symbols)}", pick(["1.00", "1.05", "1.10", "1.15", "1.20"])
        words = pick(["", "", "aon", "aon adjust=multiple", "tif=ioc", f"until={n + 20}s"])
        lines += [
            f"{pick(['buy', 'sell'])} O{n} {pick(range(1, 9))}@{price} {series} {words}",
            f"away {pick(['BOX', 'ISE', 'MIAX'])} 5@{pick(['0.95', '1.05'])} x 5@1.15 {series}",
            pick(["wait 1s", f"cancel O{pick(range(n + 1))}", f"book {series}"]),
        ]
    return "\n".join([*lines, "close"])


def test_output_does_not_depend_on_the_hash_seed(process, write):
    script = write("busy.vk", busy_script())
    runs = [process("run", script, "--explain", PYTHONHASHSEED=seed) for seed in ("0", "1", "42")]
    assert [run.returncode for run in runs] == [0, 0, 0]
    assert all(word in runs[0].stdout for word in (b"traded", b"repriced", b"expired"))
    assert runs[0].stdout == runs[1].stdout == runs[2].stdout
