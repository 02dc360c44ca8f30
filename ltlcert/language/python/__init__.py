"""Models and sets from Python objects."""
