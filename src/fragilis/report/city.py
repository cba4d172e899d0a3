"""The reports of a sensor network and of a city."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from fragilis._palette import INK, MUTED, UNDAMAGED
from fragilis.fitting.city.ledger import Event
from fragilis.fitting.city.network import Network
from fragilis.model.fragility import FragilityModel
from fragilis.model.provenance import Provenance
from fragilis.report.axes import logarithmic
from fragilis.report.blocks import Block, Facts, Figure, Paragraph, Section, Table, in_pairs
from fragilis.report.chart import HALF, Legend, draw
from fragilis.report.closing import closing_sections
from fragilis.report.curves import curves_figure
from fragilis.report.document import Report
from fragilis.report.maps import city_map, classes
from fragilis.report.text import fixed, number
from fragilis.studies.city.watch import Field

_TYPES_LISTED = 60
_SENSING = Paragraph(
    "The logarithm of the simulated fields is reduced to its leading modes, and sensors go where "
    "they tell most about those (Tang et al. 2025). An error is the norm of the difference over "
    "that of the field, on events that the modes never saw. Intervals hold only for events like "
    "the simulated ones.",
    "Sensors.",
)
_LEARNING = Paragraph(
    "Each building has its own regression of ln(demand) on ln(intensity), pooled within its type "
    "and fitted by variational Bayes. A reconstructed value counts for less than a measurement. "
    "Thresholds are exact, and observations are taken as independent.",
    "Curves.",
)


def sensors_report(
    network: Network, places: pd.DataFrame, provenance: Provenance, command: str
) -> Report:
    """Where the sensors go, and how well they do."""
    error = network.errors.set_index("sensors").loc[len(network.sensors)]
    facts = {
        "Buildings": fixed(len(places)),
        "Modes": fixed(network.modes.shapes.shape[1]),
        "Sensors": fixed(len(network.sensors)),
    }
    facts |= {
        "Held-out error": f"{error['bayesian']:.1%}",
        "With random sensors": f"{error['random']:.1%}",
    }
    blocks: list[Block] = [Facts(facts), *in_pairs(_network_figures(network, "the field"))]
    if places[["lon", "lat"]].notna().all(axis=None):
        typical = np.exp(network.modes.mean)
        blocks.append(
            city_map(
                places,
                typical,
                classes(typical),
                "Sensors",
                "The sensors, over the typical field.",
                network.sensors,
            )
        )
    blocks.append(
        Table(
            "The buildings to instrument.",
            ["Building"],
            [[name] for name in places["building"].iloc[network.sensors]],
        )
    )
    closing = closing_sections(provenance, command, Section("Method", [_SENSING]))
    return Report(
        "Where to put sensors",
        "A few readings for a whole city",
        [Section("Overview", blocks), *closing],
    )


def city_report(
    model: FragilityModel,
    buildings: pd.DataFrame,
    events: Sequence[Event],
    command: str,
    simulation: Sequence[Section] = (),
) -> Report:
    """Every building's curves in brief, as maps and by type."""
    facts = {
        "Buildings": fixed(len(buildings)),
        "Types": fixed(buildings["type"].nunique()),
        "Events": fixed(len(events)),
    }
    state, figures = model.states[min(2, len(model.states) - 1)], []
    if "im" in buildings:
        facts[f"Expected in {state} or worse"] = fixed(buildings[f"p_{state}"].sum())
    if buildings[["lon", "lat"]].notna().all(axis=1).any():
        captions = {
            f"median_{state}": f"The median {model.intensity.label} of {state}.",
            f"p_{state}": f"The event's probability of {state} or worse.",
        }
        for column, caption in captions.items():
            if column in buildings and np.isfinite(values := buildings[column].to_numpy()).any():
                figures.append(city_map(buildings, values, classes(values), column, caption))
    first = model.curve_sets[0]
    learning = [
        _tightening(events),
        curves_figure(model, first, note=f"These are the curves of building {first.group}."),
    ]
    sections = [
        Section("Overview", [Facts(facts), *in_pairs(figures), _by_type(model, buildings)]),
        *simulation,
        Section("Learning", learning),
    ]
    method = Section("Method", [_SENSING, _LEARNING] if simulation else [_LEARNING])
    return Report(
        "The fragility of a city",
        f"Curves against {model.intensity.label} for every building",
        sections + closing_sections(model.provenance, command, method),
    )


