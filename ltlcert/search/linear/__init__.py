"""Affine systems, decided from their matrices."""
