"""The distribution at a given time, exactly. closed_forms.py chooses among the other files."""
