"""The words of the written proofs. They are the same for every family: only the certificates differ."""

import sympy

from ..processes.formula_system import FormulaSystem
from ..proofs.theorems import NAMES, Summation
from ..proofs.verdicts import Verdict
from . import layout
from .escape import latex_text
from .notation import LATEX

PREAMBLE = r"""\noindent
Let $(\widetilde{\mathcal H}f)(x)=B(x)(f(x)-f(x+1))+D(x)(f(x)-f(x-1))$, and write the series as
$\check P_n(x)=\sum_{k\le n}c_k(n)\beta_k(x)$, where $\beta_k$ collects the factors that involve $x$ and
$c_0=\beta_0=1$. Each identity below, once divided by a common term, is one of rational functions in the parameters
and in $x$, $n$, $k$, $N$ or their powers of $q$, and was checked by expansion. No denominator vanishes identically
at an integer point of the lattice. Where a formula reads $0/0$, its value is the limit in the parameters, and the
claims follow by continuity."""

# claim: (statement, proof on a finite lattice[, proof on the half-line])
_ARGUMENTS = {
    "boundary": (r"D(0)=0", "By substitution."),
    "positivity": (
        r"B(x)>0\text{ and }D(x+1)>0",
        r"""Write each parameter as a rational function of a new positive variable that covers its range, and each
index as a sum of non-negative ones. Every irreducible factor of $B(0)$, and of $B(x)$ and $D(x)$ for $x\ge1$, then has
coefficients of one sign.""",
    ),
    "normalisation": (r"\check P_n(0)=1", r"We have $\beta_1(0)=0$, so only the term $k=0$ survives."),
    "coordinate": (
        r"\eta\text{ is a sinusoidal coordinate}",
        r"It is one of $x$, $x(x+d)$, $1-q^x$, $q^{-x}-1$ and $(q^{-x}-1)(1-dq^x)$, for a constant $d$.",
    ),
    "degree": (
        r"\deg_\eta\check P_n=n",
        r"We have $c_n(n)\ne0$ and $\beta_{k+1}=s(k)(\eta(x)-\eta(k))\beta_k$, with",
    ),
    "difference_equation": (
        r"\widetilde{\mathcal H}\check P_n=\mathcal E(n)\check P_n",
        r"""We have $\widetilde{\mathcal H}\beta_k=\mathcal E(k)\beta_k+g(k)\beta_{k-1}$ and
$g(k+1)c_{k+1}=(\mathcal E(n)-\mathcal E(k))c_k$. So the coefficients of each $\beta_k$ agree, at the ends because
$\mathcal E(0)=0$ and $c_{n+1}(n)=0$. The certificate is""",
    ),
    "recurrence": (
        r"-\eta\check P_n=A_n(\check P_{n+1}-\check P_n)+C_n(\check P_{n-1}-\check P_n)",
        r"Since $\eta\beta_k=\eta(k)\beta_k+\beta_{k+1}/s(k)$, we compare the coefficients of $\beta_k$, with",
    ),
    "weight": (
        r"\phi_0(0)=1\text{ and }\phi_0(x+1)^2D(x+1)=\phi_0(x)^2B(x)",
        r"The ratio $\phi_0(x+1)^2/\phi_0(x)^2$ is rational, and equals $B(x)/D(x+1)$.",
    ),
    "orthogonality": (
        r"\sum_x\phi_0(x)^2\check P_m(x)\check P_n(x)=0\text{ for }m\ne n",
        r"""By detailed balance and the boundary conditions, $\widetilde{\mathcal H}$ is symmetric for this weight, and
$\mathcal E(n+1)>\mathcal E(n)$.""",
        r"""By detailed balance, $\widetilde{\mathcal H}$ is symmetric for this weight up to a boundary term, which is
$\phi_0(x)^2B(x)(\eta(x+1)-\eta(x))$ times a polynomial in $\eta$. By the ratio test it tends to zero and the sums
converge. Finally, $\mathcal E(n+1)>\mathcal E(n)$.""",
    ),
    "total_mass": (
        r"d_0^2\sum_x\phi_0(x)^2=1",
        r"""By the matrix-tree theorem, $1/\sum_x\phi_0(x)^2=\prod_{k=1}^ND(k)/\mathcal E(k)$. Raising $N$ by one
multiplies the $k$-th factor by $h(k+1)/h(k)$, so the ratio of successive products telescopes. It equals that of
$d_0^2$, and both are 1 at $N=0$. The certificate is""",
        r"""The term ratio of $\phi_0(x)^2$ is that of THEOREM, whose hypotheses hold on the range and whose value is
$1/d_0^2$. For a series with $t_0=1$ the theorem reads
FORMULAS
and it is used with""",
    ),
    "norms": (
        r"d_n^2\sum_x\phi_0(x)^2\check P_n(x)^2=1",
        r"""Pairing the recurrence with $\check P_{n\pm1}$ shows that the true norms satisfy
$d_{n+1}^2C_{n+1}=d_n^2A_n$. So does the formula, and $n=0$ is the total mass.""",
    ),
    "companion_eigenvalues": (
        r"\mathcal H\phi_n^{(-)}=\mathcal E'(n)\phi_n^{(-)}",
        r"""We have $B(x)D(x+1)=\gamma^2B^{(-)}(x)D^{(-)}(x+1)$ and $B+D=K-\gamma(B^{(-)}+D^{(-)})$. So
$\mathcal H=K-\gamma S\mathcal H^{(-)}S$ with $S=(-1)^x$, and $\mathcal E'=K-\gamma\mathcal E^{(-)}$, where""",
    ),
    "cross_orthogonality": (
        r"\sum_x\phi_m(x)\phi_n^{(-)}(x)=0",
        r"""Both are square-summable eigenvectors of the bounded symmetric matrix $\mathcal H$, and
$\mathcal E'(n)>\mathcal E(m)$.""",
    ),
    "completeness": (
        r"\text{The eigenvectors are complete}",
        r"There are $N+1$ distinct eigenvalues.",
        r"""The squares $d_n^2$, of both sets if there are two, sum to 1 by THEOREM. So the first unit vector lies in
the closed span of the eigenvectors, and applying $\mathcal H$ to it gives all the others. For series with $t_0=1$ the
theorem reads
FORMULAS
and it is used with""",
    ),
    "mirror_symmetry": (
        r"\check P_n(N-x)=(-1)^n\check P_n(x)",
        r"""Since $B(N-x)=D(x)$, the left side is an eigenvector for the simple eigenvalue $\mathcal E(n)$. Since
$\eta(N-x)=\eta(N)-\eta(x)$, the coefficients of $\eta^n$ give the factor.""",
    ),
}


