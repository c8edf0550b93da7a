"""The control network: its graph, the attack on it, and what is found."""
