"""Writing formulas, tables and proofs as LaTeX, Markdown and text.

notation/ writes one expression, and layout.py breaks it into lines. entries.py collects what can be said of a family,
with the help of coefficients.py and deformed/. That is set in tables/, or by sheets.py for a notebook. document.py and
escape.py serve all formats. The other files write out proofs: reports.py begins those of a family, and identities.py
those of a user's identity.
"""
