"""Small automata for formulas. The kernel takes none on trust."""
