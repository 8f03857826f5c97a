"""Processes that are given by their rates alone, on a finite lattice or on the half-line."""
