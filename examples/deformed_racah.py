"""Can a chain be made to relax faster by removing its slowest modes, and stay exactly solvable?"""

import bdexact as bd
from bdexact import x

racah = bd.Racah(N=6, a=20, b="1/2", d=2)
for family in (racah, racah.delete_levels([1, 2]), racah.multi_indexed([1])):
    chain = family.continuous()
    print(family)
    print("  B(x) =", family.birth(x))
    print("  spectrum:", family.eigenvalue(range(family.N + 1)).tolist())
    print("  mixing time:", chain.mixing_time(digits=10))
    print("  claims:", {claim.status for claim in family.verify().values()})
