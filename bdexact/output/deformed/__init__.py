"""Making the formulas of a reflected or deformed family short enough to read. Start with formulas.py."""
