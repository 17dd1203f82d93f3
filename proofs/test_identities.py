"""SymPy proves the identities that Algorithm 1 and its rule rely on. Each has a control: a near miss that must fail.

Identities in noncommuting symbols hold in every dimension. The others are for matrices with general entries, in the
dimensions that each test names.
"""

import pytest
import sympy as sp
from sympy import I, Rational, eye, kronecker_product

from prodtd_check.rules.paper import THETA


def general(name, size):
    """A matrix and its adjoint. Taking the conjugates as further unknowns only makes an identity stronger."""
    return tuple(sp.Matrix(size, size, sp.symbols(f"{name}{mark}:{size * size}")) for mark in ("", "_"))


def vanishes(x):
    return all(sp.expand(entry) == 0 for entry in (x if isinstance(x, sp.MatrixBase) else [x]))


def test_theta_is_rounded_up():
    """A partial sum of the series for exp(θ/4 − 1) is already above 2."""

    def shown_above(theta):
        return sum((theta / 4 - 1) ** k / sp.factorial(k) for k in range(20)) > 2

    assert shown_above(Rational(THETA))
    assert not shown_above(Rational(THETA) - Rational(4, 10**6))


def test_the_bisector_formula():
    """With B = TA, a = AA* and b = TaT, the paper's (A + B)(A + B)* is a + b + aT + Ta."""
    root, root_star, t = sp.symbols("A A_star T", commutative=False)
    a = root * root_star
    bisector = (root + t * root) * (root_star + root_star * t)
    assert vanishes(bisector - (a + t * a * t + a * t + t * a))
    assert not vanishes(bisector - (a + t * a * t + 2 * a * t))


def test_the_fidelity_checks_compare_squares():
    """For A = √a, A(TaT)A is the square of ATA."""
    root, t = sp.symbols("A T", commutative=False)
    assert vanishes(root * (t * root**2 * t) * root - (root * t * root) ** 2)
    assert not vanishes(root * (root**2 * t * t) * root - (root * t * root) ** 2)


def test_the_polar_form_of_the_transport():
    """T = EUC⁻¹ takes a = CC* to b = EE* when U is unitary."""
    c, c_star, e, e_star, u = sp.symbols("C C_star E E_star U", commutative=False)
    t, t_star = e * u * c**-1, c_star**-1 * u**-1 * e_star
    assert vanishes(t * c * c_star * t_star - e * e_star)
    assert not vanishes(t * c_star * c * t_star - e * e_star)


def test_the_closed_form_for_qubits():
    """With r² det a = det b, f² = Tr ab + 2r det a and T = (b + r adj a)/f: TaT = b and Tr aT = f."""
    (a, _), (b, _), r = general("a", 2), general("b", 2), sp.Symbol("r")
    scaled, f_squared = b + r * a.adjugate(), (a * b).trace() + 2 * r * a.det()
    assert vanishes(scaled * a * scaled - f_squared * b - (r**2 * a.det() - b.det()) * a.adjugate())
    assert vanishes((a * scaled).trace() - f_squared)
    assert not vanishes((a * (b + r * a)).trace() - f_squared)


@pytest.mark.parametrize("n", [2, 3])
def test_the_product_form_of_the_first_order_part(n):
    """For qubits, X₁ = Σᵢ (ρᵢ − σᵢ) ⊗ the others' c²Ω. A purification is U ± V, and UU* = c²Ω."""
    (us, u_stars), (vs, v_stars) = (zip(*(general(f"{name}{i}x", 2) for i in range(n)), strict=True) for name in "uv")

    def single(centres, tangents):
        terms = [kronecker_product(*centres[:i], tangents[i], *centres[i + 1 :]) for i in range(n)]
        return sum(terms[1:], terms[0])

    def truncated(sign):
        ket = kronecker_product(*us) + sign * single(us, vs)
        return ket * (kronecker_product(*u_stars) + sign * single(u_stars, v_stars))

    local = list(zip(us, u_stars, vs, v_stars, strict=True))
    centres = [u * u_star for u, u_star, _, _ in local]
    product_form = single(centres, [(u + v) * (us_ + vs_) - (u - v) * (us_ - vs_) for u, us_, v, vs_ in local])
    assert vanishes(truncated(1) - truncated(-1) - product_form)
    assert not vanishes(truncated(1) - truncated(-1) - product_form / 2)


@pytest.mark.parametrize("size", [2, 3])
def test_centring_solves_the_equations_of_the_conic_program(size):
    """If Tr Ω = 1 and a is centred, the tail is traceless, and its pairing with h ignores a shift of h."""
    (omega, _), (given, _), (h, _), shift = general("w", size), general("a", size), general("h", size), sp.Symbol("c")
    omega[0, 0] += 1 - omega.trace()
    a = given - (omega * given).trace() * eye(size)
    tail, shifted = (omega * a + a * omega) / 2, h - shift * eye(size)
    assert vanishes(tail.trace())
    assert vanishes((h * tail).trace() - (omega * (shifted * a + a * shifted)).trace() / 2)
    assert not vanishes((omega * given).trace())


@pytest.mark.parametrize("size", [2, 3, 4])
def test_the_score_in_the_eigenbasis_of_omega(size):
    (x, _), weights = general("x", size), sp.symbols(f"p:{size}", positive=True)
    omega, score = sp.diag(*weights), sp.Matrix(size, size, lambda r, s: 2 * x[r, s] / (weights[r] + weights[s]))
    assert vanishes(((omega * score + score * omega) / 2 - x).applyfunc(sp.cancel))
    assert not vanishes((omega * score - x).applyfunc(sp.cancel))


@pytest.mark.parametrize("size", [2, 3, 4])
def test_a_packed_matrix_is_hermitian_and_keeps_trace_and_norm(size):
    z = sp.Matrix(size, size, sp.symbols(f"z:{size * size}", real=True))
    h = (z + z.T + I * (z - z.T)) / 2
    assert vanishes(h - h.H)
    assert vanishes(h.applyfunc(lambda x: sp.re(x) + sp.im(x)) - z)
    assert vanishes(h.trace() - z.trace())
    assert vanishes((h * h).trace() - (z * z.T).trace())
    assert not vanishes(h - h.T)
