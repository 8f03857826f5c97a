"""A status is about the family as it was given: its values, its own symbols, and its way of writing things."""

import dataclasses

import pytest
import sympy as sp
from oracles import SYMBOLIC, agrees, dense_exponential
from sympy import Rational as R

import bdexact as bd
from bdexact import Pochhammer, QPochhammer, n, x
from bdexact.arithmetic.growth import LatticeFunction
from bdexact.arithmetic.removable import value_at
from bdexact.core.errors import Unsupported
from bdexact.proofs import checker, claims, verify
from bdexact.proofs.cross_examination import examinations

a, b, c, d, k, p, q, r, s, M, N = sp.symbols("a b c d k p q r s M N")
positive, negative, natural = sp.Symbol("a", positive=True), sp.Symbol("u", negative=True), sp.Symbol("m", integer=True)


def statuses(family):
    return {claim.status for claim in family.verify().values()}


def own(define):
    return type("Own", (bd.Family,), {"define": staticmethod(define)})


@pytest.mark.parametrize(
    "build",
    [
        lambda: bd.AlSalamCarlitzII(a=1 / q),
        lambda: bd.Charlier(a=-(b**2)),
        lambda: bd.Charlier(a=negative),
        lambda: bd.Charlier(a=sp.Symbol("z", imaginary=True)),
        lambda: bd.Charlier(scale=-(s**2)),
        lambda: bd.Krawtchouk(p=N),
        lambda: bd.Krawtchouk(p=natural),
        lambda: bd.Krawtchouk(N=-1 - s**2),
        lambda: bd.Meixner(beta=s, c=1 + s),
        lambda: bd.Meixner(c=1 + sp.exp(s)),
        lambda: bd.Hahn(a=s, b=-s),
        lambda: bd.Hahn(N=20, b=-5),
        lambda: bd.Hahn(N=8, b=-5),
        lambda: bd.QHahn(a=1 / q),
        lambda: bd.QMeixner(b=1 / q**3).companion,
    ],
)
def test_values_that_are_never_in_range_are_not_ok(build):
    report = build().verify()
    assert not report.ok
    assert not report["positivity"].ok
    assert not report["completeness"].ok
    assert report["positivity"].reason


def test_a_divergent_mass_is_not_proved():
    report = bd.LittleQLaguerre(a=q**-2).verify()
    assert (report["positivity"].ok, report["total_mass"].ok, report["orthogonality"].ok) == (True, False, False)


def test_a_range_that_leads_back_to_its_own_parameter():
    assert statuses(bd.Racah(d=b)) == {"proved"}


@pytest.mark.parametrize(
    ("family", "conditions"),
    [
        (bd.Charlier(a=b - 1000), {b - 1000 > 0}),
        (bd.Charlier(a=N), {N > 0}),
        (bd.Charlier(a=k, scale=s), {k > 0, s > 0}),
        (bd.Hahn(a=b, b=a), {a > 0, b > 0}),
        (bd.Hahn(a=a - 1), {a - 1 > 0}),
        (bd.Krawtchouk(N=N - 1), {N - 1 >= 0}),
        (bd.Krawtchouk(p=1000 / (N + 1)), {1000 / (N + 1) < 1}),
        (bd.Racah(N=4, a=7), {4 + d < 7}),
        (bd.Racah(d=s), {s > 0}),
        (bd.LittleQLaguerre(a=q**s), {1 / q > q**s}),
        (bd.Hahn().delete_levels([2, 3]), {N >= 3}),
    ],
    ids=lambda value: "" if isinstance(value, set) else str(value),
)
def test_values_that_are_sometimes_in_range_state_the_condition(family, conditions):
    assert statuses(family) == {"proved"}
    for claim in family.verify().values():
        assert conditions <= set(claim.conditions) or claim.name == "mirror_symmetry"
        assert ", if " in claim.reason


