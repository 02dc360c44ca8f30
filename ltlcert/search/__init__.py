"""Simulation, refinement and the order of attempts. Nothing here is trusted."""
