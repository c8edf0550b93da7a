"""The survivability of a control network, and the links that raise it."""
