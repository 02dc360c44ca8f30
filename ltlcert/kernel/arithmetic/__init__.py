"""Exact polynomials, intervals, regions, and the table of functions."""
