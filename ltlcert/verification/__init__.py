"""Checking proof files that may come from anyone."""
