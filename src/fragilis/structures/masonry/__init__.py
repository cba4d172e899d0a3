"""Masonry walls under tsunami loads (after Asteris et al. 2023)."""
