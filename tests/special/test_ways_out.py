"""doit, simplify, evalf, float, lambdify, diff and limit give the digits that they show, or raise."""

import pickle

import mpmath
import pytest
import sympy as sp
from flint import arb, fmpq
from hypothesis import given
from hypothesis import strategies as st
from sympy import Rational as R

import bdexact as bd
from bdexact import BasicHypergeometric, Hypergeometric, Pochhammer, QBinomial, QPochhammer, n, x
from bdexact.arithmetic.domains import BALLS, RATIONALS
from bdexact.special.pochhammer import unfold

a, b, c, q, z, N = sp.symbols("a b c q z N")
HALF = R(1, 2)


def is_close(found, true, tolerance=1e-14):
    return abs(sp.sympify(found) - true) <= abs(true) * tolerance


@pytest.mark.parametrize("tenth", [0.1, "0.1", "1/10", sp.Float("0.1", 30), mpmath.mpf("0.1"), fmpq(1, 10)], ids=repr)
def test_floats_and_text_in_a_series_that_cancels(tenth):
    legendre = sp.legendre(80, R(4, 5))
    vandermonde = sp.prod((1 - R(1, 3) / R(1, 10) * HALF**j) / (1 - R(1, 3) * HALF**j) / 10 for j in range(40))
    for series, true in [
        (Hypergeometric([-80, 81], [1], tenth), legendre),
        (Hypergeometric([-n, n + 1], [1], tenth).subs(n, 80), legendre),
        (BasicHypergeometric([2**40, tenth], ["1/3"], HALF, HALF), vandermonde),
    ]:
        ways = [
            series.doit(),
            sp.simplify(series),
            sp.expand_func(series),
            series.rewrite(sp.Sum).doit(),
            float(series),
        ]
        assert all(is_close(value, true) for value in [*ways, sp.lambdify([], series, "mpmath")()])
        assert is_close(series.evalf(30), true, 1e-29)


def test_floats_beside_symbols_and_put_in_for_them():
    assert Hypergeometric([-80, 81], [1], 0.1 * z).doit().subs(z, 1) == sp.legendre(80, R(4, 5))
    polynomial = bd.QRacah(N=30).polynomial(n, x)
    point = {a: "1e-30", b: "0.6", sp.Symbol("d"): "0.3", q: "0.3", n: "25", x: "26"}
    true = polynomial.subs({symbol: R(text) for symbol, text in point.items()}).doit()
    floats = {symbol: float(text) for symbol, text in point.items()}
    assert is_close(polynomial.subs(floats).evalf(), true)
    assert is_close(polynomial.evalf(subs=floats), true, 1e-12)
    assert is_close(sp.lambdify(list(point), polynomial, "mpmath")(*floats.values()), true)


def test_rounded_powers_of_the_base_are_recognised_and_other_roundings_refused():
    def hahn(q, a, b):
        return BasicHypergeometric([q**-25, a * b * q**24, q**-26], [a, q**-30], q, q)

    assert is_close(hahn(0.3, 0.25, 0.2).doit(), hahn(R("0.3"), R(1, 4), R(1, 5)).doit(), 1e-12)
    with pytest.raises(bd.PrecisionError, match="rounding"):
        BasicHypergeometric([0.37**-20], [], 0.37, 0.37**15).doit()  # 0, if the argument is meant as q^15


def test_text_is_parsed_and_odd_arguments_are_refused():
    assert Pochhammer("a + 1", "2n") == Pochhammer(a + 1, 2 * n)
    for odd in ("__import__('os').getcwd()", None, [1], arb("1 +/- 1"), x > 1):
        with pytest.raises(bd.InputError):
            Pochhammer(odd, n)
    with pytest.raises(bd.InputError, match="two lists"):
        Hypergeometric("12", [1], 1)


FAMILIES = [
    bd.QHahn(N=30, a="1/3", b="1/5", q="3/7"),
    bd.QRacah(N=30, a="1e-20", b="3/5", d="1/3", q="3/7"),
    bd.Racah(N=30, a="100/3", b="1/3", d="4/3"),
    bd.LittleQJacobi(a="1/3", b="1/5", q="3/7"),
    bd.QMeixner(b="1/3", c="2/3", q="3/7"),
    bd.Hahn(N=30, a="4/3", b="7/3").reflected(),
]


