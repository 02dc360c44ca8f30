"""Partitions, enclosures pushed forward, and the pruned product graph."""
