"""Eigenvalues and eigenvectors of listed rates, against families with the same rates and against counts in balls."""

import numpy
import pytest
import sympy as sp
from flint import acb_mat, arb, ctx
from hypothesis import given, settings
from hypothesis import strategies as st
from oracles import agrees, ball, fractions, generator

import bdexact as bd
from bdexact import x
from bdexact.core.balls import enclose, working_precision
from bdexact.processes.eigenproblem.sturm import Jacobi
from bdexact.processes.eigenproblem.sturm_floats import FloatMatrix


def listed(family):
    states = range(family.N + 1)
    return bd.Rates(birth=family.birth(states), death=family.death(states))


@pytest.mark.parametrize("digits", [15, 30])
def test_all_eigenvalues(digits):
    family = bd.Hahn(N=110, a="3/2", b="7/3")
    found = listed(family).eigenvalue(range(111), digits=digits)
    assert all(agrees(value, family.eigenvalue(level), digits) for level, value in enumerate(found))


@settings(max_examples=6, deadline=None, derandomize=True)
@given(st.lists(st.tuples(fractions | st.just(sp.S.Zero), fractions), min_size=2, max_size=6), st.booleans())
def test_what_floats_prove_is_true(pairs, has_two_wells):
    """The radii are as small as they are allowed to be, and the eigenvalues come from bisection in balls."""
    pairs = [*pairs, (sp.S(1) / 10**30,) * 2, *((d, b) for b, d in pairs[::-1])] if has_two_wells else pairs
    with working_precision(250):
        births, deaths = ([enclose(pair[side]) for pair in pairs] for side in (0, 1))
        jacobi = Jacobi(births, deaths)
        found = jacobi._in_floats.together(range(len(pairs)), 88)
        proved = {level: estimate + arb(0, radius) for level, (estimate, radius) in found.items() if radius}
        assert proved and all((ball * jacobi.top).contains(jacobi._bisected(level)) for level, ball in proved.items())


def test_a_wrong_estimate_proves_nothing(monkeypatch):
    estimates = FloatMatrix._estimates
    monkeypatch.setattr(FloatMatrix, "_estimates", lambda self, levels: estimates(self, levels[::-1]))
    with working_precision(200):
        found = Jacobi([arb(1)] * 4, [arb(2)] * 4)._in_floats.together(range(4), 60)
    assert [radius for _, radius in found.values()] == [None] * 4


@pytest.mark.parametrize("p", ["1/2", "1/50"])
def test_eigenvectors_with_nodes_and_far_tails(p):
    family, levels = bd.Krawtchouk(N=150, p=p), [1, 2, 75, 150]
    found, true = (
        process.eigenvectors(levels=levels, digits=digits) for process, digits in ((listed(family), 10), (family, 20))
    )
    assert all(agrees(value, exact, 10) for value, exact in zip(found[::5], true[::5], strict=True))


def test_too_many_eigenvectors():
    with pytest.raises(bd.LimitError, match=r"1,000 levels of 20,001 states.*fewer levels"):
        bd.Rates(birth=1, death=x, N=20_000).eigenvectors(levels=range(1000), states=[0], digits=10)


def test_the_middle_node_of_symmetric_rates():
    assert bd.Rates(birth=200 - x, death=x, N=200).eigenvector(3, 100, digits=10) == 0


def test_a_tiny_eigenvalue_among_others():
    """Its reciprocal is the mean time to extinction from the bulk, but for a term of order 1."""
    epidemic = bd.sis(300, infection=4, recovery=1)
    zero, tiny, _ = epidemic.eigenvalue(range(3), digits=15)
    assert zero == 0 and agrees(tiny, 1 / epidemic.continuous().mean_hitting_time(start=225, end=0, digits=30), 15)


def test_too_many_eigenvalues_are_refused_before_any_is_sought(monkeypatch):
    monkeypatch.setattr("bdexact.processes.eigenproblem.sturm.Jacobi.eigenvalue", None)
    with pytest.raises(bd.LimitError, match="fewer levels"):
        bd.Rates(birth=1, death=2, N=6000).eigenvalue(range(6001), digits=30)


def test_exact_zeros_beyond_the_sizes_of_exact_eigenvalues():
    """The plain walk has the eigenvalues 2 − 2 cos(πn/L) and the eigenvectors cos(πn(x + 1/2)/L), with L states."""
    walk = bd.Rates(birth=1, death=1, N=98)
    assert walk.eigenvalue(33) == 1 and walk.discrete("1/3").kappa(66, digits=15) == 0
    with pytest.raises(bd.LimitError, match="ask for digits"):
        walk.eigenvalue(34)
    assert walk.polynomial(33, range(3)).tolist() == [1, 0, -1] and walk.dn_squared(33) == sp.Rational(1, 66)
    values = walk.eigenvector(3, range(99), digits=15)
    assert [state for state, value in enumerate(values) if value == 0] == [16, 49, 82]


def test_a_value_that_is_nearly_zero_is_no_node():
    walk = bd.Rates(birth=[1 + sp.Rational(1, 10**80), *[1] * 97], death=[1] * 98, N=98)
    assert 0 < abs(walk.eigenvector(3, 16, digits=15)) < 1e-75
    with pytest.raises(bd.LimitError):
        walk.eigenvalue(33)


@pytest.mark.parametrize("death", [1, 3 + x, 10**x])
def test_many_eigenvalues_agree_with_a_dense_solver(death):
    process = bd.Rates(birth=2, death=death, N=14)
    with ctx.workprec(600):
        dense = sorted(-root.real for root in acb_mat([list(map(ball, row)) for row in generator(process)]).eig())
    found = process.eigenvalue(range(1, 15), digits=30)
    assert all(
        agrees(v, sp.Float(true.str(60, radius=False), 60), 30) for v, true in zip(found, dense[1:], strict=True)
    )


def test_a_wrong_estimate_of_an_eigenvalue_is_not_believed(monkeypatch):
    monkeypatch.setattr("numpy.linalg.eigvalsh", lambda matrix, real=numpy.linalg.eigvalsh: real(matrix)[::-1])
    found = bd.Rates(birth=1, death=1, N=19).eigenvalue(range(20), digits=20)
    assert all(agrees(value, 2 - 2 * sp.cos(sp.pi * level / 20), 20) for level, value in enumerate(found))
