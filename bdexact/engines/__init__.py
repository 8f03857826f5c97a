"""The ways to find a distribution at a given time, and the choice between them."""
