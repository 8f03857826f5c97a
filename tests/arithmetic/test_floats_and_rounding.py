"""Floats of any precision on the way in, and certified digits on the way out."""

import copy
import math
import pickle
import random
from contextlib import contextmanager
from decimal import Decimal
from fractions import Fraction

import mpmath
import numpy as np
import pytest
import sympy as sp
from flint import acb, arb, ctx
from hypothesis import given
from hypothesis import strategies as st
from oracles import agrees
from sympy import Rational as R

import bdexact as bd
from bdexact import x
from bdexact.arithmetic import digits as digits_module
from bdexact.arithmetic.constants import sign
from bdexact.arithmetic.digits import certify, certify_constant
from bdexact.arithmetic.reading import read_formula, read_number
from bdexact.core.balls import enclose, working_precision


@pytest.mark.parametrize(
    ("typed", "value"),
    [
        (sp.Float(2, 50) ** -30, R(1, 2**30)),
        (sp.Float(2, 50) ** -300, R(1, 2**300)),
        (mpmath.mpf(2) ** -30, R(1, 2**30)),
        (sp.Float(2**70, 40), 2**70),
        (mpmath.mpf(-(2**70)), -(2**70)),
        (sp.Float("0.1", 5), R(1, 10)),
        (sp.Float("-1e-5000", 3), -R(1, 10**5000)),
        (sp.Float(2.0**-30), R("9.313225746154785e-10")),
        (arb(0.25), R(1, 4)),
    ],
    ids=lambda value: type(value).__name__,
)
def test_floats_are_read_by_their_own_precision(typed, value):
    assert read_number(typed, "a") == value
    if isinstance(typed, sp.Float):
        assert read_formula(typed * x, "f") == value * x


@given(st.integers(1, 10**60), st.integers(-400, 400), st.integers(0, 40))
def test_a_decimal_comes_back_from_any_precision_that_holds_it(whole, exponent, spare):
    text, places = f"{whole}e{exponent}", len(str(whole)) + spare
    assert read_number(sp.Float(text, places), "a") == R(text)
    with mpmath.workdps(max(places, 15)):
        number = mpmath.mpf(text)
    assert read_number(number, "a") == R(text)


ODD = [
    sp.I,
    2**sp.I,
    sp.S(-1) ** R(1, 3),
    sp.log(1 - sp.sqrt(2), evaluate=False),
    sp.nan,
    sp.zoo,
    1j,
    np.complex128(1j),
]
ODD += [
    np.timedelta64(3, "s"),
    np.timedelta64(3, "ns"),
    np.datetime64("2020"),
    arb("1 +/- 100"),
    acb(1, 1),
    mpmath.mpc(1, 1),
]


@pytest.mark.parametrize("value", ODD, ids=str)
def test_what_is_not_one_real_number_is_an_input_error(value):
    for read in (lambda: read_number(value, "a"), lambda: sign(value), lambda: bd.Charlier(a=value)):
        with pytest.raises(bd.InputError):
            read()


def test_complex_formulas_are_input_errors():
    for formula in (sp.I * x, 2**sp.I * x, sp.S(-1) ** R(1, 3) * x, x + sp.zoo, sp.Symbol("A", commutative=False)):
        with pytest.raises(bd.InputError):
            read_formula(formula, "f")
    for value in (sp.I, sp.S(-2) ** sp.pi, 1j, None):
        with pytest.raises(bd.InputError):
            enclose(value)
    assert read_formula(sp.Poly(x**2 + 1), "f") == x**2 + 1


@given(st.integers(1, 10**30), st.integers(1, 10**30), st.integers(-2000, 2000), st.integers(1, 40))
def test_the_printed_digits_are_the_established_ones(top, bottom, exponent, digits):
    true = sp.Rational(top, bottom) * sp.S(10) ** exponent
    value = certify_constant(true, digits)
    mantissa = str(value).partition("e")[0].replace(".", "").lstrip("0")
    assert len(mantissa) == digits
    assert agrees(value, true, digits)
    assert agrees(sp.Float(str(value), digits + 5), true, digits)
    assert abs(mpmath.mpf(value) / mpmath.mpf(str(value)) - 1) < 10.0 ** -min(digits, 14)


def test_digits_that_cannot_be_reached_raise():
    for ball in (arb(1, 1e-5), arb(0, 1e-300), arb.nan()):
        with pytest.raises(bd.PrecisionError):
            certify(lambda ball=ball: [ball], 10)


def test_a_precision_changed_from_outside_never_gives_a_wrong_digit(monkeypatch):
    generator = random.Random(1)

    @contextmanager
    def disturbed(bits):
        with working_precision(generator.choice([bits, 2, 20, 53, 120, 128, 130, 132, 134, 136])):
            yield

    monkeypatch.setattr(digits_module, "working_precision", disturbed)
    monkeypatch.setattr(digits_module, "_MODERATE_EXPONENT", -1)  # integers would not notice
    refused = 0
    for _ in range(300):
        true = Fraction(generator.randrange(1, 10**50), generator.choice([7, 10**50 - 1, 3**200]))
        try:
            shown = Decimal(str(certify_constant(R(true), 40)))
        except bd.PrecisionError:
            refused += 1
            continue
        assert abs(Fraction(shown) - true) <= Fraction(10) ** (shown.adjusted() - 39)
    assert 0 < refused < 200


@given(st.integers(1, 60), st.integers(-30, 30), st.integers(-2, 2), st.integers(1, 80))
def test_rounding_near_a_power_of_ten(digits, exponent, offset, distance):
    true = Fraction(10) ** exponent * (1 + Fraction(offset, 10**distance))
    shown = Decimal(str(certify_constant(R(true), digits)))
    assert abs(Fraction(shown) - true) <= Fraction(10) ** (shown.adjusted() - digits + 1) * Fraction(51, 100)


def test_balls_are_pickled_exactly_at_any_precision():
    (ball,) = certify(lambda: [arb(-(10**12)).exp()], bd.Enclosure(50))
    matrix = bd.ehrenfest(2).continuous().transition_matrix(time=1, digits=bd.Enclosure(50))
    with ctx.workprec(10):
        loaded, copied = pickle.loads(pickle.dumps(ball)), copy.deepcopy(matrix)
    assert b"bdexact" not in pickle.dumps(matrix)
    for ours, theirs in [(ball, loaded), *zip(matrix.entries(), copied.entries(), strict=True)]:
        assert theirs.mid().man_exp() == ours.mid().man_exp()
        assert theirs.contains(ours) and theirs.rel_accuracy_bits() > 166


@given(st.fractions(), st.integers(-900, 900))
def test_doubles_are_right_to_the_last_place(fraction, exponent):
    true = fraction * Fraction(2) ** exponent
    with ctx.workprec(5):
        found = certify_constant(R(true), float)
    assert type(found) is float and abs(Fraction(found) - true) <= Fraction(math.ulp(found)) * Fraction(501, 1000)


def test_doubles_that_underflow_or_overflow():
    for tiny, double in ((sp.exp(-(10**12)), 0.0), (R(1, 10**320), 1e-320)):
        with pytest.warns(bd.BDExactWarning, match="underflow") as caught:
            assert certify_constant(tiny, np.float64) == double
        assert caught[0].filename == __file__
    with pytest.raises(bd.PrecisionError, match="too large"):
        certify_constant(-sp.exp(710), float)
    assert bd.Krawtchouk(N=2, p="1/2").polynomial(1, 1, digits=float) == 0.0
    assert bd.ehrenfest(4).discrete().probability(start=0, end=0, time=8, digits=float) == 65 / 512
