import csv
import io
import os
import pickle
import shutil
import subprocess
import sys

import pytest
import sympy as sp
from matplotlib.figure import Figure
from oracles import FINITE, SYMBOLIC, TWO_SETS, dense_exponential, stationary
from sympy.parsing.sympy_parser import convert_xor, implicit_multiplication, parse_expr, standard_transformations

import bdexact as bd
from bdexact import n, x
from bdexact.output import layout
from bdexact.output.notation import LATEX, TEXT

a, b, c, q, N = sp.symbols("a b c q N")
AWKWARD = r"50% of $x_1$ & {y} #1 \input{z} ~^ <b>|*é中" + "w" * 90


class Awkward(bd.Family):
    title = AWKWARD
    define = staticmethod(bd.Charlier.define)


@pytest.mark.parametrize(
    ("family", "column", "latex"),
    [
        ("hahn", "birth", "(x+a)(N-x)"),
        ("krawtchouk", "death", "(1-p)x"),
        ("q-hahn", "birth", "(q^{x-N}-1)(1-aq^{x})"),
        ("racah", "birth", r"-\frac{(x+a)(x+b)(x+c)(x+d)}{(2x+d)(2x+d+1)}"),
        ("q-racah", "eigenvalue", r"(q^{-n}-1)(1-\tilde{d}q^{n})"),
        ("q-racah", "eigenvalue", r"\tilde{d}=abcd^{-1}q^{-1}"),
        ("q-racah", "weight", "(a,b,c,d;q)_{x}"),
        (
            "q-racah",
            "polynomial",
            r"{}_{4}\phi_{3}\biggl(\genfrac{}{}{0pt}{}{q^{-n},\,\tilde{d}q^{n},\,q^{-x},\,dq^{x}}{a,\,b,\,c}",
        ),
        ("al-salam-carlitz-ii", "dn_squared", r"\frac{(aq)^{n}}{(q;q)_{n}}\times (aq;q)_{\infty}"),
        ("q-meixner", "range", "0<b<q^{-1}"),
    ],
)
def test_formulas_are_written_as_defined(family, column, latex):
    assert latex in bd.table([family], [column])


def test_signs_that_sympy_moved_are_moved_back():
    assert LATEX.write(-(1 - a * q**x) * (1 - b * q**x)) == "-(1-aq^{x})(1-bq^{x})"
    assert LATEX.write(-(x + a) * (x + b)) == "-(x+a)(x+b)"
    assert LATEX.write(q * q**x / q**N) == "q^{x+1-N}"


@pytest.mark.parametrize("family", [*SYMBOLIC, *FINITE, FINITE[3].delete_levels([2, 3])], ids=repr)
def test_rearranging_a_formula_keeps_its_value(family):
    """The text notation shares every decision with LaTeX, and can be read back."""
    names = {str(symbol): symbol for symbol in (x, n, N, sp.Symbol("beta"))}
    point = {symbol: sp.Rational(i + 2, 3 * i + 7) for i, symbol in enumerate(sp.symbols("a b c d p q beta"))} | {
        x: 2,
        n: 3,
        N: 9,
    }
    for formula in (family.birth(x), family.death(x), family.eta(x)):
        read = parse_expr(TEXT.write(formula), names, (*standard_transformations, convert_xor, implicit_multiplication))
        assert read.subs(point) == formula.subs(point)


def test_a_long_formula_is_broken_without_losing_a_factor():
    formula = sp.prod(x + a + j for j in range(1, 12)) / sp.prod(x + b + j for j in range(1, 9))
    lines = layout.lines([formula], 20)
    assert len(lines) > 2
    assert all(layout.width(line) <= 21 for line in lines)
    assert all("".join(lines).count(f"x+a+{j})") == 1 for j in range(1, 11))
    assert "".join(lines).count("x+b+") == 8


def test_the_letter_for_a_renumbered_level_is_not_a_parameters():
    sheet = bd.table([bd.Charlier(a=sp.Symbol("m")).delete_levels([1, 2])], ["eigenvalue"], format="text")
    assert "E(n)   =  m1" in sheet
    assert "a = m\n" in sheet


