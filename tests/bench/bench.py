"""Times va beside its peers, checks that the answers agree, and prints the ratios.

usage: bench.py VA FOLDER [NAME]...     FOLDER takes the generated inputs and the outputs.
It fails only where answers disagree: a missed target is reported, as timings vary.
"""
import json
import math
import os
import random
import shlex
import subprocess
import sys
from pathlib import Path

import formulas
import numpy
import xlsxwriter
from scipy.stats import norm, qmc

PEER = f"{sys.executable} {Path(__file__).resolve().with_name('peers.py')}"
ROWS = 1_000_000
MATRIX = [
    [(24 + 2 * i if i == j else (7 * i + 3 * j + i * j) % 19 - 9) for j in range(10)]
    for i in range(10)
]


def seconds(*commands: str, runs: int = 3, shell: bool = True) -> list[float]:
    """The median wall time of each command. They take turns, so that load falls on all alike."""
    times: list[list[float]] = [[] for _ in commands]
    each = max(runs // 10, 1)
    for _ in range(runs // each):
        subprocess.run(
            [
                "hyperfine",
                "--style",
                "none",
                "--runs",
                str(each),
                "--export-json",
                "times.json",
                *([] if shell else ["-N"]),
                *commands,
            ],
            check=True,
            stderr=subprocess.DEVNULL,
        )
        for kept, result in zip(times, json.loads(Path("times.json").read_text())["results"]):
            kept += result["times"]
    return [float(numpy.median(kept)) for kept in times]


def megabytes(command: str) -> float:
    """The peak resident memory of a command."""
    subprocess.run(f"/usr/bin/time -f %M -o memory.txt {command}", shell=True, check=True)
    return int(Path("memory.txt").read_text()) / 1024


def output(command: str) -> str:
    return subprocess.run(command, shell=True, check=True, capture_output=True, text=True).stdout


def agree(what: str, holds: bool) -> None:
    if not holds:
        sys.exit(f"the answers disagree: {what}")


def report(work: str, times: list[float], verdict: str, is_met: bool) -> None:
    print(
        f"{work:<22}{times[0]:9.4f} s{times[1]:9.4f} s   {verdict}{'' if is_met else '   MISSED'}",
        flush=True,
    )


def start(va: str) -> None:
    Path("l2.bc").write_text("l(2)\nquit\n")
    commands = f"{va} 'log(2.0 ± 0.1)'", "bc -lq l2.bc"
    agree("log 2", abs(float(output(commands[0]).split()[0]) - float(output(commands[1]))) < 0.002)
    times = seconds(*commands, runs=3000, shell=False)
    ratio = times[0] / times[1]
    report("start, beside bc", times, f"{ratio:.2f} times its time (at most 1.1)", ratio <= 1.1)


def lines(va: str) -> None:
    texts = [f"log({2 + i / 10000:.4f} ± 0.1)\n" for i in range(ROWS)]
    Path("lines.va").write_text("".join(texts))
    Path("few.va").write_text("".join(texts[: ROWS // 10]))
    times = seconds(f"cat lines.va | {va} >va.txt", f"cat lines.va | {PEER} lines >peer.txt")
    with open("va.txt") as ours, open("peer.txt") as theirs:
        for line, peer in zip(ours, theirs, strict=True):
            (mean, deviation), (first, spread) = (map(float, t.split("±")) for t in (line, peer))
            agree(line, abs(mean - first) < 0.15 * spread and abs(deviation / spread - 1) < 0.11)
    few, many = (megabytes(f"{va} <{name} >/dev/null") for name in ("few.va", "lines.va"))
    ratio = times[1] / times[0]
    report(
        "lines, uncertainties",
        times,
        f"{ratio:.1f} times faster (4); {many:.1f} MB, {few:.1f} for a tenth (under 20)",
        ratio >= 4 and many < 20 and many < few + 1,
    )


def table(va: str) -> None:
    draw = random.Random(1)
    with open("rows.csv", "w") as rows:
        rows.write("m,m_err,r,r_err,h,h_err\n")
        for _ in range(ROWS):
            values = (draw.uniform(20, 80), draw.uniform(0.5, 2), draw.uniform(2, 9))
            rows.write(",".join(f"{value:.4f},{value / 100:.5f}" for value in values) + "\n")
    Path("rho.awk").write_text(
        'NR == 1 { print $0 ",rho,rho_err"; next }\n'
        "{ rho = $1/(3.141592653589793*$3*$3*$5); a = $2/$1; b = 2*$4/$3; c = $6/$5\n"
        '  printf "%s,%.17g,%.17g\\n", $0, rho, rho*sqrt(a*a + b*b + c*c) }\n'
    )
    command = f"{va} --table rows.csv 'rho = m/(pi*r^2*h)'"
    times = seconds(
        f"{command} >va.csv",
        "mawk -F, -f rho.awk rows.csv >peer.csv",
        f"{command} --jobs 1 >one.csv",
        runs=5,
    )
    ours, theirs = (
        numpy.loadtxt(name, delimiter=",", skiprows=1) for name in ("va.csv", "peer.csv")
    )
    agree("densities", numpy.allclose(ours, theirs, rtol=2e-3, atol=0))
    agree("one thread", Path("va.csv").read_bytes() == Path("one.csv").read_bytes())
    memory = megabytes(f"{command} >/dev/null")
    report(
        "table, mawk",
        times,
        f"{times[0] / times[1]:.2f} times its time (at most 1), {times[2] / times[1]:.2f} on one "
        f"thread; {memory:.1f} MB (under 50)",
        times[0] <= times[1] and memory < 50,
    )


def table_units(va: str) -> None:
    draw = random.Random(1)
    with open("units.csv", "w") as rows:
        rows.write("m (g),m_err (g),r (mm),r_err (mm),h (cm),h_err (cm)\n")
        for _ in range(ROWS):
            values = (draw.uniform(20, 80), draw.uniform(5, 20), draw.uniform(2, 9))
            rows.write(",".join(f"{value:.4f},{value / 100:.5f}" for value in values) + "\n")
    command = f"{va} --table units.csv 'rho = m/(pi*r^2*h)"
    times = seconds(f"{command} -> kg/m^3' >va.csv", f"{command}' >peer.csv", runs=9)
    ours, bare = (
        numpy.loadtxt(name, delimiter=",", skiprows=1, usecols=(6, 7))
        for name in ("va.csv", "peer.csv")
    )
    agree("densities in kg/m^3", numpy.allclose(ours, 1e5 * bare, rtol=1e-9, atol=0))
    ratio = times[0] / times[1]
    report("table, without units", times, f"{ratio:.2f} times its time (at most 1.1)", ratio <= 1.1)


def everyday(va: str) -> None:
    kinds = (("smooth", formulas.SMOOTH, (0.5, 0.25)), ("rough", formulas.ROUGH, (100, 5)))
    for kind, members, targets in kinds:
        ratios = []
        for formula, pair, agrees in formulas.race(va, members):
            agree(formula, agrees)
            ratios.append(pair)
            print(f"  {formula:<45}{pair[0]:.2f} times its time, {pair[1]:.2f} at 1e-3", flush=True)
        median, worst = numpy.median(ratios, axis=0), numpy.max(ratios, axis=0)
        print(
            f"{kind + ' rows, uncertainties':<47}median {median[0]:.2f}, worst {worst[0]:.2f} "
            f"(at most {targets[0]}); at 1e-3 {median[1]:.2f} and {worst[1]:.2f} "
            f"(at most {targets[1]}){'' if all(worst <= targets) else '   MISSED'}"
        )


def column_mean(va: str) -> None:
    commands = []
    for count in (ROWS, ROWS // 10):
        x = numpy.random.default_rng(1).uniform(1, 2, count).round(4)
        Path(f"x{count}.csv").write_text("x,x_err\n" + "".join(f"{a},0.1\n" for a in x))
        commands.append(f"""{va} --json 'log(mean(read("x{count}.csv", "x")))'""")
        result = json.loads(output(commands[-1]))
        agree("the mean", abs(result["mean"] - math.log(x.mean())) < 1e-3 * result["deviation"])
    times = seconds(*commands, runs=5)
    ratio, memory = times[0] / times[1], megabytes(f"{commands[0]} >/dev/null")
    report(
        "column, a tenth",
        times,
        f"{ratio:.1f} times the time (at most 13); {memory:.0f} MB",
        ratio <= 13,
    )


def workbook(va: str) -> None:
    draw = random.Random(1)
    with xlsxwriter.Workbook("rows.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["m", "m_err", "r", "r_err", "h", "h_err"])
        for row in range(1, ROWS // 10 + 1):
            values = [round(draw.uniform(2, 9), 4) for _ in range(3)]
            sheet.write_row(row, 0, [x for value in values for x in (value, round(value / 100, 5))])
    command = f"{va} --table rows.xlsx 'rho = m/(pi*r^2*h)'"
    times = seconds(f"{command} >va.csv", f"{PEER} workbook rows.xlsx >peer.txt")
    ours = numpy.loadtxt("va.csv", delimiter=",", skiprows=1)[:, 0].sum()
    agree("the masses", math.isclose(ours, float(Path("peer.txt").read_text()), rel_tol=1e-12))
    ratio, memory = times[1] / times[0], megabytes(f"{command} >/dev/null")
    report(
        "workbook, openpyxl", times, f"{ratio:.1f} times faster (5); {memory:.1f} MB", ratio >= 5
    )


def long_sum(va: str) -> None:
    for name, count in (("sum.va", 100_000), ("tenth.va", 10_000)):
        terms = (f"{1 + i % 1000 / 1000:.3f} ± 0.1" for i in range(count))
        Path(name).write_text(f"log({' + '.join(terms)})\n")
    times = seconds(
        f"{va} --json <sum.va >va.json",
        f"{PEER} sum <sum.va >peer.json",
        f"{va} --json <tenth.va >/dev/null",
        runs=10,
    )
    ours, theirs = (json.loads(Path(name).read_text()) for name in ("va.json", "peer.json"))
    agree("the sum", all(abs(ours[key] - theirs[key]) < 1e-3 * ours["deviation"] for key in theirs))
    warm = seconds(f"{va} --json <sum.va >/dev/null", runs=10)[0]
    ratio, growth = times[1] / times[0], times[0] / times[2]
    report(
        "sum, uncertainties",
        times,
        f"{ratio:.1f} times faster (10), {times[1] / warm:.1f} in runs that follow each other; "
        f"{growth:.1f} times a tenth's time (at most 13)",
        ratio >= 10 and growth <= 13,
    )


def inverse_reference() -> dict[str, numpy.ndarray]:
    """SciPy's Sobol points, mirrored, with the first-order variance as a control."""
    centre = numpy.array(MATRIX, dtype=float)
    nominal, scale = numpy.linalg.inv(centre), 0.01 * numpy.abs(centre)
    points, cut = qmc.Sobol(centre.size, seed=1), norm.cdf(-5)
    first, second, batches, batch = 0.0, 0.0, 32, 2**14
    for _ in range(batches):
        noise = scale * norm.ppf(cut + (1 - 2 * cut) * points.random(batch)).reshape(batch, 10, 10)
        for error in (noise, -noise):
            offsets = numpy.linalg.inv(centre + error) - nominal
            first += offsets.mean(axis=0) / (2 * batches)
            second += (offsets**2 - (nominal @ error @ nominal) ** 2).mean(axis=0) / (2 * batches)
    second += (1 - 10 * norm.pdf(5) / (1 - 2 * cut)) * (nominal**2 @ scale**2 @ nominal**2)
    return {"mean": nominal + first, "deviation": numpy.sqrt(second - first**2)}


def inverse(va: str) -> None:
    matrix = json.dumps(MATRIX)
    times = seconds(
        f"{va} --json 'inv({matrix} ± 1%)' >va.json",
        f"{PEER} inverse {shlex.quote(matrix)} >peer.json",
    )
    truth = inverse_reference()
    ours, theirs = (
        max(
            numpy.max(
                abs(json.loads(Path(name).read_text())[key] - truth[key]) / truth["deviation"]
            )
            for key in truth
        )
        for name in ("va.json", "peer.json")
    )
    agree("the inverse", ours < 1e-2 and theirs < 1e-2)
    ratio = times[1] / times[0]
    report(
        "inverse, NumPy",
        times,
        f"{ratio:.0f} times faster (10); worst error {ours:.0e} deviations against {theirs:.0e}",
        ratio >= 10 and ours <= theirs,
    )


def fft(va: str) -> None:
    commands = [f"{va} 'fft(range(2^{order}) ± 0.1)' >fft{order}.txt" for order in (20, 17)]
    times = seconds(*commands, runs=5)
    n = 2**17
    result = json.loads(output(f"{va} --json 'fft(range({n}) ± 0.1)'"))
    bins = numpy.fft.fft(numpy.arange(n))
    agree(
        "the bins",
        numpy.allclose(result["mean"], numpy.stack([bins.real, bins.imag], 1), atol=1e-4),
    )
    agree(
        "their deviations",
        numpy.allclose(result["deviation"][1 : n // 2], 0.1 * math.sqrt(n / 2), 1e-5),
    )
    ratio, memory = times[0] / times[1], megabytes(commands[0])
    report(
        "FFT 2^20, 2^17",
        times,
        f"{ratio:.1f} times the time (at most 12); {memory:.0f} MB (under 1024)",
        ratio <= 12 and memory < 1024,
    )


def curve(va: str) -> None:
    commands = []
    for count in (1000, 10_000, 100_000):
        x = numpy.linspace(0, 10, count)
        y = 5 * numpy.exp(-0.3 * x) + 1 + numpy.random.default_rng(1).normal(0, 0.1, count)
        rows = "".join(f"{a:.6f},{b:.4f},0.1\n" for a, b in zip(x, y))
        Path(f"decay{count}.csv").write_text("x,y,y_err\n" + rows)
        Path(f"decay{count}.va").write_text(
            f'x, y = read("decay{count}.csv", "x", "y"); f(x, a, k, b) = a*exp(-k*x) + b\n'
            "fit_curve(f, x, y, [4, 0.5, 0])\n"
        )
        commands.append(f"{va} --json decay{count}.va")
        ours = json.loads(output(commands[-1]))
        theirs = json.loads(output(f"{PEER} decay decay{count}.csv"))
        # SciPy's covariance leaves out the residuals times the model's curvature.
        for key, allowed in (("nominal", 1e-4), ("deviation", 1e-2)):
            gap = numpy.subtract(ours[key], theirs[key]) / theirs["deviation"]
            agree(f"the fit's {key}", bool(numpy.all(abs(gap) < allowed)))
    times = seconds(commands[0], f"{PEER} decay decay1000.csv", *commands[1:], runs=5)
    ratio, growths = times[1] / times[0], (times[2] / times[0], times[3] / times[2])
    report(
        "fit, SciPy",
        times,
        f"{ratio:.1f} times faster (1); ten times the points take {growths[0]:.1f} and then "
        f"{growths[1]:.1f} times as long (at most 13)",
        ratio > 1 and max(growths) <= 13,
    )


def polynomials(va: str) -> None:
    """With errors in x, the slope falls by their share of the variance of x."""
    cases = (("line, a million", ROWS, 1, 0.0), ("parabola, measured x", 20_000, 2, 0.01))
    for work, count, degree, blur in cases:
        script = f"x = linspace(-5, 5, {count}); fit(x ± {blur}, (2*x + 1) ± 0.1, {degree})"
        command = f"{va} --json '{script}'"
        result, spread = json.loads(output(command)), numpy.linspace(-5, 5, count).var()
        deviation = math.hypot(0.1, 2 * blur) / math.sqrt(count * spread)
        slope = 2 * spread / (spread + blur**2)
        agree(work, abs(result["mean"][1] - slope) < 0.01 * deviation)
        agree(work, abs(result["deviation"][1] / deviation - 1) < 0.01)
        times = seconds(command, f"{va} --json '{script.replace(str(count), str(count // 10))}'")
        memory = megabytes(f"{command} >/dev/null 2>&1")
        report(work, times, f"answered, beside a tenth of the points; {memory:.0f} MB", True)


def pendulum(va: str) -> None:
    Path("pendulum.va").write_text(
        "a = 1 ± 0.02; w = 3.13 ± 0.01; c = 0.05 ± 0.005\n"
        "f(t, y) = [y[1], -w^2*sin(y[0]) - c*y[1]]\n"
        "ode(f, [a, 0], 10)[0]\n"
    )
    commands = f"{va} --json pendulum.va >va.json", f"{PEER} pendulum >peer.json"
    times = [seconds(commands[0], runs=30)[0], seconds(commands[1])[0]]
    truth = json.loads(output(f"{PEER} pendulum-reference"))
    ours, theirs = (
        max(abs(json.loads(Path(name).read_text())[key] - truth[key]) for key in truth)
        / truth["deviation"]
        for name in ("va.json", "peer.json")
    )
    agree("the pendulum", ours < 1e-6 and theirs < 0.2)
    ratio = times[1] / times[0]
    report(
        "pendulum, solve_ivp",
        times,
        f"{ratio:.0f} times faster (100); error {ours:.0e} deviations against {theirs:.0e}",
        ratio >= 100 and ours <= theirs,
    )


def main(va: str, folder: str, *names: str) -> None:
    benchmarks = {
        "start": start,
        "lines": lines,
        "table": table,
        "table-units": table_units,
        "formulas": everyday,
        "column": column_mean,
        "workbook": workbook,
        "sum": long_sum,
        "inverse": inverse,
        "fft": fft,
        "fit": curve,
        "polynomials": polynomials,
        "pendulum": pendulum,
    }
    command = shlex.quote(str(Path(va).resolve()))
    Path(folder).mkdir(parents=True, exist_ok=True)
    os.chdir(folder)
    print(f"{'':<22}{'va':>11}{'peer':>11}   ratio (target)")
    for name in names or benchmarks:
        benchmarks[name](command)


if __name__ == "__main__":
    main(*sys.argv[1:])
