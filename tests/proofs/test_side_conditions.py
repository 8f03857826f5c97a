"""The side conditions of the proofs: each test here is a way in which a status could go unearned."""

import dataclasses

import pytest
import sympy as sp
from sympy import Rational as R

import bdexact as bd
from bdexact import Pochhammer, n, t, x
from bdexact.proofs import verify
from bdexact.proofs.cross_examination import Examiner

a, b, c, h, k, p, q, r, s, N = sp.symbols("a b c h k p q r s N")
f = sp.Function("f")


def own(define):
    return type("Own", (bd.Family,), {"define": staticmethod(define)})


def statuses(family):
    return {claim.status for claim in family.verify().values()}


@pytest.fixture
def unexamined(monkeypatch):
    """The checker has to be right without a second opinion."""
    monkeypatch.setattr(Examiner, "objection", lambda *_: None)
    yield
    verify.verifier_of.cache_clear()
    verify.verdicts.cache_clear()


@pytest.mark.parametrize(
    "family",
    [
        bd.Krawtchouk(p=2 + f(s) ** 2),
        bd.Hahn(a=f(s), b=-f(s)),
        bd.Charlier(a=-(f(s).diff(s) ** 2) - 1),
        bd.Krawtchouk(p=2 + sp.Indexed("P", 1) ** 2),
    ],
    ids=repr,
)
def test_an_unknown_function_is_no_witness_of_the_range(family):
    assert not family.verify()["positivity"].ok


@pytest.mark.parametrize("unknown", [f(s), sp.Indexed("P", 1), f(s).diff(s)], ids=str)
def test_an_unknown_value_is_like_a_symbol(unknown):
    report = bd.Krawtchouk(p=unknown).verify()
    assert report.ok
    assert set(report["norms"].conditions) == {unknown > 0, unknown < 1}


@pytest.mark.parametrize("value", [sp.erf(s), sp.LambertW(s)], ids=str)
def test_a_function_that_has_no_balls_gets_a_report(value):
    assert set(bd.Krawtchouk(p=value).verify()["norms"].conditions) == {value > 0, value < 1}
    assert bd.Krawtchouk(p=-(value**2)).verify()["positivity"].status == "undecided"


def test_an_induction_on_n_needs_values_that_stay_the_same(unexamined):
    """The factor is 1 at N = 0, and its ratio p (N + 2) is 1 at the given p. But it is 24/125 at N = 3."""
    right, factor = bd.Krawtchouk(), p**N * Pochhammer(2, N)
    family = bd.Krawtchouk(p=1 / (N + 2))
    assert family.with_formulas(dn_squared=right.dn_squared(n) * factor).verify()["total_mass"].status == "refuted"
    assert family.with_formulas(weight=right.weight(x) * factor).verify()["weight"].status == "refuted"


def test_a_derived_family_does_not_shed_the_conditions_of_its_base(unexamined):
    """The base family is in its range for N < 2 only, and the levels exist for N ≥ 3 only."""
    report = bd.Krawtchouk(p=(N + 1) / 3).delete_levels([2, 3]).verify()
    assert not report["positivity"].ok
    assert not report["completeness"].ok


def with_range(interval):
    return own(lambda N, p: dataclasses.replace(bd.Krawtchouk.define(N, p), ranges={p: interval}))


@pytest.mark.parametrize("interval", [(1, 0), (1, 1), (sp.oo, 0), (0, -sp.oo), (N + 1, N)], ids=str)
def test_an_empty_range_is_refused(interval):
    with pytest.raises(bd.InputError, match="the range of p is empty"):
        with_range(interval)()


def test_nothing_is_proved_on_a_range_that_is_empty_at_the_given_size():
    family = with_range((N / (N + 3), R(1, 2)))
    assert [family(N=size).verify()["positivity"].status for size in (2, 5)] == ["proved", "undecided"]


@pytest.mark.parametrize(
    "family",
    [
        bd.Charlier(a=-(b**2)),
        bd.Charlier(a=-(sp.erf(s) ** 2)),
        bd.LittleQLaguerre(a=q**-2),
        bd.AlSalamCarlitzII(a=1 / q),
        bd.Meixner(c=1 + sp.exp(s)),
        bd.QCharlier(a=-q),
        bd.Charlier(scale=-(s**2)),
    ],
    ids=repr,
)
def test_a_half_line_family_that_is_never_in_range_gets_no_chain(family):
    with pytest.raises(bd.InputError, match="not known to be solved"):
        family.continuous()


@pytest.mark.parametrize("rate", [1 - b**2, f(s), sp.erf(s)], ids=str)
def test_one_that_may_be_gets_its_chain(rate):
    mean = bd.Charlier(a=rate).continuous().mean(start=0, time=t)
    assert sp.expand(mean - rate * (1 - sp.exp(-t))) == 0


def test_equal_eigenvalues_do_not_refute_completeness_by_themselves():
    """With all rates 0, the Krawtchouk polynomials are still a basis of eigenvectors."""
    assert bd.Krawtchouk().with_formulas(birth=0, death=0, eigenvalue=0).verify()["completeness"].status == "undecided"
    assert bd.Krawtchouk(N=3).with_formulas(eigenvalue=0, polynomial=1).verify()["completeness"].status == "refuted"


def test_the_second_set_rests_on_the_weight():
    family = bd.QCharlier(a=1, q="1/2")
    assert not family.with_formulas(weight=family.weight(x) * (-1) ** x).verify()["companion_eigenvalues"].ok


