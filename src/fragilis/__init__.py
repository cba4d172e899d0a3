"""Fragility curves for earthquakes and tsunamis, with honest uncertainty.

The names in `__all__` are the public API; every module below them is private. They load on first
use, so that importing the package, and `fragilis --help`, are quick.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from fragilis import errors
from fragilis._version import __version__

if TYPE_CHECKING:
    from fragilis.files.hazard import read_hazard
    from fragilis.files.models import read_model
    from fragilis.files.tables import Table, read_table
    from fragilis.model.curve_set import CurveSet
    from fragilis.model.fragility import FragilityModel, IntensityMeasure
    from fragilis.motions.processing import process_record
    from fragilis.motions.record import Record
    from fragilis.motions.spectra import Spectrum, response_spectrum, rotd
    from fragilis.risk.hazard import HazardCurve
    from fragilis.structures.frame.capacity import Capacity
    from fragilis.structures.frame.drawing import Frame, FrameStorey, Materials, Section
    from fragilis.structures.frame.numerical import frame_pushover
    from fragilis.structures.frame.section import MomentCurvature, moment_curvature
    from fragilis.structures.frame.slama import equivalent_building, slama
    from fragilis.structures.hysteresis import Bilinear, BoucWen, Elastic, Pinching, Takeda
    from fragilis.structures.shear.building import ShearBuilding, Storey
    from fragilis.structures.shear.pushover import Pushover, pushover
    from fragilis.structures.shear.response import History, Response
    from fragilis.structures.shear.time_history import time_history
    from fragilis.workflows.analyses import AnalysisFit
    from fragilis.workflows.assets import assess_assets
    from fragilis.workflows.campaign import read_campaign, run_campaign
    from fragilis.workflows.city.basis import Basis, read_basis
    from fragilis.workflows.city.mapping import CityMap, map_city
    from fragilis.workflows.city.sensors import SensorNetwork, place_sensors
    from fragilis.workflows.city.update import update_city
    from fragilis.workflows.cloud import fit_cloud
    from fragilis.workflows.comparison import Comparison, compare_models
    from fragilis.workflows.export import export_model
    from fragilis.workflows.ida import fit_ida
    from fragilis.workflows.portfolio import PortfolioFit, fit_portfolio
    from fragilis.workflows.records import measure_records, read_records
    from fragilis.workflows.risk import RiskResult, assess_risk
    from fragilis.workflows.sequence import fit_sequence
    from fragilis.workflows.stripes import fit_stripes
    from fragilis.workflows.studies.motions import synthesise_motions
    from fragilis.workflows.study import run_study
    from fragilis.workflows.surrogate import Surrogate, read_surrogate
    from fragilis.workflows.survey import SurveyFit, fit_survey
else:

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module 'fragilis' has no attribute {name!r}")
        return getattr(import_module(f"fragilis.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__


_HOMES = {
    "AnalysisFit": "workflows.analyses",
    "Basis": "workflows.city.basis",
    "Bilinear": "structures.hysteresis",
    "BoucWen": "structures.hysteresis",
    "Capacity": "structures.frame.capacity",
    "CityMap": "workflows.city.mapping",
    "Comparison": "workflows.comparison",
    "CurveSet": "model.curve_set",
    "Elastic": "structures.hysteresis",
    "FragilityModel": "model.fragility",
    "Frame": "structures.frame.drawing",
    "FrameStorey": "structures.frame.drawing",
    "HazardCurve": "risk.hazard",
    "History": "structures.shear.response",
    "IntensityMeasure": "model.fragility",
    "Materials": "structures.frame.drawing",
    "MomentCurvature": "structures.frame.section",
    "Pinching": "structures.hysteresis",
    "PortfolioFit": "workflows.portfolio",
    "Pushover": "structures.shear.pushover",
    "Record": "motions.record",
    "Response": "structures.shear.response",
    "RiskResult": "workflows.risk",
    "Section": "structures.frame.drawing",
    "SensorNetwork": "workflows.city.sensors",
    "ShearBuilding": "structures.shear.building",
    "Spectrum": "motions.spectra",
    "Storey": "structures.shear.building",
    "Surrogate": "workflows.surrogate",
    "SurveyFit": "workflows.survey",
    "Table": "files.tables",
    "Takeda": "structures.hysteresis",
    "assess_assets": "workflows.assets",
    "assess_risk": "workflows.risk",
    "compare_models": "workflows.comparison",
    "equivalent_building": "structures.frame.slama",
    "export_model": "workflows.export",
    "fit_cloud": "workflows.cloud",
    "fit_ida": "workflows.ida",
    "fit_portfolio": "workflows.portfolio",
    "fit_sequence": "workflows.sequence",
    "fit_stripes": "workflows.stripes",
    "fit_survey": "workflows.survey",
    "frame_pushover": "structures.frame.numerical",
    "map_city": "workflows.city.mapping",
    "measure_records": "workflows.records",
    "moment_curvature": "structures.frame.section",
    "place_sensors": "workflows.city.sensors",
    "process_record": "motions.processing",
    "pushover": "structures.shear.pushover",
    "read_basis": "workflows.city.basis",
    "read_campaign": "workflows.campaign",
    "read_hazard": "files.hazard",
    "read_model": "files.models",
    "read_records": "workflows.records",
    "read_surrogate": "workflows.surrogate",
    "read_table": "files.tables",
    "response_spectrum": "motions.spectra",
    "rotd": "motions.spectra",
    "run_campaign": "workflows.campaign",
    "run_study": "workflows.study",
    "slama": "structures.frame.slama",
    "synthesise_motions": "workflows.studies.motions",
    "time_history": "structures.shear.time_history",
    "update_city": "workflows.city.update",
}

__all__ = [
    "AnalysisFit",
    "Basis",
    "Bilinear",
    "BoucWen",
    "Capacity",
    "CityMap",
    "Comparison",
    "CurveSet",
    "Elastic",
    "FragilityModel",
    "Frame",
    "FrameStorey",
    "HazardCurve",
    "History",
    "IntensityMeasure",
    "Materials",
    "MomentCurvature",
    "Pinching",
    "PortfolioFit",
    "Pushover",
    "Record",
    "Response",
    "RiskResult",
    "Section",
    "SensorNetwork",
    "ShearBuilding",
    "Spectrum",
    "Storey",
    "Surrogate",
    "SurveyFit",
    "Table",
    "Takeda",
    "__version__",
    "assess_assets",
    "assess_risk",
    "compare_models",
    "equivalent_building",
    "errors",
    "export_model",
    "fit_cloud",
    "fit_ida",
    "fit_portfolio",
    "fit_sequence",
    "fit_stripes",
    "fit_survey",
    "frame_pushover",
    "map_city",
    "measure_records",
    "moment_curvature",
    "place_sensors",
    "process_record",
    "pushover",
    "read_basis",
    "read_campaign",
    "read_hazard",
    "read_model",
    "read_records",
    "read_surrogate",
    "read_table",
    "response_spectrum",
    "rotd",
    "run_campaign",
    "run_study",
    "slama",
    "synthesise_motions",
    "time_history",
    "update_city",
]
