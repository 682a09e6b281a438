"""What the Python peers do in each benchmark: peers.py NAME [ARGUMENT]."""
import itertools
import json
import math
import sys
from collections.abc import Callable, Sequence


def lines() -> None:
    """First-order log(x ± d) for each line of standard input, formatted."""
    from uncertainties import ufloat, umath

    for line in sys.stdin:
        centre, deviation = line[4:-2].split("±")
        print(format(umath.log(ufloat(float(centre), float(deviation))), ".2uP"))


def long_sum() -> None:
    """First-order log of the sum of the `x ± d` terms on standard input."""
    from uncertainties import ufloat, umath

    terms = (term.split("±") for term in sys.stdin.read().strip()[4:-1].split("+"))
    result = umath.log(sum(ufloat(float(centre), float(deviation)) for centre, deviation in terms))
    print(json.dumps({"mean": result.nominal_value, "deviation": result.std_dev}))


def inverse(matrix: str, seed: str = "1") -> None:
    """A million Monte Carlo draws of the inverse of a matrix at 1%."""
    import numpy

    centre = numpy.array(json.loads(matrix), dtype=float)
    nominal = numpy.linalg.inv(centre)
    random = numpy.random.default_rng(int(seed))
    first, second, draws, batch = 0.0, 0.0, 1_000_000, 10_000
    for _ in range(draws // batch):
        noise = random.standard_normal((batch, *centre.shape))
        offsets = numpy.linalg.inv(centre + 0.01 * numpy.abs(centre) * noise) - nominal
        first += offsets.sum(axis=0) / draws
        second += (offsets * offsets).sum(axis=0) / draws
    deviation = numpy.sqrt(second - first * first)
    print(json.dumps({"mean": (nominal + first).tolist(), "deviation": deviation.tolist()}))


def workbook(path: str) -> None:
    """The sum of a workbook's first column, read in openpyxl's fastest way."""
    import openpyxl

    sheet = openpyxl.load_workbook(path, read_only=True, data_only=True).active
    print(sum(row[0] for row in sheet.iter_rows(min_row=2, values_only=True)))


def decay(path: str) -> None:
    """The first-order fit of a*exp(-k*x) + b to the columns x, y and y_err of a file."""
    import numpy
    from scipy.optimize import curve_fit

    x, y, errors = numpy.loadtxt(path, delimiter=",", skiprows=1, unpack=True)
    best, covariance = curve_fit(
        lambda x, a, k, b: a * numpy.exp(-k * x) + b, x, y, [4, 0.5, 0], errors, absolute_sigma=True
    )
    deviation = numpy.sqrt(covariance.diagonal())
    print(json.dumps({"nominal": best.tolist(), "deviation": deviation.tolist()}))


def swing(scores: Sequence[float], method: str, rtol: float) -> float:
    """The angle of a damped pendulum after five swings, with its parameters so far off centre."""
    from scipy.integrate import solve_ivp

    a, w, c = 1 + 0.02 * scores[0], 3.13 + 0.01 * scores[1], 0.05 + 0.005 * scores[2]

    def slopes(_: float, y: Sequence[float]) -> list[float]:
        return [y[1], -w * w * math.sin(y[0]) - c * y[1]]

    return float(solve_ivp(slopes, (0, 10), [a, 0], method, rtol=rtol, atol=rtol / 1000).y[0, -1])


def pendulum(rtol: str = "1e-5") -> None:
    """1,000 Monte Carlo runs. At the default rtol of 1e-3, the steps err more than the sampling."""
    import numpy

    draws = numpy.random.default_rng(1).standard_normal((1000, 3))
    angles = [swing(scores, "RK45", float(rtol)) for scores in draws]
    print(json.dumps({"mean": numpy.mean(angles), "deviation": numpy.std(angles, ddof=1)}))


def pendulum_reference() -> None:
    """Interpolates on 11^3 Chebyshev points, and integrates that over the normal laws cut at 5."""
    import numpy
    from numpy.polynomial import chebyshev, legendre

    points, (nodes, weights) = chebyshev.chebpts1(11), legendre.leggauss(40)
    weights = weights * numpy.exp(-((5 * nodes) ** 2) / 2)
    spread = chebyshev.chebvander(nodes, 10) @ numpy.linalg.inv(chebyshev.chebvander(points, 10))
    grid = [swing(scores, "DOP853", 1e-11) for scores in itertools.product(5 * points, repeat=3)]
    angles = numpy.einsum(
        "ai,bj,ck,ijk->abc", spread, spread, spread, numpy.reshape(grid, [11] * 3), optimize=True
    )
    mass = numpy.einsum("a,b,c->abc", weights, weights, weights) / weights.sum() ** 3
    mean = (mass * angles).sum()
    print(json.dumps({"mean": mean, "deviation": math.sqrt((mass * (angles - mean) ** 2).sum())}))


if __name__ == "__main__":
    peers: dict[str, Callable[..., None]] = {
        "lines": lines,
        "sum": long_sum,
        "inverse": inverse,
        "workbook": workbook,
        "decay": decay,
        "pendulum": pendulum,
        "pendulum-reference": pendulum_reference,
    }
    peers[sys.argv[1]](*sys.argv[2:])
