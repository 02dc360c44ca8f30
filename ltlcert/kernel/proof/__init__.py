"""The proof as data, its file format, and the checker."""
