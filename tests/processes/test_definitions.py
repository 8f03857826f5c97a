"""Reading a definition: what is refused, and the companion that it gives."""

import dataclasses

import pytest
import sympy as sp
from own_families import own

import bdexact as bd
from bdexact import Pochhammer, n, x

a, b, c, d, p, q, s, N = sp.symbols("a b c d p q s N")


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"where": {c: s}}, "abbreviation c contains s"),
        ({"where": {c: d, d: a}}, "abbreviation c contains d"),
        ({"where": {c: a + n}, "birth": c}, "birth, with its abbreviations written out, contains n"),
        ({"where": {a: 1}}, "taken"),
        ({"where": {"c": 1}}, "symbols"),
        ({"mirror": {s: 1}}, "mirror contains s"),
        ({"twist": {a: a + x}}, "twist of a contains x"),
    ],
)
def test_no_stray_symbol_gets_into_a_definition(changes, message):
    with pytest.raises(bd.InputError, match=message):
        own(lambda a: dataclasses.replace(bd.Charlier.define(a), **changes))()


def with_range(interval):
    return own(lambda N, p: dataclasses.replace(bd.Krawtchouk.define(N, p), ranges={p: interval}))


@pytest.mark.parametrize("interval", [(1, 0), (1, 1), (sp.oo, 0), (0, -sp.oo), (N + 1, N)], ids=str)
def test_an_empty_range_is_refused(interval):
    with pytest.raises(bd.InputError, match="the range of p is empty"):
        with_range(interval)()


@pytest.mark.parametrize(
    "factor",
    [
        Pochhammer(a, x + 10**5),
        bd.QPochhammer(a, a, x + 500),
        (1 + x) ** 10**5,
        1 + a ** (10**5 * x),
        Pochhammer(a, 1000 * x),
        sp.factorial(10**4 * x),
    ],
    ids=str,
)
def test_a_formula_of_huge_degree_is_refused(factor):
    with pytest.raises(bd.LimitError, match="weight"):
        bd.Charlier().with_formulas(weight=factor)


def test_the_sign_of_a_companion_is_taken_once_by_rates_in_two_factors():
    def define(a, b, q):
        right = bd.DualBigQLaguerre.define(a, b, q)
        return dataclasses.replace(right, birth=(b, right.birth / b))

    assert own(define)().companion.birth(x) == bd.DualBigQLaguerre().companion.birth(x)
