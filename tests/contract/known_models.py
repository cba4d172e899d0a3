"""Models from known parameters, for the contract suite."""

from fragilis import FragilityModel

MODELS = {
    "unequal-dispersions": lambda: FragilityModel.lognormal(
        [0.2, 0.3, 0.9], [0.3, 0.8, 0.2], im_name="PGA", im_unit="g"
    ),
}
