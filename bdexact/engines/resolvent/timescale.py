"""Time is scaled to 1. Continuous time is the limit of n steps of length 1/n, so one set of formulas serves both."""

from typing import NamedTuple, TypeVar

from flint import acb, arb

Ball = TypeVar("Ball", arb, acb)


class Timescale(NamedTuple):
    """A pole at s evolves by the factor (1 + s/n)^n, or exp(s). The logarithm of that factor is the exponent of s."""

    steps: int | None = None

    @property
    def tick(self) -> arb:
        return arb(0) if self.steps is None else 1 / arb(self.steps)

    def exponent(self, point: Ball) -> Ball:
        return point if self.steps is None else (point / self.steps).log1p() * self.steps

    def point(self, exponent: arb) -> arb:
        return exponent if self.steps is None else (exponent / self.steps).expm1() * self.steps

    def one_step(self, exponent: arb) -> arb:
        """The factor z = 1 + s/n of a single step."""
        return (exponent * self.tick).exp()


CONTINUOUS = Timescale()