@pytest.mark.parametrize("family", FAMILIES, ids=lambda family: family.name)
def test_lambdify_of_what_families_return(family):
    for name, indices in [("polynomial", (n, x)), ("stationary", (x,)), ("dn_squared", (n,))]:
        function = sp.lambdify(indices, getattr(family, name)(*indices), "mpmath")
        for point in ((25, 26), (30, 30), (0, 3)):
            point = point[: len(indices)]
            assert is_close(function(*point), getattr(family, name)(*point, digits=20), 1e-12)


def test_lambdify_at_a_pole_and_with_a_long_exponent():
    with pytest.raises(bd.BDExactError, match="pole"):
        sp.lambdify(n, Pochhammer(2, n), "mpmath")(-3)
    function = sp.lambdify(x, QPochhammer(54**x, HALF, 2), "mpmath")
    assert is_close(function(0.7123456789012), (1 - 54**0.7123456789012) * (1 - 54**0.7123456789012 / 2))


def test_evalf_at_a_pole():
    for pole in (Hypergeometric([-3], [-1], 1), Pochhammer(2, -300), QPochhammer(HALF, HALF, -300)):
        assert pole.evalf() is pole.n() is sp.N(pole) is pole.doit() is sp.zoo


def test_each_part_of_a_complex_value_has_its_digits():
    series = Hypergeometric([-40, 41], [1], R(1, 10) + sp.I / 10**60)
    for found, true in zip(series.evalf(20).as_real_imag(), sp.expand(series.doit()).as_real_imag(), strict=True):
        assert is_close(found, true, 1e-19)


def _by_pascal(top, count, base):
    row = [1] + [0] * max(count, 0)
    for _ in range(abs(top)):
        for j in range(count, 0, -1) if top > 0 else range(1, count + 1):
            row[j] = row[j - 1] + base**j * row[j] if top > 0 else (row[j] - row[j - 1]) / base**j
    return row[count] if count >= 0 else 0


@pytest.mark.parametrize("root", [-1, -1.0, sp.I, sp.exp(4 * sp.pi * sp.I / 5), (sp.sqrt(3) * sp.I - 1) / 2], ids=str)
def test_q_binomials_at_roots_of_unity(root):
    for top, count in [(12, 5), (13, 6), (9, 9), (7, 0), (-4, 7), (5, 8), (5, -1), (300, 2)]:
        true = _by_pascal(top, count, complex(root))
        call = QBinomial(top, count, root)
        assert abs(complex(call.evalf()) - true) < 1e-9 and abs(complex(call.doit()) - true) < 1e-9
        assert abs(QBinomial(top, count, q).doit().subs(q, R(9, 10)) - _by_pascal(top, count, 0.9)) < 1e-9
    assert RATIONALS.function(QBinomial(x, 2, q), (x,), {q: sp.S(-1)})(300) == 150


@given(st.integers(-2, 2), st.integers(-4, 4), st.integers(-2, 2), st.integers(-4, 4))
def test_binomials_mean_the_same_exactly_compiled_and_unfolded(slope, start, other_slope, other_start):
    for top, count in [(slope * x + start, other_slope * x + other_start), (x + start, x + start)]:
        for formula in (sp.binomial(top, count), QBinomial(top, count, HALF)):
            for state in range(6) if formula is not sp.zoo else ():  # as sympy makes binomial(−1, x)
                true = formula.subs(x, state)
                assert RATIONALS.expression(RATIONALS.function(formula, (x,), {})(state)) == true
                assert BALLS.function(formula, (x,), {})(state).contains(fmpq(true.p, true.q))
                assert unfold(formula).subs(x, state) == true
                assert true == 0 or count.subs(x, state) >= 0


def test_the_expectation_of_a_binomial_with_a_negative_corner():
    chain, function = bd.ehrenfest(4).discrete(), sp.binomial(x - 2, x - 2)
    assert chain.expectation(function, start=0, time=3) == R(3, 8)
    assert is_close(chain.expectation(function, start=0, time=3, digits=20), R(3, 8))
    mean = 2 - 2 * sp.exp(-1)  # of a Poisson law
    found = bd.Charlier(a=2).continuous().expectation(function, start=0, time=1, digits=20)
    assert is_close(found, (1 - (1 + mean) * sp.exp(-mean)).evalf(20))


@pytest.mark.parametrize("point", [HALF, R(-2, 3), 0], ids=str)
@pytest.mark.parametrize("start", [q, R(1, 3), 2 * q + 3, sp.S(1) + q - HALF], ids=str)
def test_derivatives_of_infinite_products(start, point):
    first = sp.lambdify(q, start, "mpmath")
    for order in (1, 2):
        derivative = QPochhammer(start, q, sp.oo).diff(q, order)
        with mpmath.workdps(30):
            true = mpmath.diff(
                lambda q: mpmath.fprod(1 - first(q) * q**j for j in range(250)), mpmath.mpmathify(point), order
            )
            assert abs(derivative.subs(q, point).evalf(25) - true) <= abs(true) * 1e-22 + 1e-28
    assert pickle.loads(pickle.dumps(derivative)) == derivative


