"""Arrays in, curves out."""
