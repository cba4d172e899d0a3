"""Whole jobs: read the inputs, compute, and return a result that can save itself."""
