"""Closed forms, against the equations that they solve and against dense matrices."""

import pytest
import sympy as sp
from oracles import FINITE, TWO_SETS, agrees, dense_exponential, dense_power, generator
from sympy import Rational as R

import bdexact as bd
from bdexact import t, x


@pytest.mark.parametrize("b", ["pi/4", "sqrt(2)/2"])
def test_an_exact_variance_at_irrational_parameters(b):
    family = bd.Racah(N=4, a=9, b=b, d=2)
    law = dense_exponential(family, 1)[:, 1]
    mean, square = (sum(state**power * p for state, p in enumerate(law)) for power in (1, 2))
    for time in (1, bd.t):
        exact = family.continuous().variance(start=1, time=time)
        assert agrees(exact.subs(bd.t, 1).evalf(40), square - mean**2, 30)


def test_a_closed_form_of_high_degree_has_its_roots_in_order():
    process = bd.Rates(birth=2 + x, death=3, N=12)
    form = process.continuous().probability(start=0, end=1, time=bd.t)
    roots = {root: root.eval_approx(80) for root in form.atoms(sp.CRootOf)}
    assert agrees(form.xreplace(roots).subs(bd.t, 1).evalf(30), dense_exponential(process, 1)[1, 0], 25)
    exact = [process.eigenvalue(level).xreplace(roots) for level in range(13)]
    assert exact == sorted(exact)


Q_MEIXNER, BIG_JACOBI = TWO_SETS[0], TWO_SETS[2]


ell = sp.Symbol("ell")


def test_closed_forms_solve_the_equations():
    for process in (
        bd.Hahn(N=2),
        bd.QKrawtchouk(N=2),
        bd.Rates(birth=1, death=2, N=2),
        bd.Rates(birth="r", death="s*x", N=2),
    ):
        P, G = process.continuous().transition_matrix(time=t), sp.Matrix(generator(process))
        point = {symbol: R(i + 2, i + 5) for i, symbol in enumerate(sorted(G.free_symbols, key=str))}
        assert (P.diff(t) - G * P).subs(point).expand().is_zero_matrix
        assert P.subs(point).subs(t, 0).expand() == sp.eye(3)
    walk = bd.Krawtchouk(N=4, p="1/2").discrete("1/2")
    for count in (0, 1, 6):
        assert walk.transition_matrix(time=ell).subs(ell, count) == dense_power(walk.process, "1/2", count)


def test_closed_forms_are_in_sympys_canonical_form():
    for family in (FINITE[1], bd.Krawtchouk(N=4, p="1/2"), bd.Krawtchouk(N=1, p="1/2")):
        for time in (t, 2, sp.log(2)):
            for entry in family.continuous().transition_matrix(time=time):
                assert entry == sp.Add(*(sp.Mul(*sp.Mul.make_args(term)) for term in sp.Add.make_args(entry)))


def test_closed_forms_with_algebraic_eigenvalues_and_infinitely_many():
    rates = bd.Rates(birth=2, death=x / 3, N=3)
    assert (
        abs(rates.continuous().probability(start=0, end=2, time=1).evalf(25) - dense_exponential(rates, 1)[2, 0])
        < 1e-20
    )
    for family, last in ((Q_MEIXNER, 20), (bd.Charlier(a=1), 40)):
        series = family.continuous().probability(start=1, end=2, time=t).subs(t, 1)
        (total,) = series.atoms(sp.Sum)
        partial = sum(total.function.subs(bd.n, level).evalf(20) for level in range(40))
        assert abs(series.xreplace({total: partial}) - dense_exponential(family, 1, last)[2, 1]) < 1e-13


def test_the_number_of_steps_may_be_called_n():
    series = bd.Hahn(a=1, b=2).discrete("1/10").probability(start=0, end=2, time=bd.n)
    assert series.subs({bd.n: 3, "N": 2}).doit() == dense_power(bd.Hahn(N=2, a=1, b=2), "1/10", 3)[2, 0]


def test_symbolic_and_irrational_steps():
    step = sp.Symbol("s")
    L = bd.Hahn(N=2).discrete(step).matrix()
    for count in (2, 4):
        assert sp.expand(bd.Hahn(N=2).discrete(step).probability(start=0, end=1, time=count) - (L**count)[1, 0]) == 0
    walk = bd.Hahn(N=3, a="sqrt(2)", b="exp(-1)").discrete("1/20")
    true = (walk.matrix() ** 5)[2, 0]
    assert sp.expand(walk.probability(start=0, end=2, time=5) - true) == 0
    assert agrees(walk.probability(start=0, end=2, time=5, digits=40), true, 40)
