"""Mechanics: hysteresis, shear buildings, frames and walls."""
