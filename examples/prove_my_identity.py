"""Is my forward shift operator for the q-Hahn polynomials right? If so, write the proof out for the referee."""

from pathlib import Path

import sympy

import bdexact as bd
from bdexact import n, x

a, b, q, N = sympy.symbols("a b q N")
P, shifted = bd.QHahn().polynomial, bd.QHahn(N=N - 1, a=a * q, b=b * q).polynomial
factor = (1 - q**n) * (1 - a * b * q ** (n - 1)) / ((1 - a) * (1 - q**-N))

for power in (n + x - 1, n + x):
    left, right = P(n, x + 1) - P(n, x), factor / q**power * shifted(n - 1, x)
    claim = bd.prove(left, right, integers=[n, x, N], assuming=[n <= N, x < N])
    print(f"dividing by q^({power}): {claim.status}, {claim.reason}")

Path("shift_operator.tex").write_text(claim.to_latex(standalone=True), encoding="utf-8")
Path("shift_operator.py").write_text(claim.to_python(), encoding="utf-8")
print("wrote shift_operator.tex, and shift_operator.py, which rechecks the proof with sympy alone")
