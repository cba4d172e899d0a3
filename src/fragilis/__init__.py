"""Fragility analysis."""
