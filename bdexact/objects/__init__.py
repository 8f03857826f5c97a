"""What users hold. These classes read input and call down; the mathematics is in the layers below.

A ``Process`` is a ``Family``, ``Rates`` or ``TwoHalfLines``. It makes a chain (continuous.py, discrete.py), whose
questions are grouped by subject in chain_*.py. aliases.py names the types, and arrays.py broadcasts.
"""
