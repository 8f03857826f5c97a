"""Fitting the symbols of a process to observed counts, by maximum likelihood."""
