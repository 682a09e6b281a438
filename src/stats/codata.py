#!/usr/bin/env python3
"""Writes src/stats/codata_table.c from NIST's CODATA files. Needs NumPy.

usage: codata.py LISTING CORRELATIONS > src/stats/codata_table.c

LISTING is the complete ASCII listing of physics.nist.gov/constants. CORRELATIONS is a CSV file
with a header and the rows "quantity, quantity, r" for every pair that is correlated.

Almost every constant is a product of powers of a few adjusted ones, the bases. The powers are
found by regression on the correlations. They then give back the digits that the published values
and uncertainties lost in rounding, without which a ratio of two close relatives would be far off.
"""
import csv
import itertools
import sys
from collections.abc import Callable
from decimal import Decimal, getcontext
from typing import TypeAlias

import numpy as np
import numpy.typing as npt

Array: TypeAlias = npt.NDArray
Values = dict[str, Decimal]

getcontext().prec = 50
PI = sum(
    (
        Decimal(4) / (8 * i + 1)
        - Decimal(2) / (8 * i + 4)
        - Decimal(1) / (8 * i + 5)
        - Decimal(1) / (8 * i + 6)
    )
    / 16**i
    for i in range(45)
)
SURE_MATCH = 3e-10  # a formula that fits a value only more loosely may do so by chance
R_STEP = 1e-5  # of the published correlations

BASES = """fine-structure constant; Rydberg constant; electron mass in u; proton mass in u;
deuteron mass in u; helion mass in u; triton mass in u; alpha particle mass in u; neutron mass in u;
electron-muon mass ratio; muon mag. mom. anomaly; electron mag. mom. anomaly; tau energy equivalent;
Newtonian constant of gravitation; proton mag. mom. to Bohr magneton ratio;
deuteron mag. mom. to Bohr magneton ratio; triton mag. mom. to Bohr magneton ratio;
shielded helion mag. mom. to Bohr magneton ratio; shielded proton mag. mom. to Bohr magneton ratio;
neutron mag. mom. to Bohr magneton ratio; helion shielding shift; lattice parameter of silicon"""

SYMBOLS = """c speed of light in vacuum; h Planck constant; hbar reduced Planck constant;
e elementary charge; k Boltzmann constant; k_B Boltzmann constant; N_A Avogadro constant;
R molar gas constant; F Faraday constant; sigma Stefan-Boltzmann constant;
G Newtonian constant of gravitation; g standard acceleration of gravity;
g_n standard acceleration of gravity; atm standard atmosphere; eV electron volt;
alpha fine-structure constant; eps_0 vacuum electric permittivity;
epsilon_0 vacuum electric permittivity; mu_0 vacuum mag. permeability;
Z_0 characteristic impedance of vacuum; m_e electron mass; m_p proton mass; m_n neutron mass;
m_d deuteron mass; m_t triton mass; m_h helion mass; m_alpha alpha particle mass; m_mu muon mass;
m_tau tau mass; m_u atomic mass constant; u unified atomic mass unit; M_u molar mass constant;
R_inf Rydberg constant; a_0 Bohr radius; E_h Hartree energy; r_e classical electron radius;
r_p proton rms charge radius; lambda_C Compton wavelength; sigma_e Thomson cross section;
mu_B Bohr magneton; mu_N nuclear magneton; mu_e electron mag. mom.; mu_p proton mag. mom.;
mu_n neutron mag. mom.; g_e electron g factor; g_p proton g factor; a_e electron mag. mom. anomaly;
a_mu muon mag. mom. anomaly; gamma_e electron gyromag. ratio; gamma_p proton gyromag. ratio;
Phi_0 mag. flux quantum; G_0 conductance quantum; K_J Josephson constant;
R_K von Klitzing constant; G_F Fermi coupling constant; c_1 first radiation constant;
c_2 second radiation constant; b Wien wavelength displacement law constant; l_P Planck length;
m_P Planck mass; t_P Planck time; T_P Planck temperature"""


def items(text: str) -> list[str]:
    return [item.strip() for item in text.split(";")]


