"""The agency formats, on public records and on small generated files."""

import random
import re

import numpy as np
import pytest

from fragilis.errors import LimitError, RecordError
from fragilis.motions.formats import AGENCY_FORMATS
from fragilis.motions.formats.base import NotARecordError
from tests.support import public_data

GAL = np.round(150 * np.sin(np.arange(40) * np.pi / 10 + 1), 1)  # two cycles: no mean
PEAK = np.abs(GAL).max()


def block(values, layout, per_line):
    cells = [format(value, layout) for value in values]
    return "".join("".join(cells[i : i + per_line]) + "\n" for i in range(0, len(cells), per_line))


def peer(counts="NPTS=  40, DT= .0100 SEC,", layout="15.7E"):
    head = "PEER NGA\nGenerated, Station, 90 (A, B)\nACCELERATION TIME SERIES IN UNITS OF G\n"
    return f"{head}{counts}\n{block(GAL / 980.665, layout, 5)}"


def esm(extra=0):
    return (
        "EVENT_NAME: Generated\nSAMPLING_INTERVAL_S: 0.01\nNDATA: 40\nSTREAM: 90\nUNITS: cm/s^2\n"
        f"PGA_CM/S^2: {-PEAK}\nDATA_TYPE: ACCELERATION\n" + "USER: 1\n" * extra
    ) + block(GAL, ".6f", 1)


def knet():
    return (
        "Origin Time       generated\nStation Code      X\nSampling Freq(Hz) 100Hz\n"
        "Duration Time(s)  0.4\nDir.              90\nScale Factor      2000(gal)/200000\n"
        f"Max. Acc. (gal)   {PEAK}\nMemo.\n" + block(GAL * 100 + 12345, "9.0f", 8)
    )


def csmip(units="SEC.  (UNITS: CM/SEC/SEC)", layout="10.3f", channel=1):
    return (
        f"CORRECTED ACCELEROGRAM  CHAN  {channel}:  90 DEG\nGenerated (3 Chns of 3 at Sta)\n"
        f"PEAK ACCELERATION = {PEAK} CM/SEC/SEC\n"
        f" 40 POINTS OF ACCEL DATA EQUALLY SPACED AT  .010 {units}\n{block(GAL, layout, 8)}"
        f" 40 POINTS OF VELOC DATA\n{block(GAL / 9, layout, 8)}/&\n"
    )


def geonet():
    return (
        "Corrected accelerogram generated\nNumber of points  40\n"
        "Instrument corrected data at 0.010 sec intervals\nComponent 90\n"
        f"Acceleration:  peak  {PEAK * 10:.1f} mm/s/s\n"
        + block([0] * 33 + [40] * 3 + [0] * 4, "8d", 10)
        + block([0] * 60, "8.1f", 10)
        + block([*GAL * 10, *GAL, *GAL], "8.1f", 10)
    )


def smc(layout="10.3E", per_line=8):
    return (
        "2 CORRECTED ACCELEROGRAM\nstation = Generated component= 90\n"
        + "*\n" * 9
        + block([-32768] * 15 + [2, 40] + [-32768] * 31, "10d", 8)
        + block([1.7e38, 100] + [1.7e38] * 48, "15.7E", 5)
        + "| 1.0\n|\n"
        + block(GAL, layout, per_line)
    )


FILES = {
    "peer": peer(),
    "peer-nga1": peer("40    0.0100    NPTS, DT"),
    "peer-touching": re.sub(r"(?<=\d)E", "D", peer("NPTS=40, dt=0.01", " .7E")),
    "esm": esm(),
    "esm-long": esm(70),
    "knet": knet(),
    "csmip-old": csmip(),
    "csmip-new": csmip("sec, in cm/sec2. (8f10.5)", "10.5f"),
    "geonet": geonet(),
    "smc": smc(),
    "smc-precise": smc("14.7E", 5),
}


def read(text):
    (module,) = [m for m in AGENCY_FORMATS if m.detect(text[:8192].replace("\r", ""))]
    return module.parse(text, "x")


def public(name):
    return read(public_data(f"records/{name}").read_bytes().decode("latin-1"))


