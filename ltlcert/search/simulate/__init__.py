"""The system in floating point, and what its runs suggest."""
