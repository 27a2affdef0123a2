"""Symbolic families, the hierarchy in r, conjectures, and the results of the paper."""
