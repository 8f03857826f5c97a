"""Processes that come from a definition: reading it, putting values in, and deriving families from it."""
