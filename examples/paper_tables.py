"""Regenerate the data of the paper's sections 4 and 5, with the proofs for q-Racah, as one LaTeX document."""

from pathlib import Path

import bdexact as bd

families = [cls() for cls in bd.families()[:15]]  # those of the paper come first
one_set = [family for family in families if not family.companion]
two_sets = [member for family in families if family.companion for member in (family, family.companion)]

parts = [
    r"\documentclass{article}\usepackage{amsmath,array,booktabs,graphicx,longtable}\begin{document}",
    bd.table(one_set, "all", caption="Families with one set of eigenvectors"),
    bd.table(two_sets, "all", caption="Families with two sets of eigenvectors"),
    bd.QRacah().verify().to_latex(),
    r"\end{document}",
]
Path("paper_tables.tex").write_text("\n".join(parts), encoding="utf-8")
print("wrote paper_tables.tex; compile it with pdflatex")
