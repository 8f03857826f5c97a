"""A family's formulas in numpy, and other corners where sympy needs help."""

import copy
import pickle

import numpy as np
import pytest
import sympy as sp
from oracles import EVERY

import bdexact as bd
from bdexact import x
from bdexact.arithmetic.removable import value_at

EXTREME = [
    bd.Hahn(N=300, a="3/2", b="7/3"),  # d_0² is below 1e-308
    bd.Krawtchouk(N=2000, p="1/3"),  # the binomial coefficient is above 1e308
    bd.Charlier(a=200),  # 200**x is no int64, and x! no double
    bd.Meixner(beta=1, c="1/2"),  # 2**(-x)
    bd.QHahn(N=80, a="1/2", b="1/4", q="1/2"),
    bd.Hahn(N=7, a=2, b=3).delete_levels([1, 2]),
]


@pytest.mark.parametrize("family", EVERY + EXTREME, ids=repr)
def test_lambdify_for_numpy(family):
    last = family.N or (70 if "q" in family.parameters else 300)
    states = np.arange(0, last + 1, max(1, last // 5))
    for evaluator in (family.stationary, family.eta):
        found = sp.lambdify(x, evaluator(x), "numpy")(states)
        for value, expected in zip(found, evaluator(states, digits=20), strict=True):
            assert abs(sp.Float(str(value)) - expected) <= 1e-14 * abs(expected)


def test_lambdify_with_parameters_and_between_states():
    a = sp.Symbol("a")
    poisson = sp.lambdify((x, a), bd.Charlier().stationary(x))
    assert poisson(np.array([0.5, 2]), 0.3) == pytest.approx(np.exp(-0.3) * np.array([(1.2 / np.pi) ** 0.5, 0.045]))
    eta = bd.LittleQLaguerre(a="1/2", q="1/2").eta(x)
    assert sp.lambdify(x, bd.Pochhammer(eta, x))(np.arange(3)).tolist() == [1, 1 / 2, 21 / 16]
    coins = sp.lambdify(x, bd.Krawtchouk(N=2, p="1/3").stationary(x))
    assert coins(np.arange(-1, 4)) == pytest.approx([0, 4 / 9, 4 / 9, 1 / 9, 0])
    assert coins(0.5) == pytest.approx(4 / 9 * 2**-0.5 * 16 / (3 * np.pi))


def test_in_all_else_the_formula_is_plain():
    half, wild = sp.Rational(1, 2), sp.Wild("w")
    cases = [
        (bd.Charlier(a=2).stationary(x), 2**x * sp.exp(-2) / sp.factorial(x)),
        (bd.LittleQLaguerre(a=half, q=half).eta(x), 1 - 2**-x),
    ]
    operations = [
        *(hash, str, sp.srepr, sp.latex, sp.simplify, sp.expand, sp.factor, sp.default_sort_key, copy.deepcopy),
        *(lambda e: e.subs(x, 3), lambda e: e.diff(x), lambda e: 3 * e + x - e, lambda e: e.as_independent(x)),
        *(lambda e: (x * e + e * x**2).has(e), lambda e: (x * e).subs(e, 5), lambda e: e.match(wild * 2**x)),
        *(lambda e: pickle.dumps(e).count(b"bdexact"), lambda e: sp.lambdify(x, e, "mpmath")(3), lambda e: e.evalf()),
    ]
    for whole, plain in cases:
        assert (whole == plain, plain == whole, whole != plain, plain != whole) == (True, True, False, False)
        assert (whole - plain, whole / plain, sp.sin(whole)) == (0, 1, sp.sin(plain))
        assert [operation(whole) for operation in operations] == [operation(plain) for operation in operations]


def test_negative_indices():
    q, at_zero = sp.Symbol("q"), {x: sp.S.Zero}
    vanishing = [
        sp.binomial(5, x - 2),
        bd.QBinomial(5, x - 1, q),
        1 / sp.factorial(x - 2),
        1 / bd.QPochhammer(q, q, x - 1),
    ]
    assert [value_at(formula, at_zero) for formula in vanishing] == [0, 0, 0, 0]
    assert value_at(1 + sp.binomial(5, x - 2), at_zero) == 1
    assert value_at(1 / bd.Pochhammer(5, x - 2), at_zero) == 12
    for pole in (1 / sp.binomial(5, x - 2), sp.factorial(x - 2)):
        with pytest.raises(bd.InputError, match="no finite value"):
            value_at(pole, at_zero)


def test_a_derivative_by_a_parameter_is_refused_plainly():
    a, z = sp.symbols("a z")
    third = sp.Rational(1, 3)
    for series in (bd.Hypergeometric([a, 1], [3], z), bd.BasicHypergeometric([a], [], "1/2", z)):
        for slope in (series.diff(a), series.diff(a, 2), series.diff(a).doit()):
            assert slope.subs(a, third).evalf().has(z)
            for point in ([(a, third), (z, third)], [(z, third), (a, third)]):
                with pytest.raises(bd.BDExactError, match="derivative"):
                    slope.subs(point).evalf()
    assert bd.Pochhammer(a, x).diff(a).subs(a, 1).subs(x, 2).evalf() == sp.Float(3)
