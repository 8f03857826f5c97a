"""The arguments of the ``bdexact`` command, and its exit statuses. This module must not import sympy."""

import argparse
import io
import re
import sys
import warnings
from collections.abc import Sequence
from contextlib import redirect_stderr, redirect_stdout, suppress
from typing import Any, NoReturn

from .. import __version__
from ..core.errors import BDExactError, InputError
from ..core.names import match_name
from . import console

_SUBJECT = (
    "a family, a named model such as queue, sis or gamblers-ruin, or 'rates', followed by its parameters as "
    "name=value; rates take N=inf for the half-line"
)


class _Parser(argparse.ArgumentParser):
    def __init__(self, **kwargs: Any) -> None:
        super().__init__(allow_abbrev=False, formatter_class=argparse.RawDescriptionHelpFormatter, **kwargs)

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}; see '{self.prog} --help'")


def _parsers() -> tuple[_Parser, dict[str, _Parser]]:
    top = _Parser(
        prog="bdexact",
        description="Exactly solvable birth and death processes: proofs, LaTeX tables and certified digits.",
        epilog="Exit status: 0, 1 for a claim that fails or rates that match no family, 2 for bad input.",
    )
    top.add_argument("--version", action="version", version=f"bdexact {__version__}")
    commands = top.add_subparsers(title="commands", metavar="COMMAND")

    def command(name: str, summary: str, example: str, subject: str | None = _SUBJECT) -> _Parser:
        parser = commands.add_parser(
            name, help=summary, description=summary, epilog=f"example:\n  bdexact {name} {example}"
        )
        if subject:
            parser.add_argument(
                "words",
                nargs="*",
                metavar="name=value" if name == "identify" else "FAMILY [name=value ...]",
                help=subject,
            )
        if subject and name != "identify":
            derived = parser.add_argument_group("derived families, applied in this order")
            derived.add_argument("--companion", action="store_true", help="the (-) system")
            derived.add_argument("--dual", action="store_true", help="degree and state exchanged")
            derived.add_argument("--multi-indexed", metavar="D,...", help="degrees of virtual states, such as 1,3")
            derived.add_argument("--delete-levels", metavar="N,...", help="levels to delete, such as 2,3")
            derived.add_argument("--reflected", action="store_true", help="the states in reverse order")
        return parser

    def formats(parser: _Parser, *names: str) -> None:
        parser.add_argument("--format", default=names[0], metavar="|".join(names), help=f"default: {names[0]}")
        parser.add_argument("--standalone", action="store_true", help="a whole LaTeX document")

    def framing(parser: _Parser) -> None:
        parser.add_argument("--caption", metavar="TEXT", help="plain text")
        latex = parser.add_argument_group("LaTeX tables")
        latex.add_argument("--environment", metavar="longtable|table|tabular", help="default: longtable")
        latex.add_argument("--latex-caption", metavar="LATEX", help="a caption in LaTeX, in place of --caption")
        latex.add_argument("--label", metavar="KEY", help="such as tab:rates")
        latex.add_argument("--width", metavar="EMS", type=float, help="of the text; about 23 for one of two columns")

    def evolution(parser: _Parser) -> None:
        parser.add_argument("--start", metavar="Y", help="a state, or a distribution such as 0:1/2,4:1/2")
        parser.add_argument("--time", metavar="T,...", help="continuous time; --time inf is the limit")
        parser.add_argument("--steps", metavar="L,...", help="discrete time: the number of steps, or inf")
        parser.add_argument("--step", metavar="TS", help="discrete time: t_S (default: the largest allowed)")
        parser.add_argument("--states", metavar="A..B", help="the states to show, as A..B or a list")

    command("list", "list the families and named models, such as queue, sis and gamblers-ruin", "", None)
    show = command("show", "print one family's formulas", "q-racah")
    formats(show, "text", "latex", "markdown")
    framing(show)

    verify = command("verify", "prove a family's identities, or those of all", "q-racah N=5 a=1/701 b=3/7 d=1/3 q=2/5")
    verify.add_argument("--json", action="store_true", help="the same as --format json")
    formats(verify, "text", "json", "latex", "markdown", "python")

    example = "'sum(binomial(n,k)^2, k, 0, n) = binomial(2n, n)'"
    prove = command("prove", "prove or refute an identity of your own", example, None)
    prove.add_argument("words", nargs="+", metavar="LEFT = RIGHT", help="in quotes; docs/identities.md has the names")
    prove.add_argument("--integers", metavar="n,N,...", help="default: the symbols that have to be integers")
    prove.add_argument("--assuming", action="append", metavar="CONDITIONS", help="such as 'n <= N, x <= N'")
    prove.add_argument("--seconds", metavar="S", help="the processor time allowed for the search")
    formats(prove, "text", "json", "latex", "python")

    table = command(
        "table",
        "tabulate formulas or values",
        "hahn racah --columns birth,death",
        "families, each with any name=value; default: all",
    )
    table.add_argument(
        "--columns",
        help="from birth, death, eigenvalue, eta, weight, dn_squared, polynomial, recurrence, range; or all",
    )
    formats(table, "latex", "markdown", "text", "csv")
    framing(table)
    table.add_argument("--values", action="store_true", help="one family's values by state; adds the column stationary")
    table.add_argument("--digits", metavar="K", help="values to K digits, rather than exact")
    table.add_argument("--states", metavar="A..B", help="the rows of a table of values")

    prob = command(
        "prob",
        "a transition probability or a distribution, at one time or several",
        "hahn N=100 a=3/2 b=7/3 --start 0 --end 100 --time 1/100 --digits 30",
    )
    evolution(prob)
    prob.add_argument("--end", metavar="X", help="one state; default: the whole distribution")
    prob.add_argument("--digits", metavar="K", help="certified significant digits; default: an exact result")
    formats(prob, "text", "csv", "json", "latex", "markdown")
    framing(prob)

    plot = command("plot", "draw a plot", "hahn N=30 a=2 b=3 --start 0 --time 0.05,0.2,1 -o hahn.png")
    evolution(plot)
    plot.add_argument(
        "--kind", default="evolution", help="evolution (default), rates, spectrum, eigenvectors or distance"
    )
    plot.add_argument("-o", "--output", required=True, metavar="FILE", help="a .png, .svg or .pdf file")

    identify = command(
        "identify",
        "find the family with given rates",
        "--birth '(6-x)(9-x)' --death 'x(x+2)' --N 6",
        "birth=, death= and N=, in place of the options",
    )
    identify.add_argument("--birth", metavar="B", help="an expression in x")
    identify.add_argument("--death", metavar="D")
    identify.add_argument("--N", "-N", metavar="N", help="the last state; default: inf, the half-line")
    return top, commands.choices


