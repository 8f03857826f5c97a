"""Independent routes to the answers: dense matrices built from the rates alone."""

from functools import lru_cache

import sympy as sp
from flint import arb, arb_mat, ctx, fmpq, fmpq_mat
from hypothesis import strategies as st

import bdexact as bd

BITS = 900

FINITE = [
    bd.Krawtchouk(N=5, p="2/7"),
    bd.Hahn(N=5, a="3/2", b="7/3"),
    bd.DualHahn(N=5, a="3/2", b="7/3"),
    bd.Racah(N=5, a="17/2", b="4/3", d="7/5"),
    bd.AffineQKrawtchouk(N=5, p="4/3", q="2/5"),
    bd.QKrawtchouk(N=5, p="4/3", q="2/5"),
    bd.QuantumQKrawtchouk(N=5, p=101, q="2/5"),
    bd.QHahn(N=5, a="2/3", b="3/7", q="2/5"),
    bd.DualQHahn(N=5, a="2/3", b="3/7", q="2/5"),
    bd.QRacah(N=5, a="1/701", b="3/7", d="1/3", q="2/5"),
    bd.DualQKrawtchouk(N=5, c="-4/3", q="2/5"),
]
TWO_SETS = [
    bd.QMeixner(b="3/7", c="4/3", q="2/5"),
    bd.QCharlier(a="4/3", q="2/5"),
    bd.DualBigQJacobi(a="2/3", b="3/7", c="-4/3", q="2/5"),
    bd.DualBigQLaguerre(a="2/3", b="-4/3", q="2/5"),
]
BOUNDED = [bd.AlSalamCarlitzII(a="2/3", q="2/5"), *TWO_SETS, *(family.companion for family in TWO_SETS)]
UNBOUNDED = [
    bd.Meixner(beta="3/2", c="1/20"),
    bd.Charlier(a="4/3"),
    bd.LittleQJacobi(a="1/9", b="-3/7", q="2/5"),
    bd.LittleQLaguerre(a="1/9", q="2/5"),
    bd.QBessel(a="2/3", q="2/5"),
]
EVERY = FINITE + BOUNDED + UNBOUNDED
SYMBOLIC = [member for cls in bd.families() for member in (cls(), cls().companion) if member]

fractions = st.builds(sp.Rational, st.integers(1, 40), st.integers(1, 12))


@st.composite
def families(draw, classes, sizes=st.integers(0, 7)):  # noqa: B008
    """A family at random rational parameters from its stated range. Small fractions land on 0/0 points often."""
    cls = draw(st.sampled_from(list(classes)))
    values = {sp.Symbol("N"): sp.S(draw(sizes))} if cls().N is not None else {}
    for symbol, *bounds in cls()._system.formulas.ranges:
        (lower, upper), u = (bound.subs(values) for bound in bounds), draw(fractions)
        inside = (
            upper - u
            if lower.is_infinite
            else lower + u
            if upper.is_infinite
            else lower + (upper - lower) * u / (1 + u)
        )
        values[symbol] = inside
    return cls(scale=draw(fractions), **{symbol.name: value for symbol, value in values.items()})


def ball(value):
    value = sp.S(value)
    if not value.is_Rational:
        value = sp.Rational(value if value.is_Float else value.evalf(BITS // 3))
    return arb(fmpq(value.p, value.q))


def generator(process, last=None, absorbing=None):
    """L_BD as a list of rows. A half-line is cut off, and reflected, at ``last``."""
    last = process.N if last is None else last
    rows = [[sp.S.Zero] * (last + 1) for _ in range(last + 1)]
    for x in range(last + 1):
        for target, rate in ((x + 1, process.birth), (x - 1, process.death)):
            if 0 <= target <= last and x != absorbing:
                rows[target][x] += rate(x)
                rows[x][x] -= rate(x)
    return rows


@lru_cache(maxsize=16)  # tests of several routes ask for the same one
def dense_exponential(process, time, last=None, absorbing=None):
    """exp(t L_BD) as a sympy matrix of long Floats."""
    rows = generator(process, last, absorbing)
    with ctx.workprec(BITS):
        matrix = (arb_mat([[ball(entry) for entry in row] for row in rows]) * ball(time)).exp()
        assert all(entry.rad() < arb(2) ** (-BITS // 2) for entry in matrix.entries())
        pairs = [map(int, entry.mid().man_exp()) for entry in matrix.entries()]
    return sp.Matrix(len(rows), len(rows), [sp.Float(m, BITS // 3) * sp.Float(2, BITS // 3) ** e for m, e in pairs])


def dense_power(process, step, count, last=None, absorbing=None):
    rows = generator(process, last, absorbing)
    one_step = sp.eye(len(rows)) + sp.S(step) * sp.Matrix(rows)
    power = fmpq_mat([[fmpq(entry.p, entry.q) for entry in row] for row in one_step.tolist()]) ** count
    return sp.Matrix(len(rows), len(rows), [sp.Rational(int(entry.p), int(entry.q)) for entry in power.entries()])


def stationary(process, last=None):
    weights = [sp.S.One]
    for x in range(process.N if last is None else last):
        weights.append(weights[-1] * process.birth(x) / process.death(x + 1))
    total = sum(weights)
    return [weight / total for weight in weights]


def agrees(value, true, digits):
    """Whether ``value`` is a Float within one unit of the last of ``digits`` digits, or is an exact zero."""
    true = sp.S(true)
    if true == 0:
        return value == 0
    true = true.evalf(digits + 30)
    unit = sp.Float(10, digits + 30) ** (sp.floor(sp.log(abs(true), 10).evalf(30)) - digits + 1)
    return isinstance(value, sp.Float) and abs(sp.Float(value, digits + 30) - true) < unit
