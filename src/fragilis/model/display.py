"""A model in a notebook: its table, and its curves on the user's own axes."""

import html
from typing import TYPE_CHECKING

import numpy as np

from fragilis._palette import state_styles
from fragilis.errors import ModelError
from fragilis.model.curve_set import CurveSet

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from fragilis.model.fragility import FragilityModel

_DASHES = ("-", "--", ":", "-.", (0, (6, 1, 1, 1, 1, 1)), (0, (8, 3)))
_ROWS = 60


def table(model: "FragilityModel") -> str:
    """The summary as HTML, without the columns that say nothing."""
    summary = model.summary()
    said = summary.loc[:, (summary.notna() & (summary != "")).any()]
    rows = said.to_html(index=False, max_rows=_ROWS, na_rep="–", float_format="{:.3g}".format)
    return f"<p>Fragility curves of {html.escape(model.intensity.label)}</p>\n{rows}"


def plot(model: "FragilityModel", ax: "Axes | None", group: str | None, level: float) -> "Axes":
    """Colours tell states apart, and dashes tell sets of curves apart."""
    sets = [curves for curves in model if group in (None, curves.group)] or [model[str(group)]]
    if len(sets) > len(_DASHES) and group is None:
        raise ModelError(f"{len(sets):,} sets of curves are too many to plot. Choose a group.")
    if ax is None:
        import matplotlib.pyplot as plt

        ax = plt.gca()
    im, styles = np.linspace(0, max(map(reach, sets)), 200), state_styles(model.states)
    for i, curves in enumerate(sets):
        values, (lower, upper) = curves.exceedance(im), curves.band(im, level)
        for s, state in enumerate(curves.states):
            name = f"{curve_set_name(curves)}: {state}" if len(sets) > 1 else state
            colour, dashes = styles[state].colour, _DASHES[i % len(_DASHES)]
            ax.plot(im, values[:, s], color=colour, linestyle=dashes, label=_plain(name))
            if curves.curves.uncertain:
                ax.fill_between(im, lower[:, s], upper[:, s], color=colour, alpha=0.16, linewidth=0)
    ax.set(xlabel=_plain(model.intensity.label), ylabel="Probability of exceedance")
    ax.legend()
    return ax


def reach(curves: CurveSet) -> float:
    """Where a plot should end: past the data or the medians, but not far along a plateau."""
    if curves.im_range and curves.im_range[1] > 0:
        level = 1.5 * np.max(curves.median * np.exp(3 * curves.dispersion))
        return float(np.fmin(1.2 * curves.im_range[1], level))
    medians = curves.median[np.isfinite(curves.median)]
    return 2.5 * float(medians.max() if medians.size else np.exp(curves.curves.anchor))


def curve_set_name(curves: CurveSet) -> str:
    """Name a set of curves by its group and initial state; empty if it has neither."""
    start = f"from {curves.from_state}" if curves.from_state else ""
    return ", ".join(filter(None, (curves.group, start)))


def _plain(text: str) -> str:
    """Keep Matplotlib from reading $ as mathematics, or a leading _ as a hidden label."""
    return " " * text.startswith("_") + text.replace("$", r"\$")
