"""A claim as JSON, as LaTeX, as a script, and on the command line."""

import json
import re
import runpy
import shutil
import subprocess
import sys

import pytest
import sympy
from corpus import BASIC, BINOMIAL, FINITE, INFINITE, C, S, k, n

import bdexact as bd
from bdexact.cli.main import main
from bdexact.output.scripts import ScriptPrinter

AWKWARD = ["__import__('os').abort()", 'a"""\nb', "lambda", "sympy", "value", "print", "α", "</script>\\input{x}$"]


def run(script):
    """What it prints. A failure is a SystemExit."""
    printed = []
    exec(script, {"__name__": "__main__", "print": printed.append})
    return "\n".join(printed)


def awkward_claim():
    index, top, *others = map(sympy.Symbol, AWKWARD)
    return bd.prove(sympy.Sum(C(top, index) * sum(others) ** index, (index, 0, top)), (1 + sum(others)) ** top)


def test_the_script_needs_only_sympy_and_keeps_names_as_names(tmp_path):
    blocker = "import sys\nsys.modules['bdexact'] = None\n"
    (tmp_path / "proof.py").write_text(blocker + awkward_claim().to_python(), encoding="utf-8")
    done = subprocess.run([sys.executable, "-I", tmp_path / "proof.py"], capture_output=True, text=True, check=True)
    assert re.fullmatch(r"ok: all \d+ checks were done symbolically\n", done.stdout)


@pytest.mark.parametrize(
    "name",
    [
        "alternating row",
        pytest.param("late start", marks=pytest.mark.long),
        pytest.param("second q-Chu–Vandermonde", marks=pytest.mark.long),
        pytest.param("Laguerre inversion", marks=pytest.mark.long),
    ],
)
def test_the_script_fails_if_a_formula_or_certificate_is_altered(name):
    script = bd.prove(*FINITE[name]).to_python()
    assert run(script).endswith("symbolically")
    checker, proof = script.split("# The identity\n")
    namespace = {}
    exec(checker, namespace)
    lines, altered = proof.split("\n"), 0
    for place, line in enumerate(lines):
        found = re.match(r" +(left=|right=|expression=|'G': |'coefficients': \[)(?=.)", line)
        changes = ["sympy.Rational(1, 10**70) + ", "sympy.binomial(n, 60) + "] if found else []
        for change in ["sympy.Rational(10**70 + 1, 10**70)*"] if "'G'" in line else changes:  # G + 1 would do as well
            changed = [*lines[:place], found[0] + change + line[found.end() :], *lines[place + 1 :]]
            with pytest.raises(SystemExit, match="FAILED"):
                exec("\n".join(changed), namespace | {"__name__": "__main__"})
            altered += 1
    assert altered >= 9


def test_the_script_fails_if_an_initial_value_or_a_condition_is_left_out():
    script = bd.prove(*FINITE["late start"]).to_python()
    with pytest.raises(SystemExit, match="cover the range"):
        run(re.sub(r"(rests_on=\[\d+, \d+), \d+\]", r"\1]", script))
    script = bd.prove(*FINITE["alternating row"]).to_python()
    with pytest.raises(SystemExit, match="cover the range"):
        run(re.sub(r"conditions=.*", "conditions=[],", script))


@pytest.mark.long
@pytest.mark.parametrize(
    "name", [*list(BINOMIAL | BASIC | INFINITE)[::4], "Andrews' q-Watson sum", "Legendre Christoffel–Darboux"]
)
def test_the_second_checker_accepts_the_proofs_of_the_first(name):
    assert run(bd.prove(*(FINITE | INFINITE)[name], seconds=60).to_python()).startswith("ok")


def test_no_script_passes_an_identity_that_is_not_ok():
    with pytest.raises(SystemExit, match=re.escape("false at {n: 0}")):
        run(bd.prove(S((-1) ** k * C(n, k)), 0).to_python())
    with pytest.raises(SystemExit, match="undecided"):
        run(bd.prove(S(sympy.fibonacci(k)), sympy.fibonacci(n + 2) - 1).to_python())