def exact_candidates(value: Values) -> list[Decimal]:
    """What the values printed with "..." are, but for a reciprocal and a power of ten."""
    c, h, e = (
        value["speed of light in vacuum"],
        value["Planck constant"],
        value["elementary charge"],
    )
    k, n = value["Boltzmann constant"], value["Avogadro constant"]
    josephson = value["conventional value of Josephson constant"] * h / (2 * e)
    klitzing = h / e**2 / value["conventional value of von Klitzing constant"]

    def wien(power: int) -> Decimal:
        x = Decimal(power)
        for _ in range(100):
            x = power * (1 - (-x).exp())
        return x

    hbar, ice, atm = h / (2 * PI), k * Decimal("273.15"), value["standard atmosphere"]
    return [
        c,
        c * c,
        e,
        h,
        k,
        hbar,
        hbar / e,
        hbar * c / e,
        h / e,
        h / k,
        k / e,
        h * c,
        h * c / e,
        h * c / k,
        h / c,
        h / c**2,
        e / c**2,
        k / c**2,
        h / (2 * e),
        h / e**2,
        h / (2 * e**2),
        n * e,
        n * k,
        n * h,
        2 * h * c**2,
        2 * PI * h * c**2,
        ice,
        ice / atm,
        n * ice,
        n * ice / atm,
        2 * PI**5 * k**4 / (15 * h**3 * c**2),
        h * c / k / wien(5),
        wien(3) * k / h,
        josephson,
        klitzing,
        josephson / klitzing,
        josephson**2 / klitzing,
    ]


def complete(name: str, printed: Decimal, candidates: list[Decimal]) -> Decimal:
    step = Decimal(1).scaleb(int(printed.as_tuple().exponent))
    for candidate in candidates + [1 / x for x in candidates]:
        scaled = candidate.scaleb(printed.adjusted() - candidate.adjusted())
        if printed <= scaled < printed + step:
            return scaled
    sys.exit(f"no formula gives the {name}")


def read_listing(path: str) -> tuple[Values, Values, dict[str, str]]:
    lines = open(path, encoding="ascii").read().split("-----\n")[-1].splitlines()
    rows = [
        [line[a:b].strip() for a, b in ((0, 60), (60, 85), (85, 110), (110, None))]
        for line in lines
        if line.strip()
    ]
    value = {row[0]: Decimal(row[1].replace(" ", "").replace("...", "")) for row in rows}
    candidates = exact_candidates(value)
    value.update(
        {row[0]: complete(row[0], value[row[0]], candidates) for row in rows if "..." in row[1]}
    )
    error = {row[0]: Decimal(row[2].replace(" ", "")) for row in rows if "exact" not in row[2]}
    return value, error, {row[0]: row[3] for row in rows}


def read_correlations(path: str, value: Values) -> tuple[Array, list[str], dict[str, int]]:
    """Those of the relative errors, and each quantity's row. A quantity that is listed under two
    names has its correlations under one of them."""
    pairs = list(csv.reader(open(path, encoding="utf-8")))[1:]
    listed = {name for pair in pairs for name in pair[:2]}
    twins = {value[name]: name for name in value if name in listed}
    names = [name for name in value if name in listed or value[name] not in twins]
    index = {name: names.index(name if name in names else twins[value[name]]) for name in value}
    r = np.eye(len(names))
    for a, b, number in pairs:
        r[index[a], index[b]] = r[index[b], index[a]] = float(number)
    sign = [1 if value[name] > 0 else -1 for name in names]
    return r * np.outer(sign, sign), names, index


def regress(r: Array, bases: list[int]) -> Array:
    """Each constant on the fewest bases that explain all its correlations with them."""
    among, slopes = r[np.ix_(bases, bases)], np.zeros((len(r), len(bases)))
    for i in range(len(r)):
        kept = list(range(len(bases)))
        slopes[i] = np.linalg.solve(among, r[bases, i])
        for drop in np.argsort(np.abs(slopes[i])):
            trial = [k for k in kept if k != drop]
            fit = np.linalg.lstsq(among[:, trial], r[bases, i], rcond=None)[0]
            if np.abs(among[:, trial] @ fit - r[bases, i]).max() < 1.5 * R_STEP:
                kept = trial
                slopes[i] = 0
                slopes[i, kept] = fit
    return slopes


def choose_bases(r: Array, index: dict[str, int]) -> list[int]:
    bases = [index[name] for name in items(BASES)]
    for i in range(len(r)):
        if 1 - r[i, bases] @ np.linalg.solve(r[np.ix_(bases, bases)], r[bases, i]) > 100 * R_STEP:
            bases.append(i)
    return bases


def find_powers(slopes: Array, bases: list[int], relative: Array) -> tuple[Array, Array]:
    """A power that is near a small whole number, or a half, is taken to be that."""
    powers = slopes * relative[:, None] / relative[bases]
    near = np.where(np.abs(powers) < 1, np.round(2 * powers) / 2, np.round(powers))
    is_simple = (np.abs(powers - near) < 0.06 * np.abs(near)) & (np.abs(near) < 10)
    return np.where(is_simple, near, powers), is_simple


