"""Environments, captions and labels, the recurrence column, and powers of ten."""

import pickle
import re
import shlex

import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st
from oracles import FINITE, TWO_SETS, UNBOUNDED

import bdexact as bd
from bdexact import n
from bdexact.cli.main import main
from bdexact.objects.subject import system_of
from bdexact.output import layout
from bdexact.output.entries import Entries
from bdexact.output.notation import LATEX, TEXT
from bdexact.output.notation.numerals import numerals

HAHN = FINITE[1]
TABLES = {
    "table hahn racah": lambda **options: bd.table(["hahn", "racah"], **options),
    "show hahn": lambda **options: bd.table(["hahn"], "all", **options),
    "table hahn N=5 a=3/2 b=7/3 --values": lambda **options: bd.value_table(HAHN, **options),
    None: lambda **options: bd.probability_table(HAHN.continuous(), start=0, times=[1], digits=5, **options),
}
a, q, x = sp.symbols("a q x")


@pytest.mark.parametrize("make", TABLES.values())
def test_environments(make):
    def environments(**options):
        return set(re.findall(r"\\begin\{(longtable|table|tabular)\}", make(**options)))

    assert environments() == {"longtable"}
    assert environments(environment="table") == {"table", "tabular"}
    assert environments(environment="tabular") == {"tabular"}
    assert "longtable" not in make(environment="table")
    for environment in ("longtable", "table", "tabular"):
        latex = make(environment=environment, label="tab:q_1", latex_caption=r"The $q$-Racah \emph{rates}")
        assert latex.count(r"\caption{The $q$-Racah \emph{rates}}\label{tab:q_1}") == 1
        assert r"\caption{\$q\$}" in make(environment=environment, caption="$q$")
    assert make(format="TeX") == make()


@pytest.mark.parametrize("line", [line for line in TABLES if line])
def test_the_command_line_has_the_same_options(line, capsys):
    flags = "--environment table --label tab:a --latex-caption 'The $q$ case' --width 23"
    assert main(shlex.split(f"{line} {flags}")) == 0
    assert capsys.readouterr().out == TABLES[line](
        environment="table", label="tab:a", latex_caption="The $q$ case", width=23
    )
    assert main(shlex.split(f"{line} --format tex")) == 0
    assert capsys.readouterr().out == TABLES[line]()


def test_a_distribution_on_the_command_line_takes_them_too(capsys):
    assert main(shlex.split("prob ehrenfest N=2 --start 0 --steps 1 --environment table --label tab:p")) == 0
    assert "\\begin{table}[htbp]\n\\centering\n\\caption{}\\label{tab:p}" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"environment": "tabluar"}, "did you mean 'tabular'"),
        ({"environment": "table", "format": "markdown"}, "environment is for LaTeX"),
        ({"label": "a", "format": "text"}, "label is for LaTeX"),
        ({"label": r"a}\input{b"}, "without any of"),
        ({"label": 3}, "must be a string"),
        ({"caption": "a", "latex_caption": "b"}, "either"),
        ({"latex_caption": "50% more"}, "comment"),
        ({"latex_caption": r"\emph{open"}, "pair up"),
        ({"latex_caption": "}{"}, "pair up"),
        ({"latex_caption": "$q"}, "pair up"),
        ({"width": 0}, "in ems"),
        ({"width": float("nan")}, "in ems"),
        ({"width": "8cm"}, "in ems"),
    ],
)
def test_bad_options_name_their_cause(options, message):
    with pytest.raises(bd.InputError, match=message):
        bd.table(["hahn"], **options)


def test_a_float_of_many_pages_is_refused():
    with pytest.raises(bd.LimitError, match="use a longtable"):
        bd.value_table(bd.Charlier(a=1), "birth", states=range(301), environment="table")


def test_a_latex_caption_is_typeset_in_a_notebook():
    shown = bd.table(["hahn"], latex_caption=r"The $q<1$ case, 50\% <b>")._repr_markdown_()
    assert shown.startswith(r"**The $q\lt 1$ case, 50")
    assert "<b>" not in shown


@pytest.mark.parametrize("family", [*FINITE, *TWO_SETS, TWO_SETS[0].companion, *UNBOUNDED], ids=repr)
def test_the_recurrence_column_is_a_recurrence_of_the_polynomials(family):
    symbolic = type(family)().companion if family.name.endswith("companion") else type(family)()
    point = {sp.Symbol(name): value for name, value in family.parameters.items()} | {n: 2}
    below, at, above = (family.polynomial(level, 3) for level in (1, 2, 3))
    for shown in (symbolic, family):
        entries = Entries(system_of(shown), "", ["A", "C"])
        up, down = (entries.formulas[name][0].subs(entries.where[::-1]).subs(point) for name in "AC")
        assert -family.eta(3) * at == up * (above - at) + down * (below - at)


