"""Writing formulas, tables and proofs as LaTeX, Markdown and text."""
