"""Looking for a violating run."""
