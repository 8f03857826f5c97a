"""Tables of formulas and of values. A ``Frame`` holds their options, and grids.py sets them in LaTeX."""

from .formulas import latex_sheet, latex_title

__all__ = ["latex_sheet", "latex_title"]