def test_the_recurrence_column_keeps_abbreviations_and_states_its_convention():
    text = bd.table(["q-racah"], ["recurrence"], format="text")
    assert "A_n    =  -(1 - a q^n)(1 - b q^n)(1 - c q^n)(1 - d~ q^n) / " in text
    assert "C_n    =  -d (1 - q^n)" in text
    assert text.endswith("-η P̌_n = A_n (P̌_(n+1) - P̌_n) + C_n (P̌_(n-1) - P̌_n)\n")
    assert "| $A_n$ | $C_n$ |" in bd.table(["charlier"], "all", format="markdown")
    assert "A_n" not in bd.table([HAHN.reflected()], "all")
    with pytest.raises(bd.InputError, match="no recurrence"):
        bd.table([HAHN.reflected()], ["recurrence"])


@settings(derandomize=True, max_examples=300, deadline=None)
@given(st.integers(-(10**9), 10**9), st.sampled_from([1, 2, 3, 8, 25, 7, 2**40]), st.integers(-40, 40))
def test_a_numeral_reads_back_exactly(top, bottom, exponent):
    number = sp.Rational(top, bottom) * sp.S(10) ** exponent
    first, *rest = map(sp.Rational, numerals(number))
    assert first / sp.prod(rest) == number
    assert not any(numeral.endswith("0" * 14) for numeral in numerals(number))


@pytest.mark.parametrize(
    ("formula", "latex", "text"),
    [
        (sp.Rational("5e-14") ** x, r"(5\times10^{-14})^{x}", "(5e-14)^x"),
        (sp.S(10) ** (20 * x), "10^{20x}", "10^(20x)"),
        (sp.S(10**20) ** x, "(10^{20})^{x}", "(1e20)^x"),
        (x / (x + 1) / (3 * 10**9), r"\frac{x}{3\times10^{9}(x+1)}", "x / (3e9 (x + 1))"),
        (sp.S(10**6) * x, "1000000x", "1000000x"),
        (sp.oo, r"\infty", "∞"),
        (1 / bd.Pochhammer(1, x), r"\frac{1}{x!}", "1 / x!"),
        (bd.Pochhammer(1, x + 1), "(x+1)!", "(x + 1)!"),
        (x**2 + (a * q - 1) * x, "x^{2}-(1-aq)x", "x^2 - (1 - a q) x"),
    ],
)
def test_how_a_formula_is_written(formula, latex, text):
    assert (LATEX.write(formula), TEXT.write(formula)) == (latex, text)


def test_a_number_that_would_fill_pages_stays_a_letter():
    assert r"(1.453\times10^{4500})^{x}" in bd.table([bd.Charlier(a="1.453e4500")], ["weight"])
    text = bd.table([bd.Hahn(N=5, a="1.453e4500")], ["eigenvalue"], format="text")
    assert "n (n + a + b - 1)" in text
    assert "N = 5, a = 1.453e4500" in text


def test_csv_keeps_plain_fractions():
    family = bd.Charlier(a="5e-14")
    assert bd.value_table(family, "birth", states=[0], format="csv").endswith("0,1/20000000000000\n")
    assert bd.value_table(family, "birth", states=[0], format="text").endswith("5e-14\n")


def test_a_long_number_is_broken_without_losing_a_digit():
    number = sp.Rational(7**300, 3 * 10**40)
    lines = layout.number_lines(number, 20)
    assert "".join(lines) == rf"{7**300}/(3\times10^{{40}})"
    assert max(map(layout.width, lines)) <= 20


def test_infinity_among_numbers():
    assert [layout.number_lines(value, 20) for value in (sp.oo, -sp.oo)] == [[r"\infty"], [r"-\infty"]]
    assert LATEX.write(sp.oo * x) == r"\infty x"


def test_a_recurrence_in_a_notebook():
    recurrence = bd.Charlier().recurrence(3)
    assert (recurrence, repr(recurrence)) == ((a, 3), "Recurrence(A=a, C=3)")
    assert r"A_{3}&=a\\ C_{3}&=3" in recurrence._repr_latex_()
    assert pickle.loads(pickle.dumps(recurrence)).C == 3


def test_distributions_in_a_notebook():
    chain = bd.ehrenfest(40).discrete()
    short = bd.ehrenfest(2).discrete().distribution(start=0, time=2)._repr_latex_()
    assert r"\mathcal{P}(0)&=1/2\\ \mathcal{P}(1)&=0\\ \mathcal{P}(2)&=1/2" in short
    rounded = chain.distribution(start=0, time=200)._repr_latex_()
    assert rounded.count(r"\mathcal{P}") == 12
    assert r"\vdots" in rounded
    assert r"\mathcal{P}(40)&\approx 1.8" in rounded
    balls = chain.distribution(start=0, time=200, digits=bd.Enclosure(10))._repr_latex_()
    assert r"\times10^{-12} \pm" in balls
