"""Stochastic Green's functions: from a finite fault to the surface of layered sites."""
