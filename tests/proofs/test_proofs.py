import dataclasses
import json

import mpmath
import pytest
import sympy as sp
from hypothesis import given, settings
from oracles import EVERY, FINITE, SYMBOLIC, families
from sympy import Rational as R

import bdexact as bd
from bdexact import n, x
from bdexact.core.symbols import N, k, q
from bdexact.proofs import certificates, theorems
from bdexact.proofs.checker import Checker, StepFailed
from bdexact.proofs.claims import attempt, plans
from bdexact.proofs.lemmas import Certificate
from bdexact.proofs.region import I, J, Region

a, b = sp.symbols("a b")
REQUIRED = {"boundary", "positivity", "normalisation", "difference_equation", "weight", "orthogonality", "norms"}
REQUIRED |= {"total_mass", "completeness", "degree", "recurrence"}


def statuses(family):
    return {name: claim.status for name, claim in family.verify().items()}


@pytest.mark.parametrize("family", SYMBOLIC + EVERY, ids=repr)
def test_everything_is_proved(family):
    found = statuses(family)
    assert set(found.values()) == {"proved"}
    assert REQUIRED | ({"companion_eigenvalues", "cross_orthogonality"} if family.companion else set()) <= found.keys()


@pytest.mark.parametrize("family", SYMBOLIC, ids=repr)
def test_certificates_hold_in_plain_sympy(family):
    """From the public formulas and the certificate alone, at generic parameters and with k = 1, 2, 3 written out."""
    report = family.verify()
    g, s = report["difference_equation"].certificate["g(k)"], report["degree"].certificate["s(k)"]
    A, C = (report["recurrence"].certificate[name] for name in ("A_n", "C_n"))
    point = {symbol: R(2 * i + 3, 7 * i + 11) for i, symbol in enumerate(family.parameters.values()) if symbol != N}
    for state in (2, 5):
        at = point | {x: state, N: 9}

        def beta(order, shift):
            return sp.prod(s.subs(k, j) * (family.eta(x + shift) - family.eta(x).subs(x, j)) for j in range(order))

        for order in (1, 2, 3):
            H = family.birth(x) * (beta(order, 0) - beta(order, 1)) + family.death(x) * (
                beta(order, 0) - beta(order, -1)
            )
            assert (H - family.eigenvalue(order) * beta(order, 0) - g.subs(k, order) * beta(order - 1, 0)).subs(at) == 0
        below, here, above = (family.polynomial(n, x).subs(n, level).subs(at).doit() for level in (2, 3, 4))
        assert (family.eta(x) * here + A * (above - here) + C * (below - here)).subs(n, 3).subs(at) == 0


@pytest.mark.parametrize("family", [bd.Hahn(), bd.Racah(), bd.QHahn(), bd.QMeixner(), bd.Meixner()], ids=repr)
def test_each_recorded_identity_holds_symbolically_in_plain_sympy(family):
    powers = {q**index: sp.Dummy() for index in (x, n, k, N)}
    steps = [step for claim in family.verify().values() for step in claim.steps if isinstance(step.statement, sp.Eq)]
    assert len(steps) > 15
    for description, equation in steps:
        difference = sp.expand_power_exp((equation.lhs - equation.rhs).doit())
        difference = difference.subs({a: b} if "N − x" in description else {}).subs(powers)
        assert sp.cancel(sp.together(difference)) == 0, description


def wrong_certificates():
    for family in (bd.Racah(), bd.QHahn(), bd.DualBigQJacobi()):
        for name, plan in plans(is_finite=family.N is not None, has_companion=bool(family.companion)).items():
            if plan.finder and (family.N is None or name != "completeness"):
                yield pytest.param(family._system, plan, id=f"{family!r}-{name}")


@pytest.mark.parametrize(("system", "plan"), list(wrong_certificates()))
def test_the_checker_rejects_a_wrong_certificate(system, plan):
    right = attempt(plan, system.formulas, system.partner).certificate
    for name, value in right.expressions.items():
        wrong = Certificate(right.expressions | {name: value + R(1, 10**40)}, right.theorem)
        with pytest.raises(StepFailed):
            plan.lemma(Checker(system.formulas, system.partner, {}), system.formulas, wrong)


@pytest.mark.parametrize(
    ("expr", "sign"),
    [
        (1 - a * q**x, 1),
        (q ** (x - N) - 1, 1),
        (a - 1, -1),
        (1 - q**x, None),
        (1 - a * q ** (x - 1), None),
        (a - b, None),
        (x, None),
        (N - x, 1),
        (N - x - 1, None),
        ((a - b) ** 2, None),
        (1 / (2 * a - 1), None),
        (sp.sin(a), None),
    ],
)
def test_signs_on_a_range(expr, sign):
    assert Region(bd.QHahn()._system.formulas.ranges, {}).sign(expr, {x: I, N: I + 1 + J}) == sign


