"""The kernel: the only code that makes a theorem. It uses no float, no solver and no search.

Read it in this order: `_numbers`, `_signs`, `_terms`, `_facts`, `_theorems`, `_induction`.
"""
