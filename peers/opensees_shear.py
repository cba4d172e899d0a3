"""A fragilis shear building, built again in OpenSees."""

import tempfile
from pathlib import Path

import numpy as np
import openseespy.opensees as ops


def material(tag, rule, stiffness, strength):
    yield_drift = strength / stiffness
    if rule.rule == "elastic":
        ops.uniaxialMaterial("Elastic", tag, stiffness)
    elif rule.rule == "bilinear":
        ops.uniaxialMaterial("Steel01", tag, strength, stiffness, rule.hardening)
    elif rule.rule == "bouc-wen":  # z is a displacement there, and gamma comes before beta
        shape = np.array([rule.gamma, rule.beta]) / yield_drift**rule.exponent
        decay = np.array([rule.delta_a, rule.delta_nu, rule.delta_eta]) / (strength * yield_drift)
        ops.uniaxialMaterial(
            "BoucWen", tag, rule.hardening, stiffness, rule.exponent, *shape, 1.0, *decay
        )
    else:
        points = np.ravel([(force * strength, x * yield_drift) for x, force in rule.backbone])
        pinch = (rule.pinch_drift, rule.pinch_force) if rule.rule == "pinching" else (1.0, 1.0)
        ops.uniaxialMaterial("Hysteretic", tag, *points, *-points, *pinch, 0.0, 0.0, rule.unloading)


def build(building):
    ops.wipe()
    ops.model("basic", "-ndm", 1, "-ndf", 1)
    ops.node(0, 0.0)
    ops.fix(0, 1)
    for i, storey in enumerate(building.storeys, 1):
        ops.node(i, 0.0, "-mass", storey.mass)
        material(i, building.hysteresis, storey.stiffness, storey.strength)
        ops.element("zeroLength", i, i - 1, i, "-mat", i, "-dir", 1, "-doRayleigh", 1)
        if building.p_delta:
            weight = 9.80665 * sum(above.mass for above in building.storeys[i - 1 :])
            ops.uniaxialMaterial("Elastic", 100 + i, -weight / storey.height)
            ops.element("zeroLength", 100 + i, i - 1, i, "-mat", 100 + i, "-dir", 1)
    first, second = 2 * np.pi / building.periods[:2]
    on_stiffness = 2 * building.damping / (first + second)
    ops.rayleigh(on_stiffness * first * second, 0.0, on_stiffness, 0.0)


def peak_drifts(building, record, substeps=1):
    """Newmark's average acceleration with Newton iterations, in one call, as is fastest."""
    build(building)
    ops.timeSeries("Path", 1, "-dt", record.dt, "-values", *record.acceleration.tolist())
    ops.pattern("UniformExcitation", 1, 1, "-accel", 1)
    with tempfile.TemporaryDirectory() as folder:
        path, springs = Path(folder) / "envelope", range(1, len(building.storeys) + 1)
        ops.recorder(
            "EnvelopeElement", "-file", str(path), "-precision", 10, "-ele", *springs, "deformation"
        )
        ops.constraints("Plain")
        ops.numberer("Plain")
        ops.system("BandGeneral")
        ops.test("NormDispIncr", 1e-8, 50)
        ops.algorithm("Newton")
        ops.integrator("Newmark", 0.5, 0.25)
        ops.analysis("Transient")
        status = ops.analyze(len(record) * substeps, record.dt / substeps)
        ops.wipe()
        assert status == 0, f"OpenSees did not converge on {record.name}"
        return np.loadtxt(path)[2] / [storey.height for storey in building.storeys]
