"""Text, JSON, pictures and HTML."""
