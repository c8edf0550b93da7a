"""A supply system: its elements, the logic that says when it works, and its results."""
