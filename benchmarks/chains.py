"""Chains with arbitrary rates, beside scipy's eigensolver, and at ten times the size.

python benchmarks/chains.py [speed] [scaling]
"""

import sys

import peers
import sympy
from run import child, compare, hahn, header, probability, show

import bdexact as bd
from bdexact import x

DIGITS = 30


def quadratic(N):
    return bd.Rates(birth=3 * (x + 1) * (N - x), death=N * x, N=N)


def walk(N):
    return bd.Rates(birth=1, death=1, N=N)


def ask(process, start, end, time):
    return process.continuous().probability(start=start, end=end, time=time, digits=DIGITS)


def quadratic_work(N):
    return ask(quadratic(N), 3 * N // 10, 45 * N // 100, sympy.Rational(1, N))


def walk_work(N):
    return ask(walk(N), 13 * N // 40, N // 2, sympy.Rational(N * N, 160))


def short_time(N):
    return probability(hahn(N), "1e-6", DIGITS)


def speed():
    header("Work", "bdexact", "Peer", "Peer's time", "Ratio", "Target", "Peer's answer")
    peer = peers.eigensolver(quadratic(1000), sympy.Rational(1, 1000), (450, 300))
    compare("quadratic rates, N = 1000", lambda: quadratic_work(1000), "eigh_tridiagonal", peer, "0.3×")
    peer = peers.eigensolver(walk(4000), 10**5, (2000, 1300))
    compare("a plain walk, N = 4000", lambda: walk_work(4000), "eigh_tridiagonal", peer, "4×")


def scaling():
    header("Work", "N = 1,000", "N = 10,000", "N = 100,000", "Factors in time", "In memory", "Target")
    for label, work in (
        ("quadratic rates", quadratic_work),
        ("a plain walk", walk_work),
        ("Hahn, t = 1e-6", short_time),
    ):
        times, peaks, call = [], [], work.__name__
        for size in (10**3, 10**4, 10**5):
            script = (
                f"from chains import *\nfrom run import seconds\n{call}(40)\nprint(seconds(lambda: {call}({size}))[0])"
            )
            (duration,), _, peak = child(script)
            times.append(float(duration))
            peaks.append(peak)
        cells = [f"{show(duration)}, {peak:.0f} MB" for duration, peak in zip(times, peaks, strict=True)]
        cells += [f"{sizes[1] / sizes[0]:.1f}×, {sizes[2] / sizes[1]:.1f}×" for sizes in (times, peaks)]
        print(f"| {label} | " + " | ".join(cells) + " | 15× |", flush=True)


if __name__ == "__main__":
    for name, section in {"speed": speed, "scaling": scaling}.items():
        if name in (sys.argv[1:] or [name]):
            section()
