"""Prove or refute LTL properties of discrete-time dynamical systems."""
