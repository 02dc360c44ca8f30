"""Finding the value of a constant at which the verdict changes."""