def argument(claim: Verdict, system: FormulaSystem) -> tuple[str, str]:
    """The statement, in math mode, and its proof."""
    statement, *proofs = _ARGUMENTS[claim.name]
    if claim.name == "boundary" and system.last is not None:
        statement += r"\text{ and }B(N)=0"
    if claim.name == "mirror_symmetry":
        statement += "".join(
            rf"\text{{ at }}{LATEX.symbol(sympy.Symbol(p))}={LATEX.write(v)}" for p, v in claim.certificate.items()
        )
    theorem = latex_text(claim.theorem or "").replace(r"6$\phi$5", r"${}_6\phi_5$").replace(" q-", " $q$-")
    proof = proofs[-1 if system.last is None else 0].replace("THEOREM", theorem)
    return statement, proof


def quoted_theorem(claim: Verdict, page: float) -> list[str]:
    """The lines that state the summation theorem of a claim, from the same expressions that the checker used."""
    theorem = next((theorem for theorem, name in NAMES.items() if name == claim.theorem), None)
    if theorem is None:
        return []
    stated = theorem(sympy.Symbol("i"), *map(sympy.Symbol, claim.certificate))
    labels = [r"\frac{t_{i+1}}{t_i}", r"\sum_it_i"]
    if not isinstance(stated, Summation):
        labels = [labels[0], r"\frac{t'_{i+1}}{t'_i}", "K", r"\sum_it_i+K\sum_it'_i"]
    lines = []
    for label, value in zip(labels, stated, strict=False):
        first, *rest = layout.lines([value], page - 8)
        lines += [f"{label}={first}", *rest]
    return lines
