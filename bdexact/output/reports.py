"""Reports for a terminal, as JSON, as Markdown, and as LaTeX proofs."""

import json
from collections.abc import Sequence
from typing import Any

import sympy

from ..proofs.verdicts import Findings, Verdict
from . import layout
from .arguments import PREAMBLE, argument, quoted_theorem
from .document import fitted, latex_document, markdown_table, page_width, text_table
from .entries import LABELS, Entries
from .escape import latex_text, markdown_text, terminal_text
from .notation import LATEX, number_text
from .tables import latex_sheet, latex_title, markdown_math


def render(reports: Sequence[Findings], style: str, *, standalone: bool = False, as_list: bool = False) -> str:
    if style == "json":
        records = list(map(_record, reports))
        return json.dumps(
            {"ok": all(report.ok for report in reports), "reports": records} if as_list else records[0], indent=2
        )
    if style == "latex":
        preamble = [PREAMBLE] * any(claim.is_symbolic for report in reports for claim in report.claims)
        sections = (_latex(report, page_width(standalone)) for report in reports)
        return latex_document("\n\n".join([r"\begin{sloppypar}", *preamble, *sections, r"\end{sloppypar}"]), standalone)
    return "\n\n".join(map(_markdown if style == "markdown" else _text, reports))


def tally(report: Findings) -> str:
    statuses = [claim.status for claim in report.claims]
    return ", ".join(f"{statuses.count(s)} {s}" for s in ("proved", "checked", "refuted", "undecided") if s in statuses)


def _heading(report: Findings) -> str:
    values = Entries(report.system, report.title, ()).text("where")
    return report.title + (f" ({values})" if values else "")


def _text(report: Findings) -> str:
    rows = [
        [
            "",
            c.name,
            c.status if c.ok else c.status.upper(),
            terminal_text(f"{c.statement}: {c.reason}" if c.ok else c.reason),
        ]
        for c in report.claims
    ]
    scope = Entries(report.system, report.title, ["range"]).text("range")
    heading = terminal_text(_heading(report)) + (scope and f", for {scope}")
    return f"{heading}\n{text_table(rows)}{'ok' if report.ok else 'FAILED'}: {tally(report)}"


def _record(report: Findings) -> dict[str, Any]:
    def texts(values: dict[str, Any]) -> dict[str, str | None]:
        return {name: None if value is None else number_text(value) for name, value in values.items()}

    def claim_record(claim: Verdict) -> dict[str, Any]:
        found = claim.counterexample
        sides = found and texts({"left": found.left, "right": found.right, "difference": found.difference})
        return {
            "status": claim.status,
            "statement": claim.statement,
            "reason": claim.reason,
            "theorem": claim.theorem,
            "certificate": texts(claim.certificate),
            "counterexample": found and {"statement": found.statement, "point": texts(found.point), **(sides or {})},
        }

    return {
        "family": report.title,
        "parameters": texts({symbol.name: value for symbol, value in report.system.values.items()}),
        "scale": number_text(report.system.scale),
        "ok": report.ok,
        "claims": {claim.name: claim_record(claim) for claim in report.claims},
    }


def _certificate(claim: Verdict) -> list[tuple[str, sympy.Expr]]:
    return [
        (name if "(" in name or "_" in name else LATEX.symbol(sympy.Symbol(name)), value)
        for name, value in claim.certificate.items()
    ]


def _markdown(report: Findings) -> str:
    rows = [
        [
            markdown_text(claim.name),
            markdown_math([argument(claim, report.system)[0]]),
            claim.status if claim.ok else f"**{claim.status}**",
            markdown_text(claim.reason),
            markdown_math([f"{name}={LATEX.write(value)}" for name, value in _certificate(claim)]),
        ]
        for claim in report.claims
    ]
    table = markdown_table(["Claim", "Statement", "Status", "Reason", "Certificate"], rows)
    return f"**{markdown_text(_heading(report))}**: {tally(report)}\n\n{table}"


def _display(lines: Sequence[str]) -> str:
    return "\\begin{center}\n" + "\\\\[0.6ex]\n".join(fitted([line]) for line in lines) + "\n\\end{center}"


def _latex(report: Findings, page: float) -> str:
    names = list(LABELS) if report.system.formulas.is_classical else ["birth", "death", "eigenvalue", "range"]
    parts = [
        rf"\section*{{\boldmath {latex_title(report.title)}}}",
        latex_sheet(Entries(report.system, report.title, names), page),
    ]
    shown: list[tuple[str, sympy.Expr]] = []
    for claim in report.claims:
        statement, proof = argument(claim, report.system)
        parts.append(rf"\paragraph{{{claim.name.replace('_', ' ').capitalize()} ({claim.status}).}} ${statement}$.")
        if not claim.is_symbolic:
            parts.append(latex_text(claim.reason[0].upper() + claim.reason[1:] if claim.ok else claim.reason) + ".")
            continue
        # A proof that is to be followed by a certificate leads into it, and so has no full stop.
        new = (
            [entry for entry in _certificate(claim) if entry not in shown or claim.theorem] if proof[-1] != "." else []
        )
        shown += new
        pieces = []
        for name, value in new:
            first, *rest = layout.lines([value], page - 6)
            pieces += [f"{name}={first}", *rest]
        proof = proof.replace("FORMULAS", _display(quoted_theorem(claim, page)))
        is_short = all(layout.width(piece) < page / 3 for piece in pieces)
        parts.append(
            proof
            + ("\n" + _display(layout.filled(pieces, page, r",\qquad ") if is_short else pieces) if pieces else "")
        )
    return "\n".join(parts)
