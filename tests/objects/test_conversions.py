"""Distributions and matrices in the kinds of number that other libraries hold."""

import sys
from functools import partial

import mpmath
import numpy as np
import pytest
import sympy as sp

import bdexact as bd

CHAIN = bd.Charlier(a=2).continuous()


def poisson(state):
    """From the empty queue, at time 1."""
    mean = 2 * (1 - mpmath.exp(-1))
    return mpmath.exp(-mean) * mean**state / mpmath.factorial(state)


def law(digits):
    return CHAIN.distribution(start=0, time=1, states=[5, 3, 4], digits=digits)


@pytest.mark.parametrize("digits", [None, 30, float, bd.Enclosure(20)])
def test_every_kind_of_number_converts(digits):
    found, expected = law(digits), [float(poisson(state)) for state in (5, 3, 4)]
    assert found.to_numpy().dtype == np.float64
    assert found.to_numpy() == pytest.approx(expected, rel=1e-14)
    assert list(map(float, found.to_mpmath())) == pytest.approx(expected, rel=1e-14)
    assert list(found.to_dict()) == [5, 3, 4]
    assert all(a is b is c for a, b, c in zip(found.to_numpy(object), found.to_dict().values(), found, strict=True))


def test_index_finds_the_state_wherever_the_states_begin():
    found = law(10)
    assert [found.index(probability) for probability in found] == [5, 3, 4]
    assert found.index(max(found)) == 3
    with pytest.raises(ValueError, match="no state"):
        found.index(found[3], 4)
    signed = bd.QCharlier(a=2, q="1/2").dual().continuous().distribution(start=-2, time=0, states=range(-3, 2))
    assert signed.index(1) == -2


def test_mpmath_keeps_the_digits():
    column, exact = law(40).to_mpmath(), law(None)
    with mpmath.workdps(50):
        assert abs(column[1] / poisson(3) - 1) < 1e-39
        assert abs(exact.to_mpmath()[1] / poisson(3) - 1) < 1e-48


def test_what_doubles_cannot_hold():
    with pytest.warns(bd.BDExactWarning, match="underflow"):
        CHAIN.distribution(start=0, time=1, states=[400], digits=5).to_numpy()
    symbolic = bd.ehrenfest(1).continuous().distribution(start=0, time=bd.t)
    with pytest.raises(bd.InputError, match="give numbers for t"):
        symbolic.to_numpy()
    assert sp.expand(symbolic.to_numpy(object).sum()) == 1
    with pytest.raises(bd.InputError, match="float or object"):
        law(5).to_numpy(int)


def test_a_series_is_indexed_by_state():
    pandas = pytest.importorskip("pandas")
    series = law(20).to_pandas()
    assert list(series.index) == [5, 3, 4]
    assert series.loc[3] == pytest.approx(float(poisson(3)))
    assert list(pandas.Series(law(20)).index) == [0, 1, 2]  # the manual warns of this
    assert CHAIN.stationary(pandas.Series([2, 0], index=[7, 8])).tolist() == [2 * sp.exp(-2), sp.exp(-2)]


def test_pandas_is_optional(monkeypatch):
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(bd.BDExactError, match="needs pandas"):
        law(5).to_pandas()


def test_matrices_and_lists_of_doubles():
    hahn = bd.Hahn(N=3, a=2, b=3)
    flow, walk = hahn.continuous(), bd.ehrenfest(3).discrete("1/6")
    for ask in (
        partial(hahn.matrix, "H"),
        partial(hahn.eigenvectors, levels=[1, 3]),
        partial(flow.matrix, by_rows=True),
        partial(flow.transition_matrix, time=1),
        partial(walk.transition_matrix, time="inf", states=[0, 1]),
        partial(flow.coefficients, start=1),
        partial(hahn.zeros, 2),
        walk.mirrored().matrix,
        bd.ehrenfest(3).continuous().mirrored().matrix,
        lambda digits: flow.spectral_representation(digits=digits)[2][1],
        lambda digits: hahn.spectral_representation("H", digits=digits)[1][1],
    ):
        found = ask(digits=float)
        assert found.dtype == np.float64
        assert found == pytest.approx(np.array(ask(digits=None), dtype=float), rel=1e-14)
