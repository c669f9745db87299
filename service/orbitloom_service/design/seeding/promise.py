"""What designs would be worth if their coverage were perfect, which is quick to learn."""

import math
from dataclasses import replace

from orbitloom_service.arrays import Bools, Floats, Records
from orbitloom_service.design.fitness.scores import Fitness, violation
from orbitloom_service.design.proof.prover import Prover
from orbitloom_service.design.proof.screening import Screening
from orbitloom_service.design.seeding.seeds import Context
from orbitloom_service.design.space.decoding import decode
from orbitloom_service.design.space.design import DesignSpace
from orbitloom_service.metrics import METRICS

COUNTED = ("satellite_count", "plane_count", "cost")


def if_perfect(plain: Records, screening: Screening) -> Records:
    """From the figures that need no coverage."""
    for name, metric in METRICS.items():
        plain[name] += metric.best * metric.maximised
    return screening.widened(plain)


def promising(
    space: DesignSpace,
    genes: Floats,
    screening: Screening,
    fitness: Fitness,
    prover: Prover,
    context: Context,
) -> Bools:
    """Which designs have counts that could join the front, on the best of orbits."""
    evaluator = replace(screening.on_grid, lifetimes=())
    decoded = decode(space, genes, evaluator.scenario.sensor)
    plain = evaluator.design_figures(decoded, context.executor.check)
    plain["launch_delta_v_m_s"] = 0
    figures = if_perfect(plain, screening)
    counted = [b._replace(min=-math.inf) for b in fitness.bounds if b.column in COUNTED]
    scores = fitness.scores(figures)._replace(violation=violation(figures, counted))
    return prover.worth_proving(scores, context.evidence)
