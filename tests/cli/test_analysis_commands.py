import shlex

import pandas as pd
import pytest

from tests.support import fragilis


def test_the_cloud_example(tmp_path):
    command = fragilis("example", "cloud", "-o", tmp_path).stdout.splitlines()[-1]
    assert fragilis(*shlex.split(command)[1:], cwd=tmp_path).returncode == 0
    assert list(pd.read_csv(tmp_path / "out" / "ranking.csv").measure) == [
        "AvgSA [g]",
        "PGV [m/s]",
        "PGA [g]",
    ]
    first = pd.read_csv(tmp_path / "out" / "summary.csv").iloc[0]
    assert first["median"] == pytest.approx((0.0025 / 0.018) ** (1 / 1.1), rel=0.1)


@pytest.mark.parametrize(
    ("table", "arguments", "states"),
    [
        ("im,a,b\n1,2,0\n2,5,2\n4,9,7\n", "stripes --failures a,b --total 10", ["a", "b"]),
        (
            "r,im,d\na,1,1\na,2,3\nb,1,1\nb,2,4\nc,1,1\n",
            "ida --record r --edp d --thresholds 2",
            ["DS1"],
        ),
    ],
    ids=["stripes", "ida"],
)
def test_other_fits_write_a_report(table, arguments, states, tmp_path):
    (tmp_path / "t.csv").write_text(table)
    done = fragilis("fit", *arguments.split(), "t.csv", "--im", "im", "-o", "out", cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    assert list(pd.read_csv(tmp_path / "out" / "summary.csv").state) == states
    assert "Point median" in (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
