"""The same questions without an event loop."""
