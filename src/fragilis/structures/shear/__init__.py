"""Shear buildings: one lateral degree of freedom a floor, and one spring a storey."""
