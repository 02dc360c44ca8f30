"""Proofs by enclosures pushed forward."""