def settle(solve: Callable[[Array], Array], blur: Array, is_kept: Array) -> Array:
    """Calls solve(pull), which gives each figure's relative change from its published value,
    pulling harder on those that do not yet round to it."""
    pull = np.where(is_kept, 1e5, 1) / blur
    for _ in range(200):
        change = solve(pull)
        is_out = np.abs(change) > 0.995 * blur
        if not is_out.any():
            return np.where(is_kept, 0, change)
        pull[is_out] *= 1.2
    return sys.exit("the published figures do not agree with each other")


def refine(slopes: Array, bases: list[int], relative: Array, blur: Array, is_kept: Array) -> Array:
    """The unrounded relative uncertainties that agree best with the simple powers."""
    powers, is_simple = find_powers(slopes, bases, relative)
    unit = np.eye(len(relative))
    ties = [(i, k) for i, k in zip(*np.nonzero(is_simple)) if i != bases[k]]
    weights = np.array([abs(slopes[i, k]) / R_STEP for i, k in ties])
    left = np.array([unit[i] - unit[bases[k]] for i, k in ties]) * weights[:, None]
    right = np.log([powers[i, k] / slopes[i, k] for i, k in ties]) * weights - left @ np.log(
        relative
    )

    def solve(pull: Array) -> Array:
        return np.expm1(
            np.linalg.lstsq(
                np.vstack([left, np.diag(pull)]), np.concatenate([right, 0 * pull]), rcond=None
            )[0]
        )

    return relative * (1 + settle(solve, blur, is_kept))


def factor_finder(value: Values) -> Callable[[Decimal, float], Decimal | None]:
    """Gives a function that finds the simplest product of known numbers with a given logarithm."""

    def products(*factors: tuple[Decimal | int, range]) -> tuple[Array, Array, list[Decimal]]:
        exponents = np.array(list(itertools.product(*(span for _, span in factors))))
        logs = [Decimal(number).ln() for number, _ in factors]
        rough = exponents @ np.array([float(x) for x in logs])
        order = np.argsort(rough)
        return exponents[order], rough[order], logs

    wide, once = range(-6, 7), range(-1, 2)
    units = products(
        (value["Planck constant"], wide),
        (value["speed of light in vacuum"], wide),
        (value["elementary charge"], wide),
        (value["Boltzmann constant"], range(-2, 3)),
        (value["Avogadro constant"], once),
    )
    numbers = products(
        (PI, range(-4, 5)),
        (2, wide),
        (3, once),
        (1000, wide),
        (1 + value["electron mag. mom. anomaly"], once),
        (1 + value["muon mag. mom. anomaly"], once),
    )

    def find(log: Decimal, within: float) -> Decimal | None:
        rest = float(log) - units[1]
        low = np.asarray(np.searchsorted(numbers[1], rest - (within + 2e-13)))
        high = np.asarray(np.searchsorted(numbers[1], rest + (within + 2e-13)))
        found = [
            np.concatenate([units[0][i], numbers[0][k]])
            for i in np.nonzero(high > low)[0]
            for k in range(low[i], high[i])
        ]
        best = min(found, key=lambda exponents: np.abs(exponents).sum(), default=None)
        return (
            None
            if best is None
            else sum((int(n) * x for n, x in zip(best, units[2] + numbers[2])), Decimal(0))
        )

    return find


def unround(
    value: Values, names: list[str], bases: list[int], powers: Array, is_kept: Array
) -> tuple[list[Decimal], Array]:
    """The values with more digits, so that a product of powers of the bases is just that; and
    for the rest, the relative deviation that the rounding of the printed values leaves."""
    logs = [abs(value[name]).ln() for name in names]
    blur = np.array([0.5 / int("".join(map(str, value[name].as_tuple().digits))) for name in names])
    find, rows, found = factor_finder(value), [], []
    whole = np.round(powers)
    for i, row in enumerate(whole):
        within = blur[i] + np.abs(row) @ blur[bases]
        if np.abs(row - powers[i]).max() > 0.01 or not row.any() or within > SURE_MATCH:
            continue
        rest = logs[i] - sum(Decimal(power) * logs[base] for power, base in zip(row, bases))
        factor = find(rest, within)
        if factor is not None:
            rows.append(i)
            found.append(float(factor - rest))
    left, gaps = whole[rows] * blur[bases], np.array(found)

    def solve(pull: Array) -> Array:
        return gaps + left @ np.linalg.lstsq(left * pull[:, None], -gaps * pull, rcond=None)[0]

    changes = dict(zip(rows, settle(solve, blur[rows], is_kept[rows])))
    print(f"{len(rows)} of {len(names)} values follow from the bases", file=sys.stderr)
    rounding = np.sqrt((blur**2 + powers**2 @ blur[bases] ** 2) / 3)
    rounding[rows + bases] = 0
    return [
        value[name] * (1 + Decimal(changes.get(i, 0.0))) for i, name in enumerate(names)
    ], rounding


