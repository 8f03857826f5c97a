"""The checker refuses false certificates, and its parts agree with brute force."""

import itertools
from dataclasses import replace

import pytest
import sympy
from brute import value
from hypothesis import given, settings
from hypothesis import strategies as st
from sympy import Sum, binomial, factorial

import bdexact as bd
from bdexact.core.errors import Unsupported
from bdexact.identities.checker.cases import read_cases
from bdexact.identities.checker.regions import Form, Region
from bdexact.identities.checker.rules import Cancel, Induction, Lemma, Plan, Split, Telescope, check, first_goal
from bdexact.identities.checker.terms import Expression
from bdexact.identities.checker.writing import Writer
from bdexact.identities.checker.zeros import zero_planes
from bdexact.identities.search.plans import Search
from bdexact.identities.search.relations import Finder
from bdexact.proofs.checker import StepFailed

a, q, k, m, n = sympy.symbols("a q k m n")
seeded = settings(derandomize=True, deadline=None, database=None)
small = st.integers(-2, 2)
forms = st.builds(lambda i, j, c: i * n + j * m + c, small, small, st.integers(-3, 3))


def goal_of(expr):
    reader, ((scope, (expression,)),) = read_cases([expr], [n], [])
    return reader.algebra, first_goal(reader.algebra, scope, expression)


@settings(seeded, max_examples=200)
@given(st.lists(st.tuples(st.integers(-3, 3), st.integers(-3, 3), st.integers(-6, 6)), min_size=1, max_size=4))
def test_regions_against_their_points(rows):
    first, *others = (Form((i, j), c) for i, j, c in rows)
    region = Region().where(*others)
    inside = [p for p in itertools.product(range(-9, 10), repeat=2) if all(form.at(p) >= 0 for form in others)]
    assert not (region.is_empty and inside)
    assert not region.implies(first) or all(first.at(p) >= 0 for p in inside)
    for kept in (region, region.minimal()) if inside else ():
        assert inside == [
            p for p in itertools.product(range(-9, 10), repeat=2) if all(f.at(p) >= 0 for f in kept.constraints)
        ]


FUNCTIONS = [
    binomial,
    bd.Pochhammer,
    lambda i, j: 1 / bd.Pochhammer(i, j),
    lambda i, j: bd.Pochhammer(a + i, j),
    lambda i, j: factorial(i) / factorial(j),
    lambda i, j: bd.QBinomial(i, j, q),
    lambda i, j: bd.QPochhammer(q**i, q, j),
    lambda i, j: bd.QPochhammer(a * q**i, q**2, j),
    lambda i, j: 1 / bd.QPochhammer(q**i, 1 / q, j),
    lambda i, j: bd.Hypergeometric([-n, i], [j], a),
    lambda i, j: Sum(binomial(i - k, k + 1), (k, -1, j)),
    lambda i, j: (-1) ** (i * j) * q ** (i * (i - 1) / 2) / (i - j),
]


@settings(seeded, max_examples=25)
@given(st.sampled_from(FUNCTIONS), forms, forms)
def test_reading_keeps_every_finite_value(function, first, second):
    """Each point lies in one case. There the expression has the value as written, or neither has one."""
    expr = sympy.S(function(first, second))
    if expr.has(sympy.nan, sympy.zoo):
        return
    reader, cases = read_cases([expr], [n, m], [])
    at, seen = {a: sympy.Rational(2, 7), q: sympy.Rational(3, 5)}, []
    for (region, values), expressions in cases:
        for own in itertools.product(range(4), repeat=2):
            point = {symbol: sympy.Integer(form.at(own)) for symbol, form in values.items()}
            if any(form.at(own) < 0 for form in region.constraints) or max(point.values()) > 3:
                continue
            seen.append(point)
            expected = value(expr, at | point)
            if not expressions:
                assert expected.has(sympy.nan, sympy.zoo)
                continue
            read = expressions[0]
            for variable, number in enumerate(own):
                read = reader.algebra.substitute(read, variable, reader.ring.origin + number)
            assert Writer(reader.algebra)(read).xreplace(at) == expected
    assert len({tuple(point.values()) for point in seen}) == 16


