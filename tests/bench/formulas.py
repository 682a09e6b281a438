"""Table mode on everyday formulas, beside the first order of Python's uncertainties.

Both run on one thread, and processor time is compared; the peer's import is not counted.
"""
import csv
import resource
import shlex
import subprocess
import time
from collections.abc import Iterator
from types import CodeType

import numpy
from uncertainties import ufloat, umath

ROWS, PEER_ROWS, CHECKED, DRAWS = 100_000, 3000, 3, 1_000_000
LONG_ENOUGH = 0.5  # seconds, for the start not to count
NAMES = "sqrt exp log sin cos hypot".split()
PEER = {name: getattr(umath, name) for name in NAMES}
NUMPY = {name: getattr(numpy, name) for name in NAMES} | {
    "max": lambda *x: numpy.max(x, axis=0),
    "min": lambda *x: numpy.min(x, axis=0),
}

# Each column is the range of its values, and their deviation.
Columns = dict[str, tuple[float, float, float]]
Table = dict[str, numpy.ndarray]
NEAR_ZERO, ABOUT_TEN = (-2, 2, 0.7), (9.8, 10.2, 0.1)
SMOOTH: dict[str, Columns] = {
    "p*q/(p + q)": {"p": (100, 900, 5), "q": (100, 900, 5)},
    "log(n/m)/t": {"n": (800, 1200, 30), "m": (100, 400, 15), "t": (50, 70, 0.5)},
    "sin((a + d)/2)/sin(a/2)": {"a": (1, 1.1, 0.003), "d": (0.6, 0.9, 0.005)},
    "v*(1 - exp(-t/(r*c)))": {
        "v": (4, 6, 0.05), "t": (0.5, 3, 0.02), "r": (0.9, 1.1, 0.01), "c": (0.9, 1.1, 0.05)
    },
    "sqrt(a^2 + b^2 - 2*a*b*cos(g))": {"a": (3, 5, 0.02), "b": (6, 9, 0.02), "g": (1, 2, 0.01)},
    "r/sqrt(r^2 + (w*l - 1/(w*c))^2)": {
        "r": (0.9, 1.1, 0.01), "w": (0.5, 2, 0.001), "l": (0.9, 1.1, 0.03), "c": (0.9, 1.1, 0.03)
    },
}
ROUGH: dict[str, Columns] = {
    "(a - b)/log(a/b)": dict.fromkeys("ab", ABOUT_TEN),
    "2*abs(a - b)/(a + b)": dict.fromkeys("ab", ABOUT_TEN),
    "min(a, b, c)": dict.fromkeys("abc", ABOUT_TEN),
    "max(a, b, c) - min(a, b, c)": dict.fromkeys("abc", ABOUT_TEN),
    "hypot(x, y)": dict.fromkeys("xy", NEAR_ZERO),
    "sqrt(x^2 + y^2 + z^2)": dict.fromkeys("xyz", NEAR_ZERO),
    "hypot(x - u, y - v)": dict.fromkeys("xyuv", NEAR_ZERO),
    "max(abs(x), abs(y))": dict.fromkeys("xy", NEAR_ZERO),
}


def time_peer(code: CodeType, columns: Columns, table: Table) -> float:
    """Seconds a row, from text to text."""
    rows = [
        [(name, str(table[name][i]), str(column[2])) for name, column in columns.items()]
        for i in range(PEER_ROWS)
    ]
    start = time.process_time()
    for row in rows:
        result = eval(code, PEER, {name: ufloat(float(x), float(u)) for name, x, u in row})
        _ = f"{result.n!r},{result.s!r}"
    return (time.process_time() - start) / PEER_ROWS


def time_va(command: list[str], table: Table) -> tuple[float, list[dict[str, str]]]:
    """Seconds a row, and the rows."""
    count = ROWS // 4**5
    while True:
        cells = numpy.column_stack(list(table.values()))[:count]
        numpy.savetxt("formula.csv", cells, "%.10g", ",", header=",".join(table), comments="")
        before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
        done = subprocess.run(command, check=True, capture_output=True, text=True)
        seconds = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before
        if seconds > LONG_ENOUGH or 4 * count > ROWS:
            return seconds / count, list(csv.DictReader(done.stdout.splitlines()))
        count *= 4


def is_near_sampling(code: CodeType, columns: Columns, row: dict[str, str]) -> bool:
    draw = numpy.random.default_rng(1)
    inputs = {name: draw.normal(float(row[name]), c[2], DRAWS) for name, c in columns.items()}
    values = eval(code, NUMPY, inputs)
    off = abs(float(row["result"]) - values.mean()), abs(float(row["result_err"]) - values.std())
    return bool(max(off) < 0.01 * values.std())


def race(va: str, formulas: dict[str, Columns]) -> Iterator[tuple[str, list[float], bool]]:
    """Each formula; its ratios by default and at 1e-3; and whether its answers agree."""
    draw = numpy.random.default_rng(1)
    for formula, columns in formulas.items():
        code, table = compile(formula.replace("^", "**"), "", "eval"), {}
        for name, (low, high, deviation) in columns.items():
            table[name] = draw.uniform(low, high, ROWS).round(6)
            table[f"{name}_err"] = numpy.full(ROWS, deviation)
        command = [*shlex.split(va), "--jobs", "1", "--table", "formula.csv", f"result = {formula}"]
        peer = time_peer(code, columns, table)
        runs = [time_va(command + options, table) for options in ([], ["--tolerance", "1e-3"])]
        checked = (row for _, rows in runs for row in rows[:CHECKED])
        agrees = all(is_near_sampling(code, columns, row) for row in checked)
        yield formula, [seconds / peer for seconds, _ in runs], agrees
