import hashlib
import zipfile

import numpy as np
import pytest

from fragilis.errors import LimitError, RecordError
from fragilis.files.records import RecordReader, sources
from tests.support import public_data

G = 9.80665
VALUES = np.round(0.3 * np.sin(np.arange(300.0)), 5)


def rows(form, dt=0.01):
    return "".join(form.format(t=i * dt, a=a) + "\n" for i, a in enumerate(VALUES))


def commas(text):
    return text.replace(".", ",")


TWO, ONE = rows("{t:.2f},{a}"), rows("{a}")
CLEAN = "time [s],acceleration [g]\n" + TWO


def read(folder, text, encoding="utf-8", **options):
    (folder / "a.txt").write_bytes(text.encode(encoding))
    (record,) = RecordReader(folder / "a.txt", **options)
    return record


FORMS = {
    "clean": (CLEAN, {}),
    "options agree": (CLEAN, {"unit": "G", "dt": 0.01}),
    "windows": (CLEAN.replace("\n", "\r\n"), {"encoding": "utf-16"}),
    "code page": ("Señal, 1985\n\n" + CLEAN + ",\n# end\n", {"encoding": "cp1252"}),
    "semicolons": ("sep=;\nZeit;a\ns;g\n" + commas(rows("{t:.2f};{a};")), {}),
    "quoted": ("t,acc_g\n" + rows('"{t:.2f}","{a}"').replace(".", ","), {}),
    "fortran": (rows("  {t:.4E}  {a:.5E}").replace("E", "D").replace("-", "\u2212"), {"unit": "g"}),
    "milliseconds": ("time (ms)\tacc (g)\n" + rows("{t:.0f}\t{a}", 10), {}),
    "one column": (commas(ONE), {"unit": "g", "dt": 0.01}),
    "keys": ("# PGV = 30 cm/s\n# units: g\n# dt = 0.01 s\n" + ONE, {}),
    "count and step": ("title\n300 0.01\n" + ONE, {"unit": "g"}),
}


@pytest.mark.parametrize("form", FORMS)
def test_a_record_is_the_same_however_it_was_saved(tmp_path, form):
    text, options = FORMS[form]
    record = read(tmp_path, text, **options)
    assert record.dt == 0.01
    np.testing.assert_allclose(record.acceleration, VALUES * G)


FAULTS = [
    (TWO, {}, "--unit"),
    (ONE, {"unit": "g"}, "--dt"),
    (CLEAN, {"unit": "m/s2"}, "is in g, but"),
    (CLEAN, {"dt": 0.02}, "0.01 s, but"),
    (CLEAN.replace(f"1.00,{VALUES[100]}\n", ""), {}, "line 102.*even steps"),
    (CLEAN.replace(f"1.00,{VALUES[100]}", "1.00,"), {}, "line 102"),
    (CLEAN.replace(f"1.00,{VALUES[100]}", "1.00,nan"), {}, "line 102"),
    (CLEAN.replace(f"1.00,{VALUES[100]}", "1.00,-999"), {}, "line 102.*missing"),
    ("time,velocity\n" + TWO, {"unit": "g"}, "line 1"),
    ("t,x [cm/s]\n" + TWO, {"unit": "g"}, "line 1"),
    ("Period (s),Sa (g)\n" + TWO, {}, "line 1"),
    (rows("{t:.0f},{a}", 1), {"unit": "g"}, "not the time"),
    (rows("{t:.2f} {a} {a}"), {"unit": "g"}, "3 columns"),
    ("301 0.01\n" + ONE, {"unit": "g"}, "line 301.*301 are expected"),
    (CLEAN.replace("0.00,", "about 0,", 1), {}, "line 2"),
    (CLEAN.replace("0.00,", "#DIV/0!,", 1), {}, "line 2"),
    (rows("{t:.2f},"), {"unit": "g", "dt": 0.01}, "as times do"),
    ("", {}, "no known record format"),
]


