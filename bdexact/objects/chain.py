"""What chains in continuous and in discrete time have in common."""

from ..engines.clocks import Clock
from ..output.sheets import notebook_chain
from .chain_base import ChainBase
from .chain_data import Data
from .chain_equilibrium import Equilibrium
from .chain_hitting import Hitting
from .chain_laws import Laws
from .chain_paths import Paths
from .chain_spectra import Spectra
from .subject import Held


class Chain(Laws[Held], Spectra[Held], Equilibrium[Held], Hitting[Held], Paths[Held], Data[Held]):
    """``start`` is a state, a mapping from states to probabilities, or a list of probabilities.

    Results are exact unless ``digits`` is given. A symbol as ``time`` gives a closed form, and ``sympy.oo`` the limit.
    Arrays, ranges and lists of times, states and levels broadcast.
    """

    def _repr_latex_(self) -> str:
        return notebook_chain(self._system, f"{self.process.title}, {self._kind}", self._clock.step)


def clock_of(chain: ChainBase) -> Clock:
    return chain._clock
