"""Ground motions: records, their formats, spectra, measures and synthesis."""
