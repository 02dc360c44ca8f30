"""All that a verdict rests on once the input is read. It imports nothing else of ours, and no numpy."""