def test_numeric_tables():
    rows = list(csv.reader(io.StringIO(bd.value_table(FINITE[1], ["stationary", "eigenvalue"], format="csv"))))
    assert [sp.Rational(row[1]) for row in rows[1:]] == stationary(FINITE[1])
    text = bd.probability_table(FINITE[1].continuous(), start=0, times=[0, "1/10"], digits=12, format="csv")
    assert text.splitlines()[3] == f"2,0,{dense_exponential(FINITE[1], '1/10')[2, 0].evalf(12)}"
    assert r"\times10^{-" in bd.value_table(TWO_SETS[0], "stationary", states=[9], digits=4, format="markdown")


def test_users_text_stays_text():
    latex, markdown = bd.table([Awkward], caption=AWKWARD), bd.table([Awkward], caption=AWKWARD, format="markdown")
    assert r"\input" not in latex
    assert r"50\% of \$x\_1\$ \& \{y\} \#1" in latex
    assert "<b>" not in markdown + Awkward()._repr_latex_() + Awkward().verify()._repr_markdown_()
    assert markdown.splitlines()[-1].replace(r"\|", "").count("|") == 4
    assert r"\input" not in bd.table([bd.Charlier(a=sp.Symbol(r"\input{z}"))])
    with pytest.raises(bd.InputError, match="give numbers"):
        bd.value_table(bd.Charlier(a=sp.Symbol("=cmd")), "birth", states=[0], format="csv")


def test_notebook_displays():
    for shown in (
        bd.QRacah(),
        FINITE[1],
        FINITE[1].discrete(),
        bd.Rates(birth=1, death=x, N=30),
        FINITE[1].delete_levels([1, 2]).continuous(),
    ):
        assert shown._repr_latex_().startswith("$")
        assert "B(x)&=" in shown._repr_latex_()
    assert "| $p(N-x)$ |" in bd.table(["krawtchouk"])._repr_markdown_()
    assert "g(k)=" in bd.Hahn().verify()._repr_markdown_()
    assert pickle.loads(pickle.dumps(bd.table(["hahn"]))) == bd.table([bd.Hahn])


@pytest.mark.parametrize(
    ("ask", "message"),
    [
        (lambda: bd.table(columns=["brith"]), "did you mean 'birth'"),
        (lambda: bd.table(format="csv"), "value_table"),
        (lambda: bd.table(format="markdown", standalone=True), "standalone"),
        (lambda: bd.table([3]), "not a list of families"),
        (lambda: bd.value_table(TWO_SETS[0]), "states="),
        (lambda: bd.probability_table(FINITE[1], start=0, times=[1]), "not a chain"),
        (lambda: bd.plot_rates(bd.Hahn(N=3)), "give numbers"),
    ],
)
def test_bad_input_names_its_cause(ask, message):
    with pytest.raises(bd.InputError, match=message):
        ask()


def fragments(**options):
    deformed = [
        FINITE[3].delete_levels([2, 3]),
        bd.QRacah(N=4, a="1/70001", b="3/7", d="1/3", q="2/5").multi_indexed([1, 2]),
    ]
    wrong = bd.Hahn().with_formulas(weight=1, dn_squared=n)
    yield bd.table(columns="all", caption=AWKWARD, **options)
    yield bd.table(**options)
    yield bd.table(columns=["birth", "eigenvalue"], **options)
    yield bd.table(
        [Awkward, bd.Hahn(a=sp.Symbol("ä%_")), bd.DualHahn(N=4, a="1/2", b="1/2"), *FINITE[7:], *deformed],
        "all",
        **options,
    )
    yield bd.table(["q-racah"], "all", **options)
    yield bd.value_table(FINITE[9], "all", **options)
    yield bd.value_table(bd.Hahn(N=2), "all", **options)
    yield bd.probability_table(TWO_SETS[0].continuous(), start=0, times=[1, 2], digits=150, states=range(40), **options)
    yield bd.probability_table(FINITE[1].continuous(), start=0, times=[bd.t], **options)
    for family in (
        *SYMBOLIC[: None if not options else 1],
        bd.QRacah(),
        bd.DualBigQJacobi(),
        wrong,
        deformed[0],
        Awkward(),
    ):
        yield family.verify().to_latex(**options)


