"""A bound on what the states far out add to E f(X_t), for any rates on the half-line.

Take V(x) = x^k b^x with |f| ≤ K V, and c ≥ 0 with LV ≤ cV, both from a state M on. Hold V at V(M) below M, which adds
at most D(M) V(M) to LV. After the chain has first reached M, the mean of V then stays below exp(ct) V(M) (1 + D(M) t).
The chance of reaching M at all is bounded by ``journeys``.
"""

import sympy
from flint import arb

from ...arithmetic.asymptotes import asymptote, settled
from ...arithmetic.constants import sign
from ...arithmetic.domains import BALLS
from ...core.balls import enclose
from ...core.errors import Unsupported
from ...core.symbols import x
from ..law import Law


class DriftBound:
    def __init__(self, law: Law, formula: sympy.Expr) -> None:
        self.law = law
        far_form, self.valid_from = settled(formula)
        growth = asymptote(far_form)
        self.vanishes, self.lyapunov, self.drift = growth.leading == 0, sympy.S.One, asymptote(sympy.S.Zero)
        if not self.vanishes:
            law.require_whole("the function has no value there")
        if growth.growth > 0:
            power = sympy.ceiling(growth.power) if sign(growth.power) > 0 else 0
            self.lyapunov = x**power * growth.base**x
            birth, death, first = law.system.far_rates()
            up, down = (1 + 1 / x) ** power * growth.base - 1, (1 - 1 / x) ** power / growth.base - 1
            self.drift = asymptote(birth * sympy.expand(up) + death * sympy.expand(down))
            self.valid_from = max(self.valid_from, first)
            if self.drift.limit is sympy.oo:
                raise Unsupported("the rates drive it up faster than any exponential")
        self.size = asymptote(far_form / self.lyapunov)

    def __call__(self, first: int) -> arb:
        law = self.law
        if first < self.valid_from:
            return arb.nan()
        if self.vanishes:
            return arb(0)
        lower, upper = self.size.bounds_from(first)
        bound = abs(lower).max(abs(upper)) * law.chance_of_reaching(first)
        if self.lyapunov != 1:
            duration = law.clock.duration(law.time)
            growth = (self.drift.bounds_from(first)[1].max(arb(0)) * duration).exp()
            held = 1 + law.system.function("death", BALLS)(first) * duration
            bound *= growth * held * enclose(self.lyapunov.xreplace({x: sympy.Integer(first)}))
        return arb(0, bound.abs_upper()) if bound.is_finite() else arb.nan()
