"""A module for each `kind` of study, with its `run` and its `SPEC` (or a `spec` that picks one)."""
