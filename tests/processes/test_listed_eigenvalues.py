"""Eigenvalues of listed rates, against dense solvers and cosines."""

import numpy
import pytest
import sympy as sp
from flint import acb_mat, ctx
from oracles import agrees, ball, generator

import bdexact as bd
from bdexact import x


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
