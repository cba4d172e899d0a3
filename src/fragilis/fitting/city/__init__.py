"""A city from a few sensors (Tang et al. 2025)."""
