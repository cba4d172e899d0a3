"""The city's hierarchical regression in NumPyro, with the same priors."""

import numpy as np
import numpyro
from numpyro import distributions as dist


def model(kind, x, y):
    """`x` and `y` are shaped (event, building); `x` is about the mean of its type."""
    types = kind.max() + 1
    mean = numpyro.sample(
        "mean",
        dist.Normal(np.array([[0.0], [1.0]]), np.array([[10.0], [1.0]]))
        .expand((2, types))
        .to_event(),
    )
    precision = numpyro.sample(
        "precision",
        dist.Gamma(1.0, np.array([[0.01], [0.01], [0.05]])).expand((3, types)).to_event(),
    )
    sd = precision[:, kind] ** -0.5
    line = numpyro.sample("line", dist.Normal(mean[:, kind], sd[:2]).to_event())
    numpyro.sample("y", dist.Normal(line[0] + line[1] * x, sd[2]).to_event(), obs=y)


def arrays(tables):
    kind = np.unique(tables[0].type, return_inverse=True)[1]
    x, y = (np.log([table[name] for table in tables]) for name in ("im", "edp"))
    centres = np.array([x[:, kind == k].mean() for k in range(kind.max() + 1)])
    return kind, x - centres[kind], y
