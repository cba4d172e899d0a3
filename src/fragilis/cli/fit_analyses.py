"""`fragilis fit cloud`, `stripes` and `ida`."""

from functools import partial
from typing import Annotated

import fragilis
from fragilis.cli import options as o
from fragilis.cli.fit import run_fit

Edp = Annotated[str, o.column("The demand, such as peak drift.")]
Thresholds = Annotated[str, o.text("T1,T2,..", "The demand at which each state begins.")]
Collapse = Annotated[str | None, o.column("True, yes or 1 for a run that collapsed.")]
CollapseEdp = Annotated[float | None, o.text("X", "A demand of X or more is a collapse.")]
Extra = Annotated[float, o.text("BETA", "A modelling dispersion to add. By default, none.")]


def cloud(
    table: o.TablePath,
    im: o.Im,
    edp: Edp,
    thresholds: Thresholds,
    output: o.Folder,
    collapse: Collapse = None,
    collapse_edp: CollapseEdp = None,
    candidates: Annotated[str | None, o.text("COL,..", "Other measures to rank.")] = None,
    extra_dispersion: Extra = 0.0,
    by: o.By = None,
    where: o.Where = None,
    im_name: o.ImName = None,
    im_unit: o.ImUnit = None,
    seed: o.Seed = 0,
    sheet: o.Sheet = None,
    encoding: o.Encoding = None,
    delimiter: o.Delimiter = None,
    decimal: o.Decimal = None,
    header: o.Header = None,
) -> None:
    """Fit curves to a cloud of analyses, one row a run."""
    fit = partial(
        fragilis.fit_cloud,
        im=im,
        edp=edp,
        thresholds=o.numbers("--thresholds", thresholds),
        collapse=collapse,
        collapse_edp=collapse_edp,
        candidates=o.names("--candidates", candidates) if candidates else (),
        extra_dispersion=extra_dispersion,
        by=by,
        where=o.conditions(where),
        im_name=im_name,
        im_unit=im_unit,
        seed=seed,
    )
    run_fit(fit, o.TableFile(table, sheet, encoding, delimiter, decimal, header), output)


def stripes(
    table: o.TablePath,
    im: o.Im,
    failures: Annotated[str, o.text("COL,..", "Analyses that reached each state, lightest first.")],
    total: Annotated[str, o.text("COL|N", "Analyses in each stripe.")],
    output: o.Folder,
    extra_dispersion: Extra = 0.0,
    by: o.By = None,
    where: o.Where = None,
    im_name: o.ImName = None,
    im_unit: o.ImUnit = None,
    seed: o.Seed = 0,
    sheet: o.Sheet = None,
    encoding: o.Encoding = None,
    delimiter: o.Delimiter = None,
    decimal: o.Decimal = None,
    header: o.Header = None,
) -> None:
    """Fit curves to counts of failures, one row a stripe."""
    fit = partial(
        fragilis.fit_stripes,
        im=im,
        failures=o.names("--failures", failures),
        total=total,
        extra_dispersion=extra_dispersion,
        by=by,
        where=o.conditions(where),
        im_name=im_name,
        im_unit=im_unit,
        seed=seed,
    )
    run_fit(fit, o.TableFile(table, sheet, encoding, delimiter, decimal, header), output)


def ida(
    table: o.TablePath,
    record: Annotated[str, o.column("The name of the ground motion.")],
    im: o.Im,
    edp: Edp,
    thresholds: Thresholds,
    output: o.Folder,
    collapse: Collapse = None,
    collapse_edp: CollapseEdp = None,
    extra_dispersion: Extra = 0.0,
    by: o.By = None,
    where: o.Where = None,
    im_name: o.ImName = None,
    im_unit: o.ImUnit = None,
    seed: o.Seed = 0,
    sheet: o.Sheet = None,
    encoding: o.Encoding = None,
    delimiter: o.Delimiter = None,
    decimal: o.Decimal = None,
    header: o.Header = None,
) -> None:
    """Fit curves to incremental dynamic analyses, one row a run."""
    fit = partial(
        fragilis.fit_ida,
        im=im,
        record=record,
        edp=edp,
        thresholds=o.numbers("--thresholds", thresholds),
        collapse=collapse,
        collapse_edp=collapse_edp,
        extra_dispersion=extra_dispersion,
        by=by,
        where=o.conditions(where),
        im_name=im_name,
        im_unit=im_unit,
        seed=seed,
    )
    run_fit(fit, o.TableFile(table, sheet, encoding, delimiter, decimal, header), output)
