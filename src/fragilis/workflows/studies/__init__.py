"""One module for each `kind` of study, with its `SPEC` and its `run`."""