def group_bases(r: Array, bases: list[int]) -> tuple[list[int], Array]:
    """The bases with each correlated set together, and the number of each one's set."""
    reach = r[np.ix_(bases, bases)] != 0
    for _ in bases:
        reach = reach @ reach
    first = reach.argmax(axis=1)
    order = np.argsort(first, kind="stable")
    return [bases[k] for k in order], np.unique(first[order], return_inverse=True)[1]


def model(
    value: Values, error: Values, path: str
) -> tuple[dict[str, tuple[Array, float]], Array, Array]:
    """Each constant's powers and rounding, and the bases' loadings and groups. Refines `value`."""
    r, names, index = read_correlations(path, {name: value[name] for name in error})
    relative = np.array([float(error[name] / abs(value[name])) for name in names])
    blur = np.array([0.5 / int("".join(map(str, error[name].as_tuple().digits))) for name in names])
    bases, groups = group_bases(r, choose_bases(r, index))
    slopes = regress(r, bases)
    is_kept = np.zeros(len(names), bool)  # a base that stands alone stays as it is published
    is_kept[bases] = np.bincount(groups)[groups] == 1
    follows = (slopes[:, is_kept[bases]] != 0).any(axis=1)
    refined = refine(slopes, bases, relative, blur * np.where(follows, 2, 1), is_kept)
    powers = find_powers(slopes, bases, refined)[0]
    factor = np.linalg.cholesky(r[np.ix_(bases, bases)]) * refined[bases][:, None]
    loadings = powers @ factor
    found = np.linalg.norm(loadings, axis=1)
    worst_u = (np.abs(found / relative - 1) / blur / 2).max()
    worst_r = np.abs(loadings @ loadings.T / np.outer(found, found) - r).max()
    print(
        f"{len(bases)} bases; uncertainties within {worst_u:.2f} of their last digit, "
        f"correlations within {worst_r:.1e}",
        file=sys.stderr,
    )
    if worst_u > 0.6 or worst_r > 20 * R_STEP:
        sys.exit("the model does not give the published figures")
    values, rounding = unround(value, names, bases, powers, is_kept)
    value.update({name: values[i] for name, i in index.items()})
    return {name: (powers[i], rounding[i]) for name, i in index.items()}, factor, groups


def write_array(declaration: str, entries: list[str], per_line: int) -> None:
    print(f"\nconst {declaration} = {{")
    for i in range(0, len(entries), per_line):
        print("    " + " ".join(entry + "," for entry in entries[i : i + per_line]))
    print("};")


def main(listing: str, correlations: str) -> None:
    value, error, units = read_listing(listing)
    powers, factor, groups = model(value, error, correlations)
    terms: list[str] = []
    constants, bases = [], []

    def add_terms(row: Array) -> str:
        new = [f"{{{k}, {x:.9g}}}" for k, x in enumerate(row) if x]
        for start in range(len(terms) + 1):
            if terms[start : start + len(new)] == new:
                return f"{start}, {len(new)}"
        terms.extend(new)
        return f"{len(terms) - len(new)}, {len(new)}"

    for row, group in zip(factor, groups):
        bases.append(f"{{{add_terms(row)}, {group}}}")
    for name, number in value.items():
        row, rounding = powers.get(name, ([], 0))
        constants.append(
            f'{{"{name}", "{units[name]}", {float(number)!r}, {rounding:.2g}, '
            f"{add_terms(row)}}}"
        )
    symbols = [
        f'{{"{symbol}", {list(value).index(name)}}}'
        for symbol, name in (item.split(" ", 1) for item in items(SYMBOLS))
    ]
    print(
        "/* Generated by src/stats/codata.py from the 2022 CODATA recommended values and their\n"
        " * correlations, as published by NIST (physics.nist.gov/constants). Do not edit. */\n"
        '#include "stats/codata.h"\n\n// clang-format off'
    )
    write_array("CodataConstant codata_constants[CODATA_CONSTANTS]", constants, 1)
    write_array("CodataSymbol codata_symbols[CODATA_SYMBOLS]", symbols, 5)
    write_array("CodataBase codata_bases[CODATA_BASES]", bases, 6)
    write_array("CodataTerm codata_terms[]", terms, 4)
    print(
        f"\n_Static_assert(CODATA_CONSTANTS == {len(constants)} && CODATA_SYMBOLS == "
        f'{len(symbols)} && CODATA_BASES == {len(bases)}, "the counts in codata.h");'
    )


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    main(*sys.argv[1:])