def _attach_negatives(words: Sequence[str]) -> list[str]:
    """argparse takes -1/2 or -(x+1) for an option, unless it is joined to its own."""
    joined: list[str] = []
    for word in words:
        is_value = re.match(r"-[^-]", word) and word not in ("-h", "-o", "-N")
        if is_value and joined and re.fullmatch("--(time|steps?|start|end|digits|birth|death|N|states)", joined[-1]):
            joined[-1] += f"={word}"
        else:  # with a space in front, an equation that starts with a minus sign is no option
            joined.append(f" {word}" if is_value and "=" in word and not word.startswith(("-o", "-N=")) else word)
    return joined


def _run(words: Sequence[str]) -> int:
    top, parsers = _parsers()
    if not words or words[0].startswith("-"):
        top.parse_args(words or ["--help"])
    name = match_name(words[0], parsers, "command")
    arguments = parsers[name].parse_intermixed_args(_attach_negatives(words[1:]))
    from .commands import COMMANDS

    return COMMANDS[name](arguments)


def _say(kind: str, message: object) -> None:
    with suppress(OSError):  # there is nowhere left to complain
        console.write(f"bdexact: {kind}: {' '.join(str(message).split())}\n", sys.stderr)


def _status(words: Sequence[str]) -> int:
    digit_limit = sys.get_int_max_str_digits()
    try:
        sys.set_int_max_str_digits(0)  # exact results are long; the parser bounds what is read
        with warnings.catch_warnings():
            warnings.simplefilter("default", UserWarning)
            warnings.showwarning = lambda message, *_, **__: _say("warning", message)
            return _run(words)
    except BDExactError as error:
        _say("error", error)
        return 2
    except SystemExit:  # argparse has answered --help or --version
        return 0
    finally:
        sys.set_int_max_str_digits(digit_limit)


def _delivered(text: str, status: int) -> int:
    try:
        console.write(text, sys.stdout)
    except BrokenPipeError:  # as in `bdexact table | head`
        return 141
    except OSError as error:
        _say("error", f"cannot write the output: {error.strerror or error}")
        return 2
    return status


def main(words: Sequence[str] | None = None) -> int:
    """What a command prints is collected, so that there is one place where writing it can fail."""
    printed = io.StringIO()
    try:
        # Without a stderr, print would send notes to stdout.
        with redirect_stdout(printed), redirect_stderr(sys.stderr or io.StringIO()):
            status = _status(sys.argv[1:] if words is None else words)
        return _delivered(printed.getvalue(), status)
    except KeyboardInterrupt:
        return 130