def test_printed_expressions_read_back():
    a, b = sympy.Symbol("a b"), sympy.Symbol("b")
    samples = [
        (-a) ** -b / 3 - sympy.Rational(2, 3) ** a / (a + 1) ** 2 + sympy.sqrt(2) * sympy.pi * sympy.I / a**b,
        sympy.Piecewise((a**2, (a > 1) & sympy.Ne(b, 0)), (sympy.Function("f'")(b), True)) + 10**5000,
        sympy.Sum(bd.Hypergeometric([a], [], 1 / b) * sympy.hyper([a], [b], 2), (b, 0, sympy.oo)),
    ]
    printer = ScriptPrinter([a, b])
    namespace = {"sympy": sympy, "Hypergeometric": bd.Hypergeometric}
    exec("\n".join(printer.declarations()), namespace)
    assert [eval(printer.doprint(sample), namespace) for sample in samples] == samples


def test_steps_are_stated_before_cancellation_and_are_true():
    claim = bd.prove(*FINITE["squares"])
    record = json.loads(claim.to_json())
    assert (record["left"], record["integers"]) == (str(FINITE["squares"].left), ["n"])
    assert [goal["rule"] for goal in record["goals"]] == ["induction", "telescope", "cancel", "cancel", "cancel"]
    assert (
        record["goals"][2]["range"] == ["-k + n >= 0", "k >= 0"] and record["certificate"]["c_1 of step 1"] == "n + 1"
    )
    for step in record["steps"]:
        left, right = (sympy.sympify(step[side], {"Pochhammer": sympy.rf}) for side in ("left", "right"))
        assert step["left"] != step["right"]
        assert (left - right).subs(n, 5).doit().subs(k, 2) == 0


@pytest.mark.long
@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_latex_compiles(tmp_path):
    names = ["q-Pfaff–Saalschütz", "even places", "Charlier Christoffel–Darboux", "Meixner mean", "a double sum"]
    claims = [bd.prove(*(FINITE | INFINITE)[name]) for name in names] + [awkward_claim(), bd.prove(n, 2 * n)]
    first, *others = (claim.to_latex(standalone=not place) for place, claim in enumerate(claims))
    document = first.replace(r"\end{document}", "\n".join([*others, r"\end{document}"]))
    assert r"\input" not in document and "induction on $n$" in document
    (tmp_path / "proof.tex").write_text(document, encoding="utf-8")
    subprocess.run(
        ["pdflatex", "-halt-on-error", "proof.tex"], cwd=tmp_path, capture_output=True, check=True, input=b""
    )


def test_a_notebook_shows_the_equation_and_no_markup_of_the_user():
    shown = awkward_claim()._repr_markdown_()
    assert shown.startswith("$$") and "**proved**" in shown and "<" not in shown


def test_the_command(capsys):
    alternating = "-sum((-1)^k binomial(n,k), k, 0, n) = 0"
    assert main(["prove", alternating]) == 1
    assert "REFUTED: the identity fails at n = 0" in capsys.readouterr().out
    assert main(["prove", alternating, "--assuming", "n >= 1, max(n, 2) < 90", "--format", "json"]) == 0
    assert json.loads(capsys.readouterr().out)["status"] == "proved"
    assert main(["prove", "qhyper([q^-n], [], q, z) = qpochhammer(z/q^n, q, n)", "--format", "python"]) == 0
    assert run(capsys.readouterr().out).startswith("ok")
    assert main(["prove", "hyper([-n, b], [c], 1)", "=", "rf(c-b, n)/rf(c, n)", "--standalone", "--integers", "n"]) == 0
    assert capsys.readouterr().out.startswith(r"\documentclass")
    assert main(["prove", "binomial(10^9, 10^8) = 1"]) == 1
    assert main(["prove", "n + 1"]) == 2
    assert "needs =" in capsys.readouterr().err


@pytest.mark.parametrize(
    "sides", [FINITE["absolute values"][:2], (S(sympy.S.Half**k, sympy.oo) * S(sympy.S.Half**k, sympy.oo) * n, 4 * n)]
)
def test_a_script_that_relies_on_points_fails_if_it_is_altered_far_from_them(sides, tmp_path):
    script, path = bd.prove(*sides, [n]).to_python(), tmp_path / "proof.py"
    path.write_text(script, encoding="utf-8")
    runpy.run_path(str(path), run_name="__main__")
    path.write_text(script.replace("\n    right=", "\n    right=sympy.binomial(n, 999) + "), encoding="utf-8")
    with pytest.raises(SystemExit, match="have been altered"):
        runpy.run_path(str(path), run_name="__main__")
