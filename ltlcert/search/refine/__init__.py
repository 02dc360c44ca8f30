"""Proofs on the product graph, by cutting cells."""
