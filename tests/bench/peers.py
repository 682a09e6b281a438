"""What the Python peers do in each benchmark: peers.py NAME [ARGUMENT]."""
import json
import sys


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


if __name__ == "__main__":
    peers = {"lines": lines, "sum": long_sum, "inverse": inverse, "workbook": workbook, "decay": decay}
    peers[sys.argv[1]](*sys.argv[2:])