@pytest.mark.parametrize(
    ("theorem", "arguments"),
    [
        (theorems.exponential, [R(7, 3)]),
        (theorems.binomial, [R(7, 3), R(1, 3)]),
        (theorems.q_binomial, [R(1, 3), R(-7, 3)]),
        (theorems.q_gauss, [R(1, 3), R(3, 7), R(-5, 4)]),
        (theorems.q_gauss, [R(7, 3), 0, 0]),
        (theorems.very_well_poised, [R(1, 3), R(3, 7), R(-5, 4), R(9, 8)]),
        (theorems.very_well_poised, [R(7, 3), 0, R(-5, 4), R(9, 8)]),
        (theorems.very_well_poised, [R(-7, 3), 0, 0, 0]),
        (theorems.q_vandermonde, [R(1, 3), R(3, 7), R(-5, 4)]),
        (theorems.q_vandermonde, [0, 0, R(-5, 4)]),
    ],
)
def test_the_quoted_theorems_by_brute_force(theorem, arguments):
    stated = [sp.S(part).subs(q, R(2, 5)) for part in theorem(k, *map(sp.S, arguments))]

    def total(ratio):
        term, result, function = mpmath.mpf(1), 0, sp.lambdify(k, ratio, "mpmath")
        for i in range(150):
            result, term = result + term, term * function(mpmath.mpf(i))
        return result

    with mpmath.workdps(60):
        if len(stated) == 3:
            assert abs(total(stated[0]) - stated[1].evalf(50)) < 1e-40
        else:
            assert abs(total(stated[0]) + stated[2].evalf(50) * total(stated[1]) - stated[3].evalf(50)) < 1e-40


def test_a_claim_names_the_theorem_it_quotes():
    assert "6φ5" in bd.DualBigQJacobi().verify()["total_mass"].theorem
    assert "Vandermonde" in bd.QMeixner().verify()["completeness"].theorem
    assert "matrix-tree" in bd.Hahn().verify()["total_mass"].theorem


def test_mirror_symmetry():
    for family in (bd.Krawtchouk(), bd.Krawtchouk(p="1/2"), bd.Hahn(), bd.Hahn(a=a, b=a), bd.Hahn(N=40, a=2, b=2)):
        assert family.verify()["mirror_symmetry"].status == "proved"
    assert "mirror_symmetry" not in bd.Hahn(a=1, b=2).verify()
    assert bd.Hahn().with_formulas(death=x * (b + N - x + 1)).verify()["mirror_symmetry"].status == "refuted"


@settings(max_examples=15)
@given(families(bd.families()))
def test_any_parameters_in_the_range_verify(family):
    assert family.verify().ok


def test_some_parameters_fixed():
    for family in (
        bd.QRacah(N=5),
        bd.QRacah(q="2/5"),
        bd.Hahn(a="sqrt(2)"),
        bd.Hahn(a=-N, b=-N, scale=-1),
        bd.QMeixner(q="1/2"),
    ):
        assert set(statuses(family).values()) == {"proved"}


def test_positivity_is_not_claimed_outside_the_range():
    assert statuses(bd.QHahn(q=2))["positivity"] == "undecided"
    assert statuses(bd.Racah(N=4, a=3))["positivity"] == "undecided"


def test_a_report_states_the_conditions_that_it_assumes():
    assert "a > 4 + d" in str(bd.Racah(N=4, a=7).verify()).splitlines()[0]


@pytest.mark.parametrize(
    "formula", [sp.sin(x), sp.Abs(x - 2), sp.Max(x, 2), sp.floor(x / 2), sp.sqrt(x), sp.zeta(x + 2), 0, x**x], ids=str
)
def test_formulas_of_any_kind_fail_without_an_error(formula):
    for family in (bd.Hahn(), FINITE[1], bd.Charlier(a=2)):
        for name in ("death", "weight", "polynomial"):
            assert not family.with_formulas(**{name: formula}).verify().ok


def test_ones_own_version_with_the_numbers_written_in():
    for family in (FINITE[1], FINITE[9], bd.QCharlier(a=2, q="1/3"), bd.Meixner(beta=2, c="1/3")):
        own = family.with_formulas(birth=family.birth(x), weight=family.weight(x), dn_squared=family.dn_squared(n))
        assert own.verify().ok


def test_a_denominator_that_vanishes_on_the_lattice_is_noticed():
    disguised_one = (x**2 - 100) / ((x - 10) * (x + 10))
    for name in ("birth", "weight"):
        family = bd.Hahn().with_formulas(**{name: getattr(bd.Hahn(), name)(x) * disguised_one})
        assert family.verify()["weight"].status == "refuted"


def test_a_series_that_stops_early_is_noticed():
    family = bd.Charlier().with_formulas(polynomial=bd.Hypergeometric([-n, -x, -30], [-30], -1 / a))
    assert not family.verify().ok


