"""State-dependent models for the contract suite."""

from tests.sequence.toy import fit

MODELS = {"surrogate": lambda: fit(replicates=40).model}
