"""Writing formulas, tables and proofs as LaTeX, Markdown and text.

notation/ writes one expression, and layout.py breaks it into lines. entries.py collects what can be said of a family,
with the help of coefficients.py and deformed/. That is set in tables/, or by notebook.py. document.py and escape.py
serve all formats, and proofs/ writes out proofs.
"""
