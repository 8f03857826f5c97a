"""How long does an epidemic last? The mean time to extinction of the SIS model, beside what double precision gives.

The time grows exponentially with the population, and so does the condition number of the linear system for it.
"""

import numpy as np

import bdexact as bd


def in_doubles(process, start):
    """Solve H̃m = 1 on the states 1..N, as one would with any matrix library."""
    states = range(1, process.N + 1)
    births, deaths = process.birth(states, digits=float), process.death(states, digits=float)
    matrix = np.diag(births + deaths) - np.diag(births[:-1], 1) - np.diag(deaths[1:], -1)
    try:
        return f"{np.linalg.solve(matrix, np.ones(process.N))[start - 1]:.9e}"
    except np.linalg.LinAlgError:
        return "singular"


print(f"{'N':>5}  {'certified mean':<18}{'double precision':<18}extinct by t = 1000")
for population in (100, 200, 400, 800, 1600):
    epidemic, infected = bd.sis(population, infection="0.3", recovery="0.2"), population // 3
    chain = epidemic.continuous()
    mean = chain.mean_hitting_time(start=infected, end=0, digits=10)
    extinct = chain.hitting_probability(start=infected, end=0, time=1000, digits=10)
    print(f"{population:>5}  {mean!s:<18}{in_doubles(epidemic, infected):<18}{extinct!s}")
