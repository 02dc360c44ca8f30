"""Floating-point back ends that propose coefficients and witnesses."""
