"""From text and Python objects to models and claims, and back."""