def problems_in(document, folder):
    (folder / "test.tex").write_text(document, encoding="utf-8")
    for _ in range(2):  # longtable settles its widths on the second run
        subprocess.run(
            ["pdflatex", "-interaction=nonstopmode", "-no-shell-escape", "test.tex"],
            cwd=folder,
            capture_output=True,
            check=False,
        )
    log = (folder / "test.log").read_text(errors="replace")
    assert "Output written" in log
    return [line for line in log.splitlines() if line.startswith(("!", "Overfull", "Missing character"))]


needs_latex = pytest.mark.skipif(
    not shutil.which("pdflatex") and not os.environ.get("CI"), reason="pdflatex is not installed"
)


@needs_latex
def test_standalone_documents_compile_with_no_overfull_box(tmp_path):
    """They share a preamble, so their bodies are compiled in one run."""
    parts = [
        document.removesuffix("\\end{document}\n").split(r"\begin{document}") for document in fragments(standalone=True)
    ]
    document = parts[0][0] + r"\begin{document}" + "".join(body for _, body in parts) + r"\end{document}"
    assert problems_in(document, tmp_path) == []


@pytest.mark.long
@needs_latex
def test_fragments_compile_in_a_narrow_page_with_the_packages_they_name(tmp_path):
    parts = list(fragments())
    packages = parts[0].splitlines()[0].removeprefix("% Needs ")
    document = (
        rf"\documentclass[12pt]{{article}}{packages}\begin{{document}}" + "\n".join(["", *parts]) + r"\end{document}"
    )
    assert problems_in(document, tmp_path) == []


@needs_latex
def test_the_latex_check_sees_an_overfull_box(tmp_path):
    assert problems_in(r"\documentclass{article}\begin{document}\hbox to 1pt{wide}\end{document}", tmp_path)


def test_plots_draw_the_true_values():
    family, ax = FINITE[1], Figure().subplots()
    assert bd.plot_evolution(family.continuous(), start=0, times=["1/10"], ax=ax) is ax
    assert list(ax.lines[0].get_ydata()) == pytest.approx(
        [float(p) for p in dense_exponential(family, "1/10")[:, 0]], rel=1e-5
    )
    assert list(ax.lines[1].get_ydata()) == pytest.approx([float(p) for p in stationary(family)], rel=1e-5)
    assert bd.plot_rates(family, ax=Figure().subplots()).lines[0].get_ydata()[0] == 7.5
    assert len(bd.plot_spectrum(TWO_SETS[0].discrete(), ax=Figure().subplots()).lines) == 2
    vectors = bd.plot_eigenvectors(family.delete_levels([1, 2]), ax=Figure().subplots()).lines
    assert [sum(line.get_ydata() ** 2) for line in vectors] == pytest.approx([1] * 4, rel=1e-4)
    distance = bd.plot_distance(family.discrete(), start=0, times=range(3), ax=Figure().subplots()).lines[0]
    assert distance.get_ydata()[0] == pytest.approx(1 - float(stationary(family)[0]), rel=1e-5)
    figure = Figure()
    bd.plot_evolution(Awkward(a=1).continuous(), start=9, times=[1, 5], ax=figure.subplots())
    assert len(figure.axes[0].lines[0].get_xdata()) > 9


def test_a_missing_matplotlib_is_explained(monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    with pytest.raises(bd.BDExactError, match="pip install matplotlib"):
        bd.plot_rates(FINITE[1])


def test_terms_with_thousands_of_digits_can_be_ordered():
    long = sp.Integer(7) ** 6000
    assert TEXT.write(long * x + 1).endswith("x + 1")
