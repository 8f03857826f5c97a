"""What chains in continuous and in discrete time have in common."""

import sympy

from ..core.errors import InputError, brief
from ..engines.clocks import Clock
from ..output.notebook import notebook_chain
from .aliases import Times
from .arrays import as_list
from .chain_base import ChainBase
from .chain_data import Data
from .chain_equilibrium import Equilibrium
from .chain_hitting import Hitting
from .chain_laws import Laws
from .chain_paths import Paths
from .chain_spectra import Spectra
from .subject import Held


class Chain(Laws[Held], Spectra[Held], Equilibrium[Held], Hitting[Held], Paths[Held], Data[Held]):
    """All the questions that can be asked of a chain."""

    def _repr_latex_(self) -> str:
        return notebook_chain(self._system, f"{self.process.title}, {self._kind}", self._clock.step)


def clock_of(chain: ChainBase) -> Clock:
    return chain._clock


def read_times(chain: ChainBase, times: Times) -> list[sympy.Expr]:
    """The times of a table or a plot."""
    if not isinstance(chain, ChainBase):
        raise InputError(f"{brief(chain)} is not a chain; call .continuous() or .discrete() first")
    if not (listed := as_list(times)):
        raise InputError("times must hold at least one time")
    return list(map(chain._clock.read, listed))
