"""What a proof is about: the core system, formulas and automata."""
