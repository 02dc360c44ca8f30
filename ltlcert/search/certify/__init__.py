"""Proofs by certificates."""
