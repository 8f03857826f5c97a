"""The closed form of ``engines/linear.py`` in doubles. It works with logarithms, and so never underflows."""

from collections.abc import Sequence

import numpy as np
from scipy.special import exprel, gammaln

from ..questions.observations import Transition

_TERMS_AT_ONCE = 10**6  # this bounds the memory


class LinearRoute:
    states = np.array([0, 1])  # the rates there give the three coefficients

    def __init__(self, transitions: Sequence[Transition]) -> None:
        self.starts = np.array([transition.start for transition in transitions])
        self.ends = np.array([transition.end for transition in transitions])
        self.gaps = np.array([float(transition.gap) for transition in transitions])
        self.log_factorials = gammaln(np.arange(max(self.starts.max(), self.ends.max()) + 1) + 1)
        self.terms = np.minimum(self.starts, self.ends) + 1
        batch = self.terms.cumsum() // _TERMS_AT_ONCE
        self.batches = [np.flatnonzero(batch == number) for number in np.unique(batch)]

    def log_probabilities(self, rates: np.ndarray) -> np.ndarray:
        """A rate of 0 has the logarithm −∞. An impossible transition then comes out as NaN."""
        (immigration, total), (_, death) = rates
        birth = total - immigration
        if birth < 0:  # the birth rate turns negative further out
            return np.full(len(self.gaps), -np.inf)
        # w and g are those of the closed form. log_empty is log Z, and spread is log(1 + λg).
        log_w = (birth - death) * self.gaps
        log_g = np.log(self.gaps * exprel(-abs(log_w))) + np.maximum(log_w, 0)
        spread = np.logaddexp(0, np.log(birth) + log_g)
        log_empty = -immigration * (spread / birth if birth else np.exp(log_g))

        # log Π_(k≤m<j) B(m)/unit = arrivals[j] − arrivals[k]. The unit keeps this long sum small, and so accurate.
        lines = np.arange(len(self.log_factorials) - 1)
        unit = max(birth, immigration / len(self.log_factorials))
        rises = np.log((birth * lines + immigration) / unit, dtype=np.longdouble)
        arrivals = np.concatenate([-rises[:1], [0], rises[1:].cumsum()])  # counted from 1, since B(0) may be 0

        logs = np.array([log_w - spread, np.log(death) + log_g, np.log(unit) + log_g]) - spread
        return log_empty + np.concatenate([self._log_sums(batch, logs, arrivals) for batch in self.batches])

    def _log_sums(self, batch: np.ndarray, logs: np.ndarray, arrivals: np.ndarray) -> np.ndarray:
        """The sums over the number k of lines that survive, laid end to end."""
        lengths, factorial = self.terms[batch], self.log_factorials
        firsts, owner = lengths.cumsum() - lengths, batch.repeat(lengths)
        i, j, k = self.starts[owner], self.ends[owner], np.arange(len(owner)) - firsts.repeat(lengths)
        per_survivor, per_death, per_birth = logs[:, owner]
        terms = factorial[i] - factorial[k] - factorial[i - k] - factorial[j - k] + k * per_survivor
        terms += np.where(k < i, (i - k) * per_death, 0)
        terms += np.where(k < j, (j - k) * per_birth + (arrivals[j] - arrivals[k]).astype(float), 0)
        largest = np.maximum.reduceat(terms, firsts)
        return largest + np.log(np.add.reduceat(np.exp(terms - largest.repeat(lengths)), firsts))
