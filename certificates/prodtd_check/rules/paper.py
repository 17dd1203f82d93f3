"""Rule `paper`: Algorithm 1 of He, Myrisiotis, Nie and Wan, step by step and within its error budgets.

For the regularised states, ‖ρ − σ‖₁ is within 4δ of g‖Y‖₁, where δ = 1 − ∏ fᵢ and g = ∏ (1 + fᵢ)/2, and the
optimum of the conic program lies between ‖Ỹ‖₁ and θ‖Ỹ‖₁.
"""

from fractions import Fraction
from functools import partial
from math import isqrt
from operator import add
from typing import Any

from .. import limits, reading, sharing
from ..errors import Rejected
from ..instance import Site
from ..matrix import Diagonal, Matrix
from ..record import Bounds, Record

BETA = Fraction(1, 1000)
THETA = 4 + 4 * Fraction(693148, 10**6)  # above 4 + 4 ln 2
SCALE = Fraction(10583, 100000)
TAU_SHARE = Fraction(1, 2000)  # nτ = TAU_SHARE·L
FIDELITY_SHARE = BETA / 16  # n·2^-p ≤ FIDELITY_SHARE·L²
ETA_SHARE = BETA / 40  # η = ETA_SHARE·L
GAP_SHARE = BETA / 8  # Ñ − OPT ≤ GAP_SHARE·L
GUARD_BITS = 64
HALF = Fraction(1, 2)


