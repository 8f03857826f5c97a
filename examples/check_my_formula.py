"""I have copied the dual Hahn birth rate from another source. Is it the same process?"""

import sympy

import bdexact as bd
from bdexact import x

N, a, b = sympy.symbols("N a b")
top = (x + a) * (x + a + b - 1) * (N - x)

for label, birth in [
    ("as printed", top / ((2 * x + a + b - 1) * (2 * x + a + b))),
    ("with a slip", top / ((2 * x + a + b + 1) * (2 * x + a + b))),
]:
    claim = bd.DualHahn().with_formulas(birth=birth).verify()["difference_equation"]
    print(f"{label}\n  {claim}")
    for name, formula in claim.certificate.items():
        print(f"  certificate: {name} = {formula}")
