"""Deciding each claim's status: by a symbolic proof, by exhausting a finite lattice, or by a counterexample."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from typing import Any

import sympy

from ..core.caching import cached_property
from ..core.errors import BDExactError, InputError, brief
from ..core.symbols import N
from ..processes.formula_system import FormulaSystem
from ..processes.recurrence import recurrence_of
from .claims import Attempt, attempt, plans
from .evidence import Evidence
from .lemmas import Certificate
from .region import J, Region
from .samples import Sample, rate_counterexample, samples
from .theorems import NAMES
from .verdicts import Counterexample, Status, Verdict

_EXHAUSTED = 100  # the largest N whose whole lattice is checked at numbers
_EXHAUSTED_WITH_SYMBOLS = 8
_CONFIRMED = 12  # up to this N a symbolic proof is also confirmed at every point


class _Verifier:
    def __init__(self, system: FormulaSystem) -> None:
        self.system, self.formulas = system, system.formulas
        self.plans = plans(is_finite=system.last is not None, has_companion=system.partner is not None)
        self.decided: dict[str, Verdict] = {}

    @cached_property
    def companion(self) -> "_Verifier":
        assert self.system.second_set is not None
        return _Verifier(self.system.second_set)

    def claims(self) -> Iterator[Verdict]:
        left_out = {"mirror_symmetry"}
        if not self.formulas.is_classical:
            left_out |= {"coordinate", "degree", "recurrence"}
        elif recurrence_of(self.formulas) is None:
            left_out.add("recurrence")
        yield from (self.claim(name) for name in self.plans if name not in left_out)
        yield from self._mirror_claim()

    def _mirror_claim(self) -> Iterator[Verdict]:
        """At the declared parameter values if they are still open, or else if the rates happen to be symmetric."""
        system = self.system
        if system.last is None or not self.formulas.is_classical:
            return
        chosen = {p: value.xreplace(system.values) for p, value in self.formulas.mirror if system.values[p] == p}
        if chosen:
            symmetric = replace(system, arguments=tuple(value.xreplace(chosen) for value in system.arguments))
            claim = _Verifier(symmetric).claim("mirror_symmetry")
            condition = ", ".join(f"{symbol} = {brief(value)}" for symbol, value in chosen.items())
            yield replace(
                claim,
                statement=f"{claim.statement} at {condition}",
                certificate={p.name: value for p, value in chosen.items()},
            )
            return
        with suppress(BDExactError):
            if system.last != 0 and system.asymmetry() is None:
                yield self.claim("mirror_symmetry")

    def claim(self, name: str) -> Verdict:
        if name not in self.decided:
            self.decided[name] = self._decide(name)
        return self.decided[name]

    def _verdict(self, name: str, status: Status, reason: str, **details: Any) -> Verdict:
        return Verdict(name, self.plans[name].statement, status, reason, **details)

    def _refuted(self, name: str, counterexample: Counterexample) -> Verdict:
        return self._verdict(name, "refuted", str(counterexample), counterexample=counterexample)

    def _decide(self, name: str) -> Verdict:
        plan, last, is_numeric = self.plans[name], self.system.last, not self.system.symbols
        if name == "positivity" and is_numeric and last is not None:
            with suppress(BDExactError):
                if counterexample := rate_counterexample(self.system):
                    return self._refuted(name, counterexample)
                return self._verdict(name, "proved", f"at each of the {last + 1} states")
        tried = self._attempt(name)
        premises = [self.claim(premise) for premise in plan.premises if self.formulas.is_classical]
        premises += [self.companion.claim(premise) for premise in plan.companion_premises]
        weak = [premise for premise in premises if premise.status != "proved"]
        if tried.obstacle is None and not weak:
            confirmed = self._exhaust(name) if is_numeric and isinstance(last, int) and last <= _CONFIRMED else None
            return confirmed if confirmed and not confirmed.ok else self._proved(name, tried)
        if exhausted := self._exhaust(name):
            return exhausted
        counterexample, points = self._search(name)
        if counterexample:
            return self._refuted(name, counterexample)
        if points and all(premise.ok for premise in weak) and self._may_be_checked(name, tried):
            return self._verdict(name, "checked", "; ".join(points))
        failed = next((premise.name for premise in weak), None)
        reason = tried.obstacle or f"the proof rests on {failed}, which is not proved"
        return self._verdict(name, "undecided", reason + (", and no counterexample was found" if points else ""))

    def _may_be_checked(self, name: str, tried: Attempt) -> bool:
        """Agreement at a few points must never pass a formula that the prover has reason to doubt."""
        if not self.formulas.is_classical:
            return self.formulas.established
        if tried.obstacle is None:
            return True
        return tried.is_inapplicable and (name == "completeness" or (name == "total_mass" and not self.system.symbols))

    def _attempt(self, name: str) -> Attempt:
        system, plan = self.system, self.plans[name]
        if not self.formulas.is_classical:
            return Attempt("the eigenvectors are not a single series", Certificate(), (), True)
        given = tuple((p, value) for p, value in system.values.items() if p != value and p != N)
        if name == "positivity" and self._leaves_range():
            scale = system.scale if system.scale.is_number else sympy.S.One
            return attempt(plan, self.formulas, system.partner, given, scale)
        generic = attempt(plan, self.formulas, system.partner)
        # A formula may have the given numbers written into it.
        usable = tuple(pair for pair in given if name == "mirror_symmetry" or pair[1].is_number)
        return attempt(plan, self.formulas, system.partner, usable) if generic.obstacle and usable else generic

    def _leaves_range(self) -> bool:
        system = self.system
        region = Region(self.formulas.ranges, {p: value for p, value in system.values.items() if p != N})
        span = {N: sympy.S(system.last) if isinstance(system.last, int) else J + 1}
        margins = [margin for p, lower, upper in self.formulas.ranges for margin in (p - lower, upper - p)]
        margins = [margin for margin in margins if not margin.has(sympy.oo, -sympy.oo)]
        return system.broken_condition is not None or any(region.sign(m, span) == -1 for m in margins)

    def _proved(self, name: str, tried: Attempt) -> Verdict:
        theorem = NAMES[tried.certificate.theorem] if tried.certificate.theorem else None
        reason = " ".join(filter(None, [self.plans[name].method, theorem and f"by {theorem}"]))
        if name == "total_mass" and self.system.last is not None:
            theorem = "the matrix-tree theorem"
        if name == "positivity" and self.system.scale.free_symbols:
            reason += f", if {brief(self.system.scale)} > 0"
        certificate = dict(tried.certificate.expressions)
        return self._verdict(
            name, "proved", reason, certificate=certificate, steps=tried.steps, theorem=theorem, is_symbolic=True
        )

    def _exhaust(self, name: str) -> Verdict | None:
        system, last = self.system, self.system.last
        largest = _EXHAUSTED_WITH_SYMBOLS if system.symbols else _EXHAUSTED
        if name == "positivity" or not isinstance(last, int) or last > largest:
            return None
        if name == "completeness" and any(self.claim(p).status != "proved" for p in self.plans[name].premises):
            return None
        try:
            counterexample = self._whole_lattice.counterexample(name)
        except BDExactError:
            return None
        if counterexample is None:
            return self._verdict(name, "proved", f"exactly, for every n and x in 0..{last}")
        return None if system.symbols else self._refuted(name, counterexample)

    @cached_property
    def _whole_lattice(self) -> Evidence:
        return Evidence(self.system, self.system.exact_domain(), self.system.last)

    @cached_property
    def _samples(self) -> list[Sample]:
        return samples(self.system)

    def _search(self, name: str) -> tuple[Counterexample | None, list[str]]:
        """A counterexample, or else a description of each point at which there is none."""
        points = []
        for sample in self._samples:
            with suppress(BDExactError):
                outcome = sample.test(name)
                if isinstance(outcome, Counterexample):
                    return outcome, []
                points.append(outcome)
        return None, points


@lru_cache(maxsize=256)
def verdicts(system: FormulaSystem) -> tuple[Verdict, ...]:
    return tuple(_Verifier(system).claims())


def require_solution(system: FormulaSystem, title: str) -> None:
    """The spectral formulas give wrong digits if any formula is wrong, so a user's family is verified before use."""
    for claim in verdicts(system):
        if not claim.ok and claim.name not in ("coordinate", "mirror_symmetry"):
            raise InputError(
                f"{title} is not known to be solved by its formulas: {claim.name} is {claim.status} "
                f"({claim.reason}); bd.Rates needs only the rates"
            )