@pytest.mark.parametrize(
    "family",
    [
        bd.Hahn(a=positive),
        bd.Hahn(a=b + 1),
        bd.Hahn(N=2 * M),
        bd.Hahn(N=2 * M, a=-2 * M, b=-2 * M, scale=-1),
        bd.Racah(N=2 * M, a=2 * M + d + 1),
        bd.Krawtchouk(p=positive / (1 + positive)),
        bd.Krawtchouk(p=1 / (N + 2)),
        bd.QHahn(a=q**positive, b=q),
        bd.DualQKrawtchouk(c=negative, scale=positive),
        bd.bernoulli_laplace(1000),
        bd.QRacah(N=10**6),
    ],
    ids=repr,
)
def test_values_that_always_do_need_no_condition(family):
    assert statuses(family) == {"proved"}
    assert not any(claim.conditions or ", if " in claim.reason for claim in family.verify().values())


def test_parameters_are_put_in_once():
    assert bd.Krawtchouk(p=p + 5).verify()["weight"].conditions == (p + 5 > 0, p + 5 < 1)
    assert bd.Hahn(N=3, a=b, b=a).with_formulas(weight=bd.Hahn().weight(x) * sp.cos(2 * sp.pi * x)).verify().ok
    found = bd.Krawtchouk(N=N - 1).with_formulas(birth=p * (N - 2 - x)).verify()["boundary"].counterexample
    assert (found.point["x"], found.left) == (found.point["N"], -2 * found.point["p"])


@pytest.mark.parametrize(
    "family", [bd.Krawtchouk(), bd.Krawtchouk(N=13, p="1/3"), bd.Krawtchouk(N=500, p="1/3")], ids=repr
)
def test_a_power_is_not_independent_of_its_base(family):
    halving = (
        QPochhammer(p ** (x - 1), p, x - 1) * (1 - p**-2) / (QPochhammer(-1 / p, p, x) * QPochhammer(1 / p, p**2, x))
    )
    wrong = family.with_formulas(weight=bd.Krawtchouk().weight(x) * halving)
    assert wrong.verify()["weight"].status == "refuted"
    with pytest.raises(bd.InputError, match="weight is refuted"):
        wrong.continuous()


@pytest.mark.parametrize("factor", [2 ** sp.sqrt(1 - a), sp.exp(sp.sqrt(1 - a)), sp.log(a), sp.gamma(a - 1)], ids=str)
def test_rates_that_may_not_be_positive_reals(factor):
    for family in (bd.Charlier(), bd.Charlier(a=2 if factor.has(sp.sqrt(1 - a)) else "1/2")):
        report = family.with_formulas(birth=a * factor, death=x * factor, eigenvalue=n * factor).verify()
        assert not report["positivity"].ok


def test_the_same_rates_where_they_are_real():
    factor = 2 ** sp.sqrt(1 - a)
    assert bd.Charlier(a="1/2").with_formulas(birth=a * factor, death=x * factor, eigenvalue=n * factor).verify().ok


@pytest.mark.parametrize("name", ["dn_squared", "weight", "birth", "companion_eigenvalue"])
def test_neither_set_of_a_wrong_pair_gets_a_chain(name):
    family = bd.QCharlier(a=1, q="1/2")
    for member in (family, family.companion):
        wrong = member.with_formulas(**{name: 2 * member._system.formulas[name]})
        for refused in (wrong, wrong.companion):
            with pytest.raises(bd.InputError, match="refuted"):
                refused.continuous()


def test_completeness_is_not_blamed_for_a_wrong_norm():
    assert (
        bd.Charlier(a=2).with_formulas(dn_squared=2**n / sp.factorial(n)).verify()["completeness"].status == "undecided"
    )