class Grid:
    """Multiples of 2^-bits, held as integers, so that sums and products over the sites keep their length."""

    def __init__(self, bits: int) -> None:
        self.bits, self.one = bits, 1 << bits

    def down(self, x: Fraction) -> int:
        return (x.numerator << self.bits) // x.denominator

    def up(self, x: Fraction) -> int:
        return -((-x.numerator << self.bits) // x.denominator)

    def value(self, x: int) -> Fraction:
        return Fraction(x, self.one)

    def product(self, factors: list[tuple[int, int]], up: bool) -> Fraction:
        """∏ x^copies, with x moved into [0, 1]. A product of n numbers moves by under n places, to the side asked."""
        total, carry = self.one, self.one - 1 if up else 0
        limits.spend(3 * sum(copies.bit_length() for _, copies in factors), self.bits, self.bits)
        limits.spend(20 * len(factors))
        for x, copies in factors:
            power = x = min(max(x, 0), self.one)
            for bit in f"{copies:b}"[1:]:
                power = (power * power + carry) >> self.bits
                if bit == "1":
                    power = (power * x + carry) >> self.bits
            total = (total * power + carry) >> self.bits
        return self.value(total)


def check(sites: list[Site], step: Any, record: Record) -> Bounds:
    reading.fields(step, "the step", "rule L tau mu eta p largest t sites")
    n, scale, p = _parameters(sites, step, record)
    grid = Grid(p + 2 * n.bit_length() + GUARD_BITS)
    largest = reading.integer(step["largest"], "largest", 0, len(sites) - 1)
    radius, eta, dimension = 1 << (grid.bits - p), ETA_SHARE * scale, max(site.size for site in sites)
    task = partial(_sites, scale, TAU_SHARE * scale / n, dimension, grid, radius, largest)
    pieces = sharing.pieces(sites, reading.items(step["sites"], "sites", len(sites)))
    enclosures, sums = [], [0] * 7
    for found, terms in sharing.each("Algorithm 1", record, task, pieces):
        enclosures += found
        sums = list(map(add, sums, terms))

    norms, omega_errors, x_errors, head, tails, variance, dual = map(grid.value, sums)
    t = reading.number(step["t"], "t")
    length = max(grid.bits, *map(int.bit_length, sums))
    limits.divide(24, length + limits.length(t), length + limits.length(t))
    record.at_most("paper.telescoping", "‖Ỹ − Y‖₁ ≤ η", norms * omega_errors + x_errors, eta)
    record.at_most("paper.primal-cone", "Σ Tr Ω̃a² ≤ t²", tails, t * t)
    record.at_most("paper.dual-variance", "Σ Var h ≤ 1", variance, 1)
    record.at_most("paper.gap", "primal − dual ≤ βL/8", head + t - dual, GAP_SHARE * scale)
    return _assemble(enclosures, grid, radius, scale, head + t, dual)


def _sites(
    scale: Fraction,
    tau: Fraction,
    dimension: int,
    grid: Grid,
    radius: int,
    largest: int,
    record: Record,
    start: int,
    sites: list[Site],
    witnesses: list[Any],
) -> tuple[list[tuple[int, int, int]], list[int]]:
    """For some of the sites: each one's enclosure of f with its copies, and their part of the seven sums."""
    shapes = {(site.held[0].rows, site.size): site.held[0] for site in sites}
    noises = {shape: state.unit() * (tau / state.cols) for shape, state in shapes.items()}
    floors, rest = {shape: state.unit() * (tau / dimension / 8) for shape, state in shapes.items()}, 1 - tau
    enclosures, sums = [], [0] * 7
    for index, (site, given) in enumerate(zip(sites, witnesses, strict=True), start):
        name, (rho, sigma) = site.name, site.held
        shape = rho.rows, rho.cols
        reading.fields(given, name, "k T omega x a S h")
        k = reading.integer(given["k"], f"k of {name}", 1, limits.BITS)
        read = [_hermitian(given[key], f"{key} of {name}", rho) for key in ("T", "omega", "x", "a", "S", "h")]
        longest = max(grid.bits, k, *(max(matrix.bits(), matrix.den.bit_length()) for matrix in read))
        limits.divide(16, longest, longest + rho.den.bit_length() + tau.denominator.bit_length())
        limits.spend(2000 + 60 * len(rho.re))
        limits.keep(4, grid.bits)
        transport, omega, x, tail, negative, h = read

        a, b = noises[shape].plus(rho, rest), noises[shape].plus(sigma, rest)
        moved, low, high = _fidelity(a, b, transport, k, grid, record, name)
        record.at_most("paper.precision", "the enclosure of f has width ≤ 2^-p / 2", 2 * (high - low), radius, name)
        enclosures.append((low, high, site.copies))

        record.require("paper.omega-trace", "Tr Ω̃ = 1", omega.trace() == 1, name)
        record.positive("paper.omega-floor", "Ω̃ ⪰ μ/8", omega - floors[shape], name)
        record.require("paper.x-trace", "Tr x̃ = 0", x.trace() == 0, name)
        if index == largest:
            record.at_most("paper.x-size", "L/2 ≤ ‖x̃‖₁", scale / 2, 2 * _largest_part(x), name)
        # Multiply Ω̃ − Ω by 2(1 + f) ≥ 2, and x̃ − x by 1 + f ≥ 1. Then put the enclosure's lower end in place of f.
        weight, norm = grid.value(2 * (grid.one + low)), grid.up(x.entry_norm())
        omega_error = grid.up((a + b + moved + moved.dagger()).plus(omega, -weight).entry_norm() / 2)
        omega_error += high - low + grid.up(transport.trace() / (1 << k))
        x_error = grid.up((b - a).plus(x, weight / 4).entry_norm() * 2) - (-(high - low) * norm >> grid.bits)
        terms = (norm, omega_error, x_error, *_conic(omega, x, tail, negative, h, grid, record, name))
        sums = [total + site.copies * term for total, term in zip(sums, terms, strict=True)]
    return enclosures, sums


def _parameters(sites: list[Site], step: Any, record: Record) -> tuple[int, Fraction, int]:
    """n, L and p, from the instance alone."""
    n = sum(site.copies for site in sites)
    scale = max(_largest_part(site.held[0] - site.held[1]) for site in sites) / 2
    limits.spend_on(4, scale, scale)
    tau = TAU_SHARE * scale / n
    p = (-(-n // (FIDELITY_SHARE * scale**2)) - 1).bit_length()
    derived = {"L": scale, "tau": tau, "mu": tau / max(site.size for site in sites), "eta": ETA_SHARE * scale}
    stated = {key: reading.number(step[key], key) for key in derived}
    limits.spend_on(12, scale, *stated.values())
    same = reading.integer(step["p"], "p", 0, limits.BITS) == p
    same &= all(abs(stated[key] - value) * 10**6 <= value for key, value in derived.items())
    record.require("paper.parameters", "the stated p, L, τ, μ and η = those of the instance, to 1 in 10^6", same)
    return n, scale, p


def _fidelity(
    a: Matrix, b: Matrix, transport: Matrix, k: int, grid: Grid, record: Record, name: str
) -> tuple[Matrix, int, int]:
    """aT̃, and the ends of an enclosure of f = Tr aT, where T ≻ 0 solves TaT = b.

    The square root is operator monotone, so these three tests give (1 − δ)T̃ ⪯ T ⪯ (1 + δ)T̃ for δ = 2^-k.
    """
    below, above = Fraction((1 << k) - 1, 1 << k), Fraction((1 << k) + 1, 1 << k)
    moved = a @ transport
    image = transport @ moved
    record.positive("paper.transport", "T̃ ⪰ 0", transport, name)
    record.positive("paper.fidelity-lower", "(1 − δ)² T̃aT̃ ⪯ b", b.plus(image, -(below**2)), name)
    record.positive("paper.fidelity-upper", "b ⪯ (1 + δ)² T̃aT̃", image * above**2 - b, name)
    overlap = moved.trace()
    return moved, grid.down(overlap * below), grid.up(overlap * above)


def _conic(
    omega: Matrix, x: Matrix, tail: Matrix, negative: Matrix, h: Matrix, grid: Grid, record: Record, name: str
) -> tuple[int, int, int, int]:
    """Tr(R + S), Tr Ω̃a² and Var h, rounded up, and Tr hx̃, rounded down. Centring a and solving for R make the
    two equations of the program hold, and Tr R = Tr S."""
    one = omega.unit()
    tail = tail.plus(one, -omega.inner(tail))
    weighted = omega @ tail
    positive = (x + negative).plus(weighted + weighted.dagger(), -HALF)
    record.positive("paper.primal-s", "S ⪰ 0", negative, name)
    record.positive("paper.primal-r", "R = x̃ + S − ½(Ω̃a + aΩ̃) ⪰ 0", positive, name)
    record.positive("paper.dual-upper", "h ⪯ I", one - h, name)
    record.positive("paper.dual-lower", "−I ⪯ h", one + h, name)
    variance = h.inner(omega @ h) - omega.inner(h) ** 2
    return 2 * grid.up(negative.trace()), grid.up(tail.inner(weighted)), grid.up(variance), grid.down(h.inner(x))


def _assemble(
    enclosures: list[tuple[int, int, int]], grid: Grid, radius: int, scale: Fraction, primal: Fraction, dual: Fraction
) -> Bounds:
    """The paper's f̃ is the lower end of each enclosure, and `radius` is its 2^-p."""
    eta, one = ETA_SHARE * scale, grid.one
    delta_hat = 1 - grid.product([(low - radius, copies) for low, _, copies in enclosures], up=False)
    g_hat = grid.product([((one + low + radius + 1) // 2, copies) for low, _, copies in enclosures], up=True)
    d_hat = SCALE * (4 * delta_hat + g_hat * (primal + eta))

    least = grid.product([(low, copies) for low, _, copies in enclosures], up=False)
    most = grid.product([(high, copies) for _, high, copies in enclosures], up=True)
    g = grid.product([((one + low) // 2, copies) for low, _, copies in enclosures], up=False)
    first_order = g * (dual / THETA - eta)
    lower = max(2 * scale, 1 - most, first_order / 6, first_order / 2 - 2 * (1 - least))
    root = grid.value(isqrt(int((1 - least**2) * one**2)) + 1)
    upper = min(root, 2 * (1 - least) + g_hat * (primal + eta) / 2) + 2 * TAU_SHARE * scale
    return Bounds(lower, min(upper, Fraction(1)), d_hat)


def _largest_part(a: Matrix) -> Fraction:
    """The largest |Re| or |Im| of an entry. It is at most ½‖A‖₁ when A is Hermitian and traceless."""
    limits.divide(2, a.bits(), a.den.bit_length())
    return Fraction(max(map(abs, a.re + a.im)), a.den)


def _hermitian(value: Any, what: str, state: Matrix) -> Matrix:
    """An exponent e, then a real matrix Z row by row, worth ((Z + Zᵀ) + i(Z − Zᵀ)) / 2^(e+1): always Hermitian.

    If the site's `state` is held by its diagonal, so is Z.
    """
    size, (bits, *z) = state.cols, reading.integers(value, what, len(state.re) + 1)
    if not 0 <= bits <= limits.BITS:
        raise Rejected(f"{what} must open with an exponent from 0 to {limits.BITS}")
    if isinstance(state, Diagonal):
        return Diagonal(1, size, z, [0] * size, 1 << bits)
    pairs = list(zip(z, [entry for j in range(size) for entry in z[j::size]], strict=True))
    return Matrix(size, size, [u + v for u, v in pairs], [u - v for u, v in pairs], 2 << bits)
