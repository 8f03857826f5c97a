import json
import shlex

import pytest

from bdexact.cli.main import main

ASK = "prob charlier a=1 --start 0 --digits 6"


@pytest.fixture
def run(capsys):
    def run(line, status=0):
        assert main(shlex.split(line)) == status
        return capsys.readouterr()

    return run


def test_json_holds_a_list_for_each_field_that_depends_on_the_time(run):
    def record(options):
        return json.loads(run(f"{ASK} --format json {options}").out)

    times = ["0.2", "inf", "max(1,sqrt(2))"]
    for options, many, one in [
        ("--states 0..2", "probabilities", "probabilities"),
        ("--states 0..2", "left_out", "left_out"),
        ("--end 1", "probabilities", "probability"),
        ("--end 1", "times", "time"),
    ]:
        assert record(f"{options} --time {','.join(times)}")[many] == [
            record(f"{options} --time {t}")[one] for t in times
        ]


@pytest.mark.parametrize("style", ["text", "csv", "markdown", "latex"])
@pytest.mark.parametrize("options", ["--end 0", "--states 0..1"])
def test_tables(run, style, options):
    shown = run(f"{ASK} {options} --time 0.1,inf --format {style}").out
    assert shown.index("0.909225") < shown.index("0.367879")  # exp(exp(−t) − 1)
    assert style != "latex" or r"\infty" in shown


def test_steps(run):
    assert run("prob gamblers-ruin N=3 --start 1 --end 3 --steps 1,2,inf --format csv").out == (
        "steps,probability\n1,0\n2,1/4\noo,1/3\n"
    )
    assert run(f"{ASK} --time 0,inf --states 0..0 --format csv").err == (
        "mass left out at 0: 0\nmass left out at oo: 0.632121\n"
    )
    for times, cause in [("1,-2", "negative"), ("1,", "time"), ("1,000", "decimal comma")]:
        assert cause in run(f"{ASK} --time {times}", status=2).err


@pytest.mark.parametrize(
    ("birth", "last"), [("6-x", 6), ("x^2-15x+54", 6), ("p(N-x)", "N"), ("(M-x)(x+a)", "M"), ("a((2/5)^(x-5)-1)", 5)]
)
def test_finite_rates_without_a_last_state(run, birth, last):
    assert f"give --N {last}." in run(f"identify --birth {birth} --death 2x", status=1).out


def test_rates_on_the_half_line_get_no_such_hint(run):
    assert "Meixner" in run("identify --birth c(x+beta) --death x").out
    assert "Charlier" in run("identify --birth 3 --death x --N inf").out
    assert "--N" not in run("identify --birth x --death x^3", status=1).out


def test_the_list_and_the_help_name_what_is_easily_missed(run):
    for line in ("list", "prob --help"):
        assert all(word in " ".join(run(line).out.split()) for word in ("queue", "sis", "N=inf", "--time inf"))
    assert run("table gamblers-ruin N=2 --format csv").out.startswith("x,birth,death\n")