def test_parameters_in_exponents():
    family = own(
        lambda N, alpha, beta, q: dataclasses.replace(
            bd.QHahn.define(N, q**alpha, q**beta, q), ranges={alpha: (0, sp.oo), beta: (0, sp.oo)}
        )
    )
    assert statuses(family()) == statuses(family(N=3, alpha="1/2", beta="1/2", q="1/4")) == {"proved"}
    for base in (R(1, 4), R(1, 3)):
        ours = family(N=3, alpha="1/2", beta="1/2", q=base)
        plain = bd.QHahn(N=3, a=sp.sqrt(base), b=sp.sqrt(base), q=base)
        assert all(sp.simplify(ours.dn_squared(level) - plain.dn_squared(level)) == 0 for level in range(4))
        assert len({f.continuous().probability(start=0, end=2, time=1, digits=20) for f in (ours, plain)}) == 1
    assert family(N=3, alpha="1/2", beta="1/2", q="1/4").dn_squared(0) == R(31, 405)


def test_limits_in_exponents():
    at = {s: R(0), q: R(1, 3)}
    assert value_at((1 - q ** (s / 2)) / (1 - q**s), at) == R(1, 2)
    assert sp.simplify(value_at((1 - q**s) / s, at) - sp.log(3)) == 0


def in_r(definition):
    return dataclasses.replace(definition, ranges={r: (0, 1), **definition.ranges})


@pytest.mark.parametrize("base", [pytest.param(r, marks=pytest.mark.long), r**2], ids=str)
def test_a_base_of_another_name(base):
    for define in (
        lambda N, p, r: in_r(bd.QKrawtchouk.define(N, p, base)),
        lambda a, b, r: in_r(bd.LittleQJacobi.define(a, b, base)),
        lambda b, c, r: in_r(bd.QMeixner.define(b, c, base)),
    ):
        assert statuses(own(define)()) == {"proved"}


def test_a_base_that_is_the_square_of_q():
    family = own(lambda N, p, q: bd.QKrawtchouk.define(N, p, q**2))
    assert statuses(family()) == statuses(family(N=3, p=2, q="1/2")) == {"proved"}
    chains = family(N=200, p=2, q="9/10").continuous(), bd.QKrawtchouk(N=200, p=2, q="81/100").continuous()
    assert len({chain.probability(start=199, end=198, time=1, digits=20) for chain in chains}) == 1


@pytest.mark.parametrize("family", [bd.Krawtchouk(N=3, p=sp.pi / 4), bd.Krawtchouk()], ids=repr)
def test_a_disguised_one_is_not_refuted(family):
    one = (sp.sqrt(2) + 1) ** x * (sp.sqrt(2) - 1) ** x
    assert statuses(family.with_formulas(weight=bd.Krawtchouk().weight(x) * one)) == {"proved"}


G = sp.gamma


class GammaHahn(bd.Family):
    @staticmethod
    def define(N, a, b):
        return dataclasses.replace(
            bd.Hahn.define(N, a, b),
            weight=G(N + 1) * G(a + x) * G(b + N - x) / (G(x + 1) * sp.factorial(N - x) * G(a) * G(b + N)),
            dn_squared=sp.binomial(N, n)
            * sp.rf(a, n)
            * (2 * n + a + b - 1)
            * G(b + N)
            * G(n + a + b - 1)
            / (G(b + n) * G(n + a + b + N)),
            polynomial=sp.hyper([-n, n + a + b - 1, -x], [a, -N], 1),
        )


class BinomialMeixner(bd.Family):
    @staticmethod
    def define(beta, c):
        j = sp.Symbol("j")
        return dataclasses.replace(
            bd.Meixner.define(beta, c),
            weight=sp.binomial(beta + x - 1, beta - 1) * c**x,
            dn_squared=sp.Product(c * (beta + j - 1) / j, (j, 1, n)) * (1 - c) ** beta,
            polynomial=sp.hyper([-n, -x], [beta], 1 - 1 / c),
        )


def test_gamma_and_hyper_are_read_as_what_they_mean():
    assert statuses(GammaHahn()) == statuses(BinomialMeixner()) == {"proved"}
    for family, last in ((GammaHahn(N=6, a="1/2", b="1/2"), None), (BinomialMeixner(beta="3/2", c="1/20"), 30)):
        value = family.continuous().probability(start=1, end=3, time="1/2", digits=15)
        assert agrees(value, dense_exponential(family, R(1, 2), last)[3, 1], 15)
    assert "Gamma" in bd.table([GammaHahn], "all")


