"""Numerics that know no buildings."""
