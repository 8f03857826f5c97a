"""How likely is it that an absent allele has taken over a population of 100 after 3 generations?

The same spectral formula in double precision returns rounding error.
"""

import numpy as np

import bdexact as bd

N, generations = 100, 3
model = bd.moran(N, u="1/100", v="1/100")
time = generations * N  # one generation is N replacements

certified = model.continuous().probability(start=0, end=N, time=time, digits=20)

energies, vectors = np.linalg.eigh(model.matrix("H", digits=float))
doubles = np.sqrt(model.weight(N, digits=float)) * np.sum(np.exp(-energies * time) * vectors[N] * vectors[0])

print(f"certified         {certified!s}")
print(f"double precision  {doubles:.6e}")
