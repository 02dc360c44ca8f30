"""Reading LTL formulas."""
