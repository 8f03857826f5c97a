"""The two sides of an identity at points. ``refuted`` and ``checked`` rest on this, and ``proved`` must survive it.

points.py chooses the points, and comparison.py tries them. Rational values come from exact.py, which shares no
arithmetic with the checker. Others come from enclosures.py, with the bounds of tails.py for infinite sums.
"""