def test_limits_term_by_term():
    charlier, k = bd.Charlier().polynomial(n, x), sp.Symbol("k")
    assert sp.limit(bd.Krawtchouk(p=a / N).polynomial(n, x), N, sp.oo) == charlier
    assert sp.expand(sp.limit(bd.Krawtchouk(p=a / N).polynomial(2, x), N, sp.oo) - charlier.subs(n, 2).doit()) == 0
    hahn = sp.limit(BasicHypergeometric([q**-n, q ** (a + b + n - 1), q**-x], [q**a, q**-N], q, q), q, 1, "-")
    assert hahn == bd.Hahn().polynomial(n, x)
    assert sp.limit(QPochhammer(q**a, q, n) / (1 - q) ** n, q, 1, "-") == Pochhammer(a, n)
    assert sp.limit(Pochhammer(a, n), a, 0).subs(n, 0) == 1
    assert sp.limit(Pochhammer(N + a, n) / N**n, N, sp.oo) == 1
    assert sp.limit(QPochhammer(a, HALF, n), n, sp.oo) == QPochhammer(a, HALF, sp.oo)
    assert sp.limit(QBinomial(n, k, q), q, 1) == sp.binomial(n, k)


@pytest.mark.long
def test_a_limit_in_the_index():
    assert sp.limit(Pochhammer(HALF, n) * sp.sqrt(n) / sp.factorial(n), n, sp.oo) == 1 / sp.sqrt(sp.pi)


@pytest.mark.parametrize(
    ("series", "near"),
    [
        (BasicHypergeometric([q**-n, c, 0], [q**a, b], q, z * (1 - q)), {q: 1}),
        (BasicHypergeometric([q**-n], [0], q, z), {q: 1}),
        (BasicHypergeometric([q**-n, c], [q**a], q, z * (1 - q)), {q: 1}),
        (BasicHypergeometric([2**n, a / z, c * z], [b / z], HALF, z), {z: 0}),
        (BasicHypergeometric([2**n, a / z], [c], HALF, z), {z: 0}),
        (Hypergeometric([-n, a / z, z], [b / z + 1, c], 3), {z: 0}),
    ],
    ids=str,
)
def test_a_limit_is_near_the_values_near_it(series, near):
    ((symbol, end),) = near.items()
    others = {s: v for s, v in {n: 3, a: 2, b: R(5, 7), c: R(1, 3), z: R(2, 5)}.items() if s != symbol}
    limit = sp.limit(series, symbol, end)
    assert not limit.has(symbol)
    assert is_close(series.subs(others).subs(symbol, end + R(1, 10**20)).evalf(), limit.subs(others).doit(), 1e-9)


def test_what_has_no_known_limit_or_expansion_is_left_alone():
    krawtchouk = Hypergeometric([-n, -x], [-N], N / a)
    unknown = [
        (N * (krawtchouk - Hypergeometric([-n, -x], [], -1 / a)), N, sp.oo),
        (Hypergeometric([-n, a], [a], z), a, 0),
        (Hypergeometric([-n, a], [b], z), z, sp.oo),
        (Hypergeometric([-n, a], [b], z), n, sp.oo),
        (QPochhammer(a, q, sp.oo), q, 1),
        (Pochhammer(-a, n) / sp.factorial(n), n, sp.oo),
        (QPochhammer(2**n, HALF, n) / 2**n, n, sp.oo),
    ]
    for expr, symbol, end in unknown:
        assert isinstance(sp.limit(expr, symbol, end), sp.Limit), expr
    assert krawtchouk.series(N, sp.oo, 2) == sp.series(krawtchouk, a, 1, 2) == krawtchouk
    assert Hypergeometric([-n, a], [b], z).series(z, 0, 2) == 1 - n * a * z / b + sp.Order(z**2)
    assert Hypergeometric([-1, a], [N], N / (N + 1)).series(N, sp.oo, 2) == 1 - a / N + sp.Order(N**-2, (N, sp.oo))
    assert QPochhammer(q, q, sp.oo).series(q, 0, 8) == 1 - q - q**2 + q**5 + q**7 + sp.Order(q**8)
