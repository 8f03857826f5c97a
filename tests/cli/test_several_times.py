"""The command ``prob`` with a list of times, in each format."""

import json

import pytest

ASK = "prob charlier a=1 --start 0 --digits 6"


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
