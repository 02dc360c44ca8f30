"""LTL formulas, Büchi automata, the translators between them, and HOA."""
