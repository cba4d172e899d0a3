"""Fragility parameters as functions of a building's attributes (Gentile and Galasso 2020)."""
