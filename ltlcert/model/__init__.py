"""Exact polynomials, sets, systems and labelings, and the reader of the model language."""