def test_a_gamma_function_of_half_an_index_has_no_pole_at_zero():
    """Legendre's duplication formula."""
    factorial = 2**x * sp.gamma(x / 2 + 1) * sp.gamma((x + 1) / 2) / sp.sqrt(sp.pi)
    family = bd.Krawtchouk(N=3, p="1/3")
    written = family.with_formulas(weight=family.weight(x) * factorial / sp.factorial(x))
    assert [written.weight(state) for state in range(4)] == [1, R(3, 2), R(3, 4), R(1, 8)]
    assert "refuted" not in statuses(written)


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


def test_a_sum_whose_terms_grow_for_long_is_not_begun():
    report = bd.Charlier().with_formulas(weight=Pochhammer(10**5, x) * a**x / sp.factorial(x)).verify()
    assert (report["weight"].status, report["total_mass"].status) == ("refuted", "undecided")


def test_the_sign_of_a_companion_is_taken_once_by_rates_in_two_factors():
    def define(a, b, q):
        right = bd.DualBigQLaguerre.define(a, b, q)
        return dataclasses.replace(right, birth=(b, right.birth / b))

    assert own(define)().companion.birth(x) == bd.DualBigQLaguerre().companion.birth(x)


@pytest.mark.long
def test_sums_in_many_symbols_are_not_gone_through():
    report = bd.QRacah(N=3).multi_indexed([1, 2]).verify()
    assert (report["positivity"].status, report["difference_equation"].status) == ("refuted", "proved")


def in_base(family, base, symbol, interval):
    """A family of the parameters a and q, with a formula for its base."""

    def define(a, letter):
        definition = family.define(a, base)
        return dataclasses.replace(definition, ranges={letter: interval, **definition.ranges})

    return own({h: lambda a, h: define(a, h), r: lambda a, r: define(a, r), q: lambda a, q: define(a, q)}[symbol])


@pytest.mark.parametrize(
    ("base", "symbol", "interval", "value"),
    [(sp.exp(-h), h, (0, sp.oo), 1), (sp.sqrt(q), q, (0, 1), R(1, 3)), (1 / r, r, (1, sp.oo), 4)],
    ids=str,
)
@pytest.mark.parametrize("known", [bd.QBessel, pytest.param(bd.QCharlier, marks=pytest.mark.long)])
def test_a_base_that_is_a_formula(known, base, symbol, interval, value):
    family = in_base(known, base, symbol, interval)
    assert statuses(family()) == statuses(family(**{symbol.name: s})) == {"proved"}
    assert family().verify()["norms"].certificate["A_n"].free_symbols <= {a, n, symbol}
    assert family().with_formulas(weight=family().weight(x) * base**x).verify()["weight"].status == "refuted"
    pair = family(a=1, **{symbol.name: value}), known(a=1, q=base.subs(symbol, value))
    assert len({each.continuous().probability(start=1, end=2, time=1, digits=15) for each in pair}) == 1


def test_a_base_that_is_a_number():
    assert statuses(own(lambda a: bd.QBessel.define(a, R(1, 4)))()) == {"proved"}


def test_a_base_does_not_hide_the_sign_of_its_root():
    """For r < −1 the base 1/r² is in its range, and the rates are negative."""
    family = in_base(bd.QBessel, r**-2, r, (-sp.oo, -1))()
    scaled = {name: r * getattr(family, name)(i) for name, i in (("birth", x), ("death", x), ("eigenvalue", n))}
    assert family.with_formulas(**scaled).verify()["positivity"].status == "refuted"


QP = bd.QPochhammer
SUMMANDS = [
    (bd.Charlier, sp.binomial(n, k) * sp.binomial(x, k) * sp.factorial(k) * (-1 / a) ** k),
    (bd.Krawtchouk, sp.rf(-n, k) * sp.rf(-x, k) / (sp.rf(-N, k) * sp.factorial(k) * p**k)),
    (bd.AlSalamCarlitzII, bd.QBinomial(n, k, q) * QP(q**-x, q, k) / a**k),
    (bd.QKrawtchouk, QP(q**-n, q, k) * QP(q**-x, q, k) * QP(-p * q**n, q, k) * q**k / QP(q**-N, q, k) / QP(q, q, k)),
]


@pytest.mark.parametrize(("known", "term"), SUMMANDS, ids=lambda case: getattr(case, "name", ""))
def test_a_polynomial_that_is_written_as_a_sum(known, term):
    family = known().with_formulas(polynomial=sp.Sum(term, (k, 0, n)))
    assert statuses(family) == {"proved"}
    at = {a: R(2, 7), p: R(1, 3), q: R(2, 5), N: 5}
    plain = sum(term.subs(at).subs({n: 3, x: 4, k: j}).doit() for j in range(4))
    assert family.polynomial(3, 4).subs(at) == plain


@pytest.mark.parametrize(("factor", "last"), [(2**k, n), (1 - k / 20, n), (1, n - 1), (1, 20), (2, n)], ids=str)
def test_another_sum_is_not_taken_for_it(factor, last):
    polynomial = sp.Sum(SUMMANDS[0][1] * factor, (k, 0, last))
    assert not bd.Charlier().with_formulas(polynomial=polynomial).verify().ok


@pytest.mark.parametrize(
    ("rate", "base"), [(R(1, 10**30), R(1, 2)), pytest.param(R(1, 1000), R(99, 100), marks=pytest.mark.long)]
)
def test_a_missing_second_set_of_tiny_mass_is_not_checked(rate, base):
    one_set = own(lambda a, q: dataclasses.replace(bd.QCharlier.define(a, q), involution={}, companion_eigenvalue=None))
    assert one_set(a=rate, q=base).verify()["completeness"].status == "undecided"
    with pytest.raises(bd.InputError, match="completeness"):
        one_set(a=rate, q=base).continuous()
