"""The study file of the kind `building`."""

from typing import Annotated, Literal, Self

from pydantic import Field, field_validator, model_validator

from fragilis.model.spec import Positive, Spec
from fragilis.motions.measures import MeasureSet
from fragilis.structures.shear.building import ShearBuilding
from fragilis.studies.shared.keys import DriftLimits, Rising
from fragilis.studies.shared.motion_source import ShakenStudy

AT_FIRST_PERIOD = "SA(T1)"


class CloudAnalysis(Spec):
    """Every motion, times each of `scales`."""

    type: Literal["cloud"] = "cloud"
    scales: Rising = (1.0,)


class StripeAnalysis(Spec):
    """Every motion, scaled to each of `levels` of the intensity measure."""

    type: Literal["stripes"]
    levels: Annotated[Rising, Field(min_length=2)]


class IncrementalAnalysis(Spec):
    """Every motion at `steps` intensities up to `max_im`, and then closer in on its collapse."""

    type: Literal["ida"]
    max_im: Positive
    steps: Annotated[int, Field(strict=True, ge=2, le=1000)] = 40


Analysis = Annotated[
    CloudAnalysis | StripeAnalysis | IncrementalAnalysis, Field(discriminator="type")
]


class BuildingStudy(ShakenStudy):
    """`thresholds` are peak storey drift ratios, and `im` the name of one intensity measure."""

    kind: Literal["building"]
    building: ShearBuilding
    thresholds: DriftLimits
    im: str = AT_FIRST_PERIOD
    analysis: Analysis = CloudAnalysis()
    extra_dispersion: Annotated[float, Field(strict=True, ge=0, le=3)] = 0.0

    @field_validator("im")
    @classmethod
    def _check_measure(cls, name: str) -> str:
        if len(_measure(name, 1.0).labels) != 1:
            raise ValueError("name one measure")
        return name

    @model_validator(mode="after")
    def _check_thresholds(self) -> Self:
        if self.thresholds[-1] > self.building.collapse_drift:
            raise ValueError("thresholds: the last is above building.collapse_drift")
        return self

    @property
    def measure(self) -> MeasureSet:
        """The intensity measure, at the building's own first period where it depends on one."""
        return _measure(self.im, float(self.building.periods[0]))


def _measure(name: str, period: float) -> MeasureSet:
    at_period = {
        AT_FIRST_PERIOD.casefold(): f"SA({period:.3g})",
        "avgsa": f"AvgSA({0.2 * period:.3g}-{1.5 * period:.3g})",
    }
    return MeasureSet([at_period.get(name.strip().casefold(), name)], first_period=period)
