"""Proofs as data, their file format, and the exact checker."""
