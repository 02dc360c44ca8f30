"""Boxes around sets and points inside them. The kernel takes neither on trust."""