def study_sections(
    buildings: pd.DataFrame,
    scenarios: pd.DataFrame,
    fields: Mapping[str, Field],
    *,
    generated: bool,
) -> list[Section]:
    """The simulation, and the last held-out scenario as simulated and as the sensors give it."""
    last = scenarios.loc[scenarios["held_out"], "scenario"].iloc[-1]
    text = (
        f"{len(scenarios)} earthquakes were simulated by stochastic Green's functions on a finite "
        "fault, through linear soil layers, on shear buildings with Hazus capacity curves. "
        f"{scenarios['held_out'].sum()} were held out; the event in the maps is {last}."
    ) + " The town itself is generated." * generated
    columns = ("bayesian", "pseudo_inverse", "random", "coverage")
    rows = [
        (name, fixed(f.scores["sensors"]), *(f"{f.scores[c]:.1%}" for c in columns))
        for name, f in fields.items()
    ]
    header = (
        "Field",
        "Sensors",
        "Error",
        "By pseudo-inverse",
        "With random sensors",
        "Inside 90% intervals",
    )
    figures = []
    for field, label in zip(fields.values(), ("PGA [g]", "peak drift"), strict=True):
        edges = classes(field.simulated[:, -1])
        figures.append(
            city_map(
                buildings,
                field.simulated[:, -1],
                edges,
                f"Simulated {label}",
                f"The simulated {label}.",
            )
        )
        figures.append(
            city_map(
                buildings,
                field.reconstructed[:, -1],
                edges,
                f"Reconstructed {label}",
                "The same, from the sensors alone.",
                field.network.sensors,
            )
        )
        figures += _network_figures(field.network, label)
    return [
        Section(
            "Sensors",
            [
                Paragraph(text),
                Table("Reconstruction of the held-out magnitudes.", header, rows),
                *in_pairs(figures),
            ],
        )
    ]


def _by_type(model: FragilityModel, buildings: pd.DataFrame) -> Table:
    medians, by_type = [f"median_{state}" for state in model.states[1:]], buildings.groupby("type")
    typical, sizes = by_type[medians].median(), by_type.size().nlargest(_TYPES_LISTED)
    low, high = np.median([curves.im_range for curves in model if curves.im_range], axis=0)
    marked = typical.map(lambda median: "†" * (not low <= median <= high) + number(median))
    rows = [
        (str(kind), fixed(size), *marked.loc[str(kind)].to_numpy()) for kind, size in sizes.items()
    ]
    return Table(
        f"Typical medians of {model.intensity.label}, for the commonest types.",
        ("Type", "Buildings", *model.states[1:]),
        rows,
        f"† Outside the {number(low)} to {number(high)} that a typical building has met: an "
        "extrapolation, which can be far off.",
    )


def _tightening(events: Sequence[Event]) -> Figure:
    def paint(axes: Axes) -> Legend:
        axes.plot(
            np.arange(1, len(events) + 1),
            [event.uncertainty for event in events],
            "o-",
            color=INK,
            markersize=3,
        )
        axes.set_ylim(0, 1.1 * max(event.uncertainty for event in events))
        return []

    caption = (
        "How the estimates tighten: the typical uncertainty of a building's mean ln(demand), "
        "event by event."
    )
    return Figure("Tightening", draw(paint, "Events", "Standard deviation"), caption)


def _network_figures(network: Network, what: str) -> list[Figure]:
    def spectrum(axes: Axes) -> Legend:
        values = network.singular_values[:-1][:30]  # the mean takes the last
        values, rank = np.maximum(values / values[0], 1e-8), network.modes.shapes.shape[1]
        axes.scatter(
            np.arange(1, len(values) + 1),
            values,
            16,
            [INK if i < rank else UNDAMAGED for i in range(len(values))],
        )
        logarithmic(axes, "y")
        return []

    def errors(axes: Axes) -> Legend:
        table, lines = (
            network.errors,
            (
                ("bayesian", "Bayesian", "o-", INK),
                ("pseudo_inverse", "Pseudo-inverse", "--", INK),
                ("random", "Random", ":", MUTED),
            ),
        )
        legend = [
            (
                axes.plot(table["sensors"], 100 * table[c], style, color=colour, markersize=3)[0],
                label,
            )
            for c, label, style, colour in lines
        ]
        axes.set_ylim(0, 130 * table["random"].max() + 1e-6)
        return legend

    return [
        Figure(
            f"Modes of {what}",
            draw(spectrum, "Mode", "Relative singular value", HALF),
            f"The modes of {what}; the dark ones are kept.",
        ),
        Figure(
            f"Error of {what}",
            draw(errors, "Sensors", "Error [%]", HALF),
            "The held-out error against the number of sensors.",
        ),
    ]