def test_the_index_of_a_sum_is_an_integer():
    term = sp.rf(-n, s) * sp.rf(-x, s) / (sp.rf(-N, s) * sp.factorial(s) * p**s)
    family = bd.Krawtchouk(N=4, p="1/3").with_formulas(polynomial=sp.Sum(term, (s, 0, n)))
    assert family.polynomial(2, 3).doit() == bd.Krawtchouk(N=4, p="1/3").polynomial(2, 3)


def test_hints():
    charlier = bd.Charlier(a=2)
    monic = charlier.with_formulas(polynomial=(-a) ** n * bd.Charlier().polynomial(n, x))
    with pytest.raises(bd.InputError, match="divide a monic"):
        monic.continuous()
    with pytest.raises(bd.InputError, match="divide an unnormalised weight"):
        charlier.with_formulas(
            weight=sp.exp(-a) * a**x / sp.factorial(x), dn_squared=a**n / sp.factorial(n)
        ).continuous()
    outside = bd.Charlier().with_formulas(weight=a**x / sp.factorial(x) * sp.cos(2 * sp.pi * x))
    assert "cos(2*pi*x) is outside the prover's grammar" in outside.verify()["weight"].reason


def test_without_ranges_a_claim_says_where_it_holds_and_numbers_get_their_chain():
    finite = own(lambda N, a, b: dataclasses.replace(bd.Hahn.define(N, a, b), ranges={}))
    half_line = own(lambda a: dataclasses.replace(bd.Charlier.define(a), ranges={}))
    assert "wherever its terms are finite" in finite().verify()["weight"].reason
    assert "no range is stated for a, b" in finite().verify()["positivity"].reason
    assert not finite().verify()["completeness"].ok
    for family in (finite(N=300, a="1/2", b="1/2"), half_line(a=500), half_line(a=positive), half_line(a=sp.pi)):
        assert statuses(family) == {"proved"}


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


def test_an_alternating_function_has_no_limit():
    for formula, values in ((3 + (-1) ** x, {}), (3 + p**x, {p: R(-1)})):
        with pytest.raises(Unsupported, match="neither grows nor decays"):
            LatticeFunction(formula, values)
    assert LatticeFunction(3 + p**x, {p: R(1)}).limit() == 4


@pytest.fixture
def credulous(monkeypatch):
    """A checker that accepts every step."""

    def forget():
        for cached in (claims.attempt, verify.verifier_of, verify.verdicts):
            cached.cache_clear()

    for method in ("identity", "positive", "defined"):
        monkeypatch.setattr(checker.Checker, method, lambda *args, **keywords: None)
    forget()
    yield
    forget()


@pytest.mark.parametrize(
    ("family", "name", "factor", "claim"),
    [
        (bd.Hahn(N=10**5, a=2, b=3), "weight", Pochhammer(2, x) / Pochhammer(3, x), "weight"),
        (bd.Hahn(), "eigenvalue", 2, "difference_equation"),
        (bd.QHahn(), "dn_squared", 2**n, "norms"),
        (bd.Charlier(), "dn_squared", 1 + R(1, 10**5), "total_mass"),
        (bd.Charlier(), "birth", 5 - x, "positivity"),
        (bd.QCharlier(), "companion_eigenvalue", 2, "companion_eigenvalues"),
    ],
    ids=str,
)
def test_the_cross_examination_catches_what_a_broken_checker_lets_through(credulous, family, name, factor, claim):
    wrong = family.with_formulas(**{name: family._system.formulas[name] * factor})
    assert not wrong.verify()[claim].ok


@pytest.mark.parametrize("family", SYMBOLIC, ids=repr)
def test_every_claim_is_really_examined(family):
    near, *_ = examinations(family._system)
    for name, claim in family.verify().items():
        if name != "mirror_symmetry":
            assert set(near.outcomes(name, claim.certificate)) == {None}, name
