"""The special functions as sympy objects: printed, pickled, rewritten and evaluated."""

import pickle

import mpmath
import pytest
import sympy as sp
from sympy import Rational as R

import bdexact as bd
from bdexact import BasicHypergeometric, Determinant, Hypergeometric, Pochhammer, QBinomial, QPochhammer, n, x

a, b, q = sp.symbols("a b q")
HALF = R(1, 2)


def test_what_is_too_long_to_write_out_is_left_or_refused():
    long = 10**5
    for call in (Pochhammer(a, long), QPochhammer(a, q, long), Hypergeometric([-long, a], [b], 1)):
        assert call.doit() == sp.simplify(call) == call
    with pytest.raises(bd.LimitError, match="factors to write out in symbols is 100,000"):
        bd.Rates(birth=Pochhammer(a, x + long), death=x, N=4)
    with pytest.raises(bd.LimitError, match="number of factors"):
        QPochhammer(3, 2, 10**9).evalf()
    with pytest.raises(bd.LimitError, match="move the shift"):
        bd.Charlier().with_formulas(weight=Pochhammer(a, x + long)).verify()


def test_rewriting_as_products_and_gamma_functions():
    for count in (-2, 3):
        assert QPochhammer(a, q, n).rewrite(sp.Product).subs(n, count).doit().equals(QPochhammer(a, q, count).doit())
    assert Pochhammer(a, n).rewrite(sp.gamma).subs({a: HALF, n: 3}) == R(15, 8)
    assert Hypergeometric([-1, a], [b], x).diff(x) == -a / b


SAMPLES = [
    Pochhammer(a, n),
    QPochhammer(a, q, n),
    QPochhammer(a, q, sp.oo),
    QBinomial(x, n, q),
    Hypergeometric([-n, a, -x], [b], q),
    BasicHypergeometric([q**-n, q**-x], [], q, a),
    Determinant([[a, Pochhammer(b, n)], [x, q]]),
]


@pytest.mark.parametrize("call", SAMPLES, ids=str)
def test_they_are_proper_sympy_objects(call):
    point = {a: R(1, 3), b: R(7, 2), q: R(2, 5), n: 4, x: 6}
    assert b"bdexact." not in pickle.dumps(call)
    assert pickle.loads(pickle.dumps(call)) == call == call.func(*call.args)
    assert sp.simplify(sp.expand(call * (call + 1)) - call**2 - call) == 0
    assert call.func.__name__ not in sp.latex(call**2) + sp.pretty(call**2) + sp.pretty(call, use_unicode=False)
    value = call.subs(point).doit().evalf(60)
    assert abs(call.evalf(50, subs=point) / value - 1) < 1e-48
    function = sp.lambdify(list(point), call, "mpmath")
    assert abs(function(1 / 3, 3.5, 0.4, 4, 6) / value - 1) < 1e-12
    with mpmath.workdps(50):
        assert abs(function(mpmath.mpf(1) / 3, 3.5, mpmath.mpf(2) / 5, 4, 6) / value - 1) < 1e-45


def test_symbolic_sums_and_notation():
    series = Hypergeometric([-n, -x], [-5], 2)
    assert series.rewrite(sp.Sum).subs({n: 5, x: 5}).doit() == series.subs({n: 5, x: 5}).doit() == -1
    assert sp.latex(Pochhammer(a, n)) == r"\left(a\right)_{n}"
    assert sp.pretty(QPochhammer(a, q, n)).split() == ["(a;", "q)", "n"]


def test_a_determinant_against_a_dense_one():
    rows = [[R(i * i + 1, i + 2 * j + 1) + int(i == j) * a for j in range(4)] for i in range(4)]
    assert sp.expand(Determinant(rows).doit() - sp.Matrix(rows).det()) == 0
    for odd, cause in [([[1, 2], [3]], "as many"), ([1, 2], "rows"), (5, "rows"), ([[1] * 16] * 16, "order")]:
        with pytest.raises(bd.InputError, match=cause):
            Determinant(odd)


def test_evalf_at_a_pole():
    for pole in (Hypergeometric([-3], [-1], 1), Pochhammer(2, -300), QPochhammer(HALF, HALF, -300)):
        assert pole.evalf() is pole.n() is sp.N(pole) is pole.doit() is sp.zoo
