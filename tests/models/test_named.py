"""The named models, against their textbook rates."""

import pytest
import sympy as sp
from sympy import Rational as R

import bdexact as bd
from bdexact import x

lam, mu, nu, u, v, N = sp.symbols("lambda mu nu u v N")


def moran_rates(size, u, v):
    return (size - x) * ((1 - u) * x + v * (size - x)) / size**2, x * ((1 - v) * (size - x) + u * x) / size**2


@pytest.mark.parametrize(
    ("model", "birth", "death"),
    [
        (bd.ehrenfest(7), 7 - x, x),
        (bd.ehrenfest(N, inflow=lam, outflow=mu), lam * (N - x), mu * x),
        (bd.machine_repair(4, failure="0.1", repair=2), (4 - x) / 10, 2 * x),
        (bd.bernoulli_laplace(5), (5 - x) ** 2, x**2),
        (bd.bernoulli_laplace(N), (N - x) ** 2, x**2),
        (bd.bernoulli_laplace(3, 8), (3 - x) ** 2, x * (5 + x)),
        (bd.bernoulli_laplace(8, 3), (8 - x) * (3 - x), x**2),
        (bd.bernoulli_laplace(3, 8, red=6), (3 - x) * (6 - x), x * (2 + x)),
        (bd.moran(N, u=u, v=v), *moran_rates(N, u, v)),
        (bd.moran(6, u="1/3", v="2/3"), *moran_rates(6, R(1, 3), R(2, 3))),
        (bd.moran(6, u=1, v="2/3"), *moran_rates(6, 1, R(2, 3))),
        (bd.mm_infinity(arrival=lam, service=mu), lam, mu * x),
        (bd.linear_growth(birth=lam, death=mu, immigration=nu), lam * x + nu, mu * x),
        (bd.linear_growth(birth=0, death=2, immigration=3), 3, 2 * x),
    ],
    ids=repr,
)
def test_named_models_have_their_textbook_rates(model, birth, death):
    assert sp.cancel(model.birth(x) - birth) == 0 == sp.cancel(model.death(x) - death)
    assert model.verify().ok


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: bd.moran(5, u=-1, v="1/2"), "u = -1 must not be negative"),
        (lambda: bd.moran(5, u=2, v="1/2"), "probability"),
        (lambda: bd.linear_growth(birth=2, death=-1, immigration=1), "death = -1"),
        (lambda: bd.bernoulli_laplace(5, 3, red=4), "other colour"),
        (lambda: bd.machine_repair(3, failure=-1, repair=1), "failure"),
        (lambda: bd.ehrenfest(3, inflow=sp.Symbol("r", negative=True)), "inflow = r must be positive"),
        (lambda: bd.identify(birth="1+", death=x), "not a formula"),
        (lambda: bd.identify(birth=1, death=x, N=-1), "integer"),
    ],
)
def test_errors_speak_in_the_users_parameters(build, message):
    with pytest.raises(bd.InputError, match=message):
        build()
