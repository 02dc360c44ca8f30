"""Automata as text: HOA, DOT and plain."""