def test_a_mistake_beyond_every_sample_is_undecided_not_passed():
    for family in (bd.Hahn(), bd.Charlier(a=2), bd.Hahn(N=1000, a=1, b=2)):
        wrong = family.with_formulas(eigenvalue=family.eigenvalue(n) * sp.Piecewise((1, n < 500), (2, True)))
        assert wrong.verify()["difference_equation"].status == "undecided"
        assert not wrong.verify().ok


def test_a_wrong_total_mass_too_small_for_any_enclosure_does_not_pass():
    family = bd.QCharlier(a=2, q="1/3")
    report = family.with_formulas(dn_squared=family.dn_squared(n) * (1 + R(1, 10**2000))).verify()
    assert not report["total_mass"].ok


def test_a_proof_does_not_borrow_from_a_refuted_claim():
    """The two mistakes cancel in the matrix-tree formula, and the polynomials are still orthogonal."""
    general = bd.Krawtchouk()
    wrong = bd.Krawtchouk(N=14, p="1/3").with_formulas(eigenvalue=2 * n, dn_squared=general.dn_squared(n) / 2**N)
    found = statuses(wrong)
    assert (found["orthogonality"], found["total_mass"], found["completeness"]) == ("proved", "refuted", "undecided")


def test_ones_own_version_includes_the_scale():
    urn = bd.ehrenfest(5)
    assert urn.with_formulas(birth=5 - x, eigenvalue=2 * n).verify().ok
    assert not urn.with_formulas(eigenvalue=n).verify().ok


class Poisson(bd.Family):
    @staticmethod
    def define(a):
        return dataclasses.replace(bd.Charlier.define(a), dn_squared=a**n / sp.factorial(n) / sp.exp(a))


def test_a_sum_that_matches_no_theorem_is_only_checked(monkeypatch):
    monkeypatch.setattr(certificates, "_single_sums", lambda shape: iter(()))
    found = statuses(Poisson(a=2))
    assert (found["total_mass"], found["norms"], found["completeness"]) == ("checked",) * 3
    assert "to within" in Poisson(a=2).verify()["total_mass"].reason
    assert statuses(Poisson())["total_mass"] == "undecided"


def test_a_counterexample_is_a_true_one():
    wrong = bd.Hahn().with_formulas(eigenvalue=n * (n + a + b))
    found = wrong.verify()["difference_equation"].counterexample
    point = dict(found.point)
    level, state = point.pop("n"), point.pop("x")
    family = bd.Hahn(**point)
    assert found.left == family.eigenvalue(level) * family.polynomial(level, state) != found.right
    assert json.loads(wrong.verify().to_json())["claims"]["difference_equation"]["counterexample"]["left"] == str(
        found.left
    )
    assert "REFUTED" in str(wrong.verify())


def test_wrong_formulas_never_reach_the_numerics():
    with pytest.raises(bd.InputError, match="difference_equation is refuted"):
        FINITE[1].with_formulas(eigenvalue=n).continuous()


class Queue(bd.Family):
    @staticmethod
    def define(arrival, service):
        load = arrival / service
        return bd.Definition(
            ranges={arrival: (0, sp.oo), service: (0, sp.oo)},
            birth=arrival,
            death=service * x,
            eigenvalue=service * n,
            eta=x,
            weight=load**x / sp.factorial(x),
            dn_squared=load**n / sp.factorial(n) * sp.exp(-load),
            polynomial=bd.Hypergeometric([-n, -x], [], -1 / load),
        )


class TwoStates(bd.Family):
    """Right only for N = 1, and with no series at all."""

    @staticmethod
    def define(N):
        return bd.Definition(
            birth=1 - x, death=x, eigenvalue=2 * n, eta=x, weight=1, dn_squared=R(1, 2), polynomial=1 - 2 * n * x
        )


def test_a_users_family_gets_everything():
    assert set(statuses(Queue()).values()) == {"proved"}
    chain = Queue(arrival=2, service=1).continuous()
    assert str(chain.probability(start=0, end=2, time=1, digits=30)) == "0.225723556926011442038801288974"
    assert r"\mathit{service}" in bd.table([Queue], "all")


def test_a_family_without_a_series_is_exhausted_or_refuted():
    assert set(statuses(TwoStates(N=1)).values()) == {"proved"}
    assert TwoStates(N=1).discrete("1/4").probability(start=0, end=1, time=2) == R(3, 8)
    assert statuses(TwoStates())["boundary"] == "refuted"


def test_a_subclass_is_not_trusted_for_being_one():
    class Wrong(bd.Charlier):
        @staticmethod
        def define(a):
            return dataclasses.replace(bd.Charlier.define(a), eigenvalue=2 * n)

    with pytest.raises(bd.InputError, match="refuted"):
        Wrong(a=1).continuous()
