"""The simulations that a study file describes. No kind of study imports another."""
