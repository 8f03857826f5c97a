"""The cutoff of the lazy Ehrenfest urn: the larger N is, the more abruptly it mixes, at ½ N log N steps."""

from math import log

import numpy as np
from matplotlib.figure import Figure

import bdexact as bd

figure = Figure(figsize=(6, 3.6), layout="constrained")
ax = figure.subplots()
for N in (10, 100, 1000):
    urn = bd.ehrenfest(N).discrete(step=f"1/{2 * N}")  # half the largest step, so it rests half of the time
    cutoff = N * log(N) / 2
    steps = np.unique(np.linspace(0, 2.5 * cutoff, 41).round())
    ax.plot(steps / cutoff, urn.total_variation(start=0, time=steps, digits=4), label=f"$N={N}$")
    print(f"N = {N}: mixed after {urn.mixing_time(start=0)} steps")
ax.set(xlabel=r"steps / $\frac{1}{2}N\log N$", ylabel="total-variation distance", title="Lazy Ehrenfest urn")
ax.legend(frameon=False)
figure.savefig("ehrenfest_cutoff.png", dpi=120)
print("wrote ehrenfest_cutoff.png")
