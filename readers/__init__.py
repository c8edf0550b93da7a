"""Users' files in, model objects out."""