@pytest.mark.parametrize(
    "polynomial",
    [n - 2 * m - 1, (n - 3) * (m + 1), n**2 - 2, a * n + m - 2, 1 - q ** (n - m), q**n + q**m - 2 * q**2, n - q**m * m],
)
def test_the_planes_hold_every_zero(polynomial):
    reader, ((scope, (expression, _)),) = read_cases([polynomial, bd.QPochhammer(a, q, n)], [n, m], [])
    (coefficient,) = expression.terms.values()
    planes = zero_planes(reader.ring, scope.region, coefficient.numerator)
    for point in itertools.product(range(8), repeat=2):
        if sympy.expand(polynomial.xreplace(dict(zip((n, m), point, strict=True)))) == 0:
            assert any(plane.at(point) == 0 for plane in planes)


def test_zeros_that_cannot_be_located_are_not_assumed_away():
    reader, ((scope, (expression,)),) = read_cases([n**2 - 61 * m**2 - 1], [n, m], [])
    with pytest.raises(Unsupported, match="could not be located"):
        zero_planes(reader.ring, scope.region, next(iter(expression))[1].numerator)


def test_a_goal_does_not_cancel_by_being_told_to():
    algebra, goal = goal_of(Sum(binomial(n, k), (k, 0, n)) - 2**n)
    with pytest.raises(StepFailed, match="cancel"):
        check(algebra, goal, Plan(Cancel()))
    with pytest.raises(StepFailed, match="every goal is proved"):
        check(algebra, goal, Plan(Split(algebra.ring.variable(0) - 3), ()))


def test_each_part_of_a_true_plan_is_checked():
    algebra, goal = goal_of(Sum(binomial(n, k) ** 2, (k, 0, n)) - binomial(2 * n, n))
    plan = Search(Finder(algebra)).plan(goal)
    check(algebra, goal, plan)
    (step, start), (first, second) = plan.plans, plan.rule.coefficients
    telescope = step.rule
    wrong = [
        Plan(plan.rule, (step,)),
        Plan(replace(plan.rule, coefficients=(first + 1, second)), plan.plans),
        Plan(replace(plan.rule, coefficients=(first / second, second / second)), plan.plans),
        Plan(replace(plan.rule, direction=-1), plan.plans),
        Plan(plan.rule, (step._replace(rule=replace(telescope, antidifference=telescope.antidifference * 2)), start)),
        Plan(plan.rule, (step._replace(rule=replace(telescope, high=telescope.high + 1)), start)),
    ]
    for false in wrong:
        with pytest.raises(StepFailed):
            check(algebra, goal, false)


def test_a_certificate_with_a_pole_is_refused():
    """Σ (−1)^k C(n, k) telescopes with G = −k/n times the summand, but the sum is 1 at n = 0."""
    algebra, goal = goal_of(Sum((-1) ** k * binomial(n, k), (k, 0, n)))
    ring, (total,) = algebra.ring, goal.expression.sums
    G = total.body * (-ring.plain[total.index] / ring.plain[0])
    rule = Telescope((total,), total.low, total.high, G)
    assert not total.body - rule.difference(algebra)
    with pytest.raises(StepFailed, match="no pole"):
        rule.subgoals(algebra, goal)


def test_a_singular_point_needs_its_own_initial_value():
    """C(n, 30) is 0 at n = 0, and (n − 29) C(n + 1, 30) = (n + 1) C(n, 30)."""
    algebra, goal = goal_of(binomial(n, 30))
    variable = algebra.ring.plain[0]
    step, first, singular = Induction(0, 1, (-variable - 1, variable - 29)).subgoals(algebra, goal)
    assert not step.expression and not first.expression
    assert singular.expression and singular.scope.values[n].constant == 30


def test_a_zero_leading_coefficient_and_a_false_lemma_prove_nothing():
    algebra, goal = goal_of(2**n)
    with pytest.raises(Unsupported):
        Induction(0, 1, (algebra.ring.one * 0,) * 2).subgoals(algebra, goal)
    with pytest.raises(StepFailed):
        check(algebra, goal, Plan(Lemma(goal.expression, algebra.one), (Plan(Cancel()),) * 2))


def test_an_index_cannot_leave_its_sum():
    algebra, goal = goal_of(Sum(binomial(n, k), (k, 0, n)))
    (total,) = goal.expression.sums
    with pytest.raises(StepFailed):
        Split(algebra.ring.variable(total.index) - 1).subgoals(algebra, goal)
    with pytest.raises(StepFailed):
        Lemma(total.body, algebra.one).subgoals(algebra, goal)
    with pytest.raises(StepFailed):
        Telescope((total,), total.low, total.high, Expression.of(algebra.ring.one, total)).subgoals(algebra, goal)
