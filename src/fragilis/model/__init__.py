"""The fragility model that every route ends in, with its units and provenance."""
