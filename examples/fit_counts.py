"""Where is a recovering population headed? Fit two models to yearly counts, and forecast with the better one."""

import numpy as np
import sympy
from matplotlib.figure import Figure

import bdexact as bd
from bdexact import x

birth, death, crowding = sympy.symbols("birth death crowding")


def beverton_holt(birth, death, crowding):
    return bd.Rates(birth=birth * x / (1 + crowding * x), death=death * x, N=sympy.oo)


years = np.arange(31)
(counts,) = beverton_holt(0.6, 0.2, 0.02).continuous().sample_paths(start=8, times=years, seed=3)

linear = bd.fit(bd.linear_growth(birth=birth, death=death), times=years, states=counts, digits=6)
crowded = bd.fit(beverton_holt(birth, death, crowding), times=years, states=counts, digits=6)
print(linear, crowded, "The counts were drawn with birth = 0.6, crowding = 0.02 and death = 0.2.", sep="\n\n")
best = min(linear, crowded, key=lambda result: result.aic)

# The law of the fitted chain, given the first count. The band leaves out the uncertainty of the estimates.
times, states = np.arange(0, 41, 2), np.arange(200)
laws = best.chain.probability(start=counts[0], end=states, time=times[:, None], digits=float)  # a row for each time
assert laws.sum(axis=1).min() > 0.999  # the states left out do not matter
lower, upper = ((laws.cumsum(axis=1) >= level).argmax(axis=1) for level in (0.025, 0.975))

figure = Figure(figsize=(6, 3.6), layout="constrained")
ax = figure.subplots()
ax.plot(years, counts, "o", color="black", markersize=3.5, zorder=3, label="counts")
ax.plot(times, laws @ states, label="fitted mean")
ax.fill_between(times, lower, upper, alpha=0.2, linewidth=0, label="95% prediction band")
ax.set(xlabel="year", ylabel="population", xlim=(-0.5, 40), ylim=(0, None), title="A Beverton–Holt model, fitted")
ax.legend(frameon=False, loc="lower right")
figure.savefig("fit_counts.png", dpi=120)
print("wrote fit_counts.png")
