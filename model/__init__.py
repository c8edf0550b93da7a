"""What things are, and their pure rules. No SimPy and no input or output."""
