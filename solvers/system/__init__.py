"""A supply system without an event loop: decision diagrams, and many histories in a kernel."""
