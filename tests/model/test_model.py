import json

import numpy as np
import pytest
from scipy import stats

import fragilis
from fragilis import CurveSet, FragilityModel, errors
from fragilis.model.families.regression import RegressionCurves, SampleComponent
from fragilis.model.units import conversion_factor, split_unit

MODEL = FragilityModel.lognormal([0.2, 0.5], 0.4, im_name="PGA", im_unit="g", group="W1")


def test_lognormal_curves():
    im = np.array([0.1, 0.2, 1.0])
    expected = stats.lognorm.cdf(im[:, None], 0.4, scale=[0.2, 0.5])
    np.testing.assert_allclose(MODEL["W1"].exceedance(im), expected)


def test_an_uncertain_median_widens_the_curve_as_theory_says():
    shift = 0.3 * stats.norm.ppf((np.arange(2000) + 0.5) / 2000)[:, None]
    sample = SampleComponent(link="probit", weight=1, intercept=shift / 0.4, slope=0 * shift + 2.5)
    family = RegressionCurves(chained=False, centre=np.log(2), components=(sample,))
    curves = CurveSet(base_state="0", states=("1",), curves=family)
    assert curves.median[0] == pytest.approx(2)
    assert curves.dispersion[0] == pytest.approx(np.hypot(0.3, 0.4), rel=1e-3)
    # The mean square of the curve is a bivariate normal probability, with correlation 0.3²/0.5².
    z = -curves.epistemic_dispersion[0] / 0.5
    square = stats.multivariate_normal.cdf([z, z], cov=[[1, 0.36], [0.36, 1]])
    mean = stats.norm.cdf(z)
    assert mean + np.sqrt(square - mean**2) == pytest.approx(0.5, abs=1e-3)
    expected = stats.norm.cdf(0.3 / 0.4 * stats.norm.ppf([0.05, 0.95]))
    np.testing.assert_allclose(np.ravel(curves.band(2.0)), expected, atol=1e-3)


@pytest.mark.parametrize("im", [-1, np.nan, np.inf, "deep"])
def test_bad_intensities_are_refused(im):
    with pytest.raises(errors.InputError, match="ntensit"):
        MODEL.exceedance([1, im])


def test_an_unknown_group_names_the_known_ones():
    with pytest.raises(KeyError, match="It has 'W1'"):
        MODEL["W2"]


@pytest.mark.parametrize(("medians", "dispersion"), [([2, 1], 0.3), ([1], 0), ([1, 2], [1, 2, 3])])
def test_impossible_parameters_are_refused(medians, dispersion):
    with pytest.raises(errors.ModelError):
        FragilityModel.lognormal(medians, dispersion, im_name="PGA")


def edited(**changes):
    return json.dumps(json.loads(MODEL.to_json()) | changes)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (MODEL.to_json()[:-20], "cut short"),
        ("[1]", "not a fragilis model"),
        ("[" * 100_000, "limit of 50"),
        (edited(format_version=99), "Upgrade"),
        (edited(states=["DS0", "DS2", "DS1"]), "do not follow the scale"),
        (edited(colour="red"), "colour"),
        (MODEL.to_json().replace("0.5", "NaN"), "finite"),
    ],
    ids=lambda value: value[:12],
)
def test_damaged_files_are_refused(text, cause, tmp_path):
    (tmp_path / "model.json").write_text(text)
    with pytest.raises(errors.InputError, match=cause):
        fragilis.read_model(tmp_path)


@pytest.mark.parametrize(
    ("header", "parts"),
    [
        ("Flow Depth (m)", ("Flow Depth", "m")),
        ("PGA_g", ("PGA", "g")),
        ("SA(0.3) [cm/s²]", ("SA(0.3)", "cm/s2")),
        ("SA(0.3s)", ("SA(0.3s)", "")),
        ("Damage State(DS)", ("Damage State(DS)", "")),
    ],
)
def test_units_in_headers(header, parts):
    assert split_unit(header) == parts


def test_unit_conversion():
    assert conversion_factor("g", "gal") == pytest.approx(980.665)
    with pytest.raises(errors.UnitError, match="length"):
        conversion_factor("m", "g")
