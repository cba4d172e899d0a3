"""The steps from a few sensors to a map of a city. Each works alone."""
