"""Which strategy runs when."""