@pytest.mark.parametrize(("text", "options", "cause"), FAULTS, ids=[f[2] for f in FAULTS])
def test_what_cannot_be_read_for_certain_is_refused(tmp_path, text, options, cause):
    with pytest.raises(RecordError, match=f"a.txt.*{cause}"):
        read(tmp_path, text, **options)


@pytest.mark.parametrize("form", ["{t:.3f} {a}", "{t:.3e} {a}"])
def test_rounded_times_are_even(tmp_path, form):
    assert read(tmp_path, rows(form, 1 / 128), unit="g").dt == 1 / 128


def test_public_plain_records_have_their_known_peaks():
    (first,) = RecordReader(public_data("records/plain/NGA_no_30_H1.csv"), unit="g")
    (second,) = RecordReader(public_data("records/plain/test_motion_dt0p01.txt"), unit="m/s2")
    assert np.abs(first.acceleration).max() / G == pytest.approx(0.601, abs=5e-4)
    assert np.abs(second.acceleration).max() == pytest.approx(1.41, abs=5e-3)
    peaks = [np.abs(r.acceleration).max() / G for r in RecordReader(public_data("records/p695"))]
    assert (len(peaks), round(min(peaks), 2), round(max(peaks), 2)) == (100, 0.15, 1.43)


def test_options_for_plain_files_leave_agency_files_alone(tmp_path):
    agency = public_data("records/knet/AOM0011801241951.EW")
    for options in ({"unit": "g"}, {"dt": 0.02}):
        with pytest.raises(RecordError, match="contradicts"):
            list(RecordReader(agency, **options))
    (tmp_path / "a.txt").write_text(ONE)
    reader = RecordReader([agency, tmp_path], unit="g", dt=0.02)
    first, second = reader
    assert np.abs(first.acceleration).max() == pytest.approx(0.04078, abs=1e-5)
    assert (first.dt, second.dt, len(reader.notices)) == (0.01, 0.02, 2)


FOLDER = {
    "r10.csv": CLEAN,
    "r2.csv": CLEAN,
    "README.md": "# Records\n\n2016\n\nFrom the lab.\n",
    "measures.csv": "record,component,dt,npts\nr2.csv,,0.01,300\n",
    "plot.png": "\x89PNG\r\n\x1a\n\x00\x00",
}


def test_folders_and_archives_list_what_they_skip(tmp_path, monkeypatch):
    (folder := tmp_path / "set").mkdir()
    with zipfile.ZipFile(tmp_path / "set.zip", "w") as archive:
        for name, text in FOLDER.items():
            (folder / name).write_bytes(text.encode())
            archive.writestr(name, text)
    for path in (folder, tmp_path / "set.zip"):
        reader = RecordReader(path)
        assert [record.name for record in reader] == ["r2.csv", "r10.csv"]
        assert all(name in reader.notices[0].message for name in list(FOLDER)[2:])
        assert reader.inputs[0].sha256 == hashlib.sha256(CLEAN.encode()).hexdigest()
    (folder / "r3.csv").write_text(CLEAN + "3.00")
    with pytest.raises(RecordError, match=r"r3\.csv, line 302"):
        list(RecordReader(folder))
    monkeypatch.setattr(sources, "MAX_ARCHIVE_BYTES", 1000)
    with pytest.raises(LimitError):
        list(RecordReader(tmp_path / "set.zip"))


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("kind", ["MSEED", "SAC"])
def test_waveform_files_need_a_unit_and_must_be_whole(tmp_path, kind):
    obspy, path = pytest.importorskip("obspy"), tmp_path / "wave"
    trace = obspy.Trace(np.tile(VALUES, 9).astype("f4"), {"delta": 0.005, "channel": "HNE"})
    trace.write(str(path), format=kind)
    (record,) = RecordReader(path, unit="gal")
    assert (record.dt, record.component) == (0.005, "HNE")
    np.testing.assert_allclose(record.acceleration, trace.data / 100, rtol=1e-6)
    with pytest.raises(RecordError, match="--unit"):
        list(RecordReader(path))
    path.write_bytes(path.read_bytes()[:-300])
    with pytest.raises(RecordError, match="whole copy"):
        list(RecordReader(path, unit="gal"))