@pytest.mark.parametrize(
    ("name", "peaks", "dt"),
    [
        ("esm/HL.DLFA..HNE.D.20190728.160908.C.ACC.ASC", {"HNE": "0.227973"}, 0.005),
        ("esm/HI.ARS1..HNE.D.20190728.160908.C.ACC.ASC", {"HNE": "0.300022"}, 0.005),
        ("knet/AOM0011801241951.EW", {"EW": "4.078"}, 0.01),
        ("knet/AOM0011801241951.NS", {"NS": "4.954"}, 0.01),
        ("csmip/ce36456p_CE36456.V2", {"90": "267.957", "UP": "94.805", "0": "256.231"}, 0.02),
        ("csmip/CE89146.V2", {"360": "77.280", "Up": "20.529", "90": "44.200"}, 0.005),
        (
            "geonet/20161113_110259_WTMC_20.V2A",
            {"N28W": "973.31", "S62W": "796.64", "Up": "1802.19"},
            0.02,
        ),
        ("smc/0111a.smc", {"360": "104.4"}, 0.005),
        ("smc/2516b_a.smc", {"360": "39.1"}, 0.005),
    ],
)
def test_public_records_give_their_headers_peaks(name, peaks, dt):
    for record, (component, peak) in zip(public(name), peaks.items(), strict=True):
        decimals = len(peak.partition(".")[2])
        assert f"{np.abs(record.acceleration).max() * 100:.{decimals}f}" == peak
        assert (record.component, record.dt) == (component, dt)


@pytest.mark.parametrize(
    ("name", "component", "count", "dt", "last"),
    [
        ("ALH360.AT2", "360", 3000, 0.02, -0.4098043e-4),
        ("ARL360.at2", "360", 2000, 0.02, -0.1822073e-3),
        ("NIS090.AT2", "090", 4096, 0.01, 0.496963e-4),
        ("RSN763_LOMAP_GIL067.AT2", "67", 7999, 0.005, 0.3362115e-3),
        ("RSN8883_14383980_13849090.AT2", "90", 16396, 0.005, 2.33755e-5),
        ("RSN8883_14383980_13849360.AT2", "360", 16396, 0.005, -5.8646429e-4),
    ],
)
def test_public_peer_records(name, component, count, dt, last):
    (record,) = public(f"peer/{name}")
    assert (record.component, len(record), record.dt) == (component, count, dt)
    assert record.acceleration[-1] == pytest.approx(last * 9.80665)


def test_public_spectra_are_not_a_record():
    with pytest.raises(NotARecordError, match="spectra"):
        public("csmip/CE89146.V3")


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r\r\n"])
@pytest.mark.parametrize("style", FILES)
def test_generated_files(style, end):
    for text in (FILES[style], FILES[style].rstrip()):
        (record,) = read(text.replace("\n", end))
        assert record.acceleration == pytest.approx(GAL / 100, abs=1e-6)
        assert (record.dt, record.component) == (0.01, "90")


@pytest.mark.parametrize(
    ("text", "error", "message"),
    [
        (peer().replace("ACCELERATION", "VELOCITY"), NotARecordError, "line 3"),
        (esm().replace("ACCELERATION", "ACCELERATION SPECTRUM"), NotARecordError, "line 7"),
        (smc().replace("2 CORRECTED ACCELEROGRAM", "3 VELOCITY"), NotARecordError, "line 1"),
        ("UN" + csmip(), NotARecordError, "uncorrected"),
        (geonet().replace("Corrected", "Uncorrected"), NotARecordError, "uncorrected"),
        (peer("NPTS= 39, DT= .01"), RecordError, "line 12: .* 39 values, but there are 40"),
        (peer("NPTS= 99999999999, DT= .01"), LimitError, "line 4"),
        (peer("NPTS= 40, DT= 0"), RecordError, "line 4: the time step"),
        (peer()[:-2] + "\n", RecordError, "line 12: the last number"),
        (esm().replace("cm/s^2", "counts"), RecordError, "line 5: the unit 'counts'"),
        (esm().replace("cm/s^2", "m/s^2"), RecordError, "line 6: .* peak"),
        (esm().replace(f"{GAL[2]:.6f}", "nan", 1), RecordError, "line 10: 'nan'"),
        (smc().replace(f"{GAL[0]:.3E}", "1.700E+38", 1), RecordError, "line 30: .* missing"),
        (csmip() + csmip(channel=2), RecordError, "2 of its 3 channels"),
        (geonet() * 2, RecordError, "third component"),
    ],
    ids=range(15),
)
def test_refusals(text, error, message):
    with pytest.raises(error, match=message):
        read(text)


@pytest.mark.parametrize("style", FILES)
def test_every_truncation_is_refused_and_no_mutation_crashes(style):
    text, rng = FILES[style], random.Random(1)
    module = next(m for m in AGENCY_FORMATS if m.detect(text))
    for size in range(len(text.rstrip())):
        with pytest.raises(RecordError, match=r"^x, line \d+: "):
            module.parse(text[:size], "x")
    for _ in range(300):
        at = rng.randrange(len(text))
        mutant = text[:at] + rng.choice(["", *"-.9E \n*é\0"]) + text[at + rng.randrange(3) :]
        try:
            lengths = [len(record) for record in module.parse(mutant, "x")]
        except (RecordError, LimitError):
            continue
        assert lengths == [40]
