"""What a chain says about observed counts."""

from __future__ import annotations

from ..arithmetic.digits import Digits
from ..questions.likelihood import Likelihood
from ..questions.observations import Observed, read_observations
from .aliases import Scalars, Value
from .chain_base import ChainBase
from .subject import Held


class Data(ChainBase[Held]):
    def log_likelihood(self, *, times: Scalars, states: Scalars, digits: Digits = None) -> Value:
        """Σ log P(states[i], states[i − 1]; times[i] − times[i − 1]): that of a path, given its first count.

        Lists of lists are independent paths, which may also share one list of times. An impossible path gives −∞.

        >>> import bdexact as bd
        >>> arrivals = bd.Rates(birth=1, death=0, N="inf").continuous()
        >>> arrivals.log_likelihood(times=[0, 1, 3], states=[0, 0, 0])
        -3
        >>> arrivals.log_likelihood(times=[0, 1], states=[0, 1000], digits=20)
        -5913.1281784881633489
        """
        return likelihood_of(self, read_observations(times, states, self._system, self._clock)).answer(digits)


def likelihood_of(chain: Data, observed: Observed) -> Likelihood:
    return Likelihood(observed, chain._law)
