"""The model files of other programs."""
