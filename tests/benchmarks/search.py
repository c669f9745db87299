"""Hypervolume and wall time beside pymoo's NSGA-II, on the same evaluator and budget."""

import argparse
import time
from statistics import median

import moocore
import numpy as np

from orbitloom_service.api.schemas.base import Loading, load
from orbitloom_service.api.schemas.search import OptimizationRequestSchema
from orbitloom_service.design import problem as design_problem
from orbitloom_service.design.search import Search
from orbitloom_service.limits import Limits
from orbitloom_service.workers.cores import usable_cores
from orbitloom_service.workers.executor import Executor, Threads
from tests import paper

LIMITS = Limits()
EXECUTOR = Executor(Threads(usable_cores()))


def box(south, north, west, east):
    edges = {"south_deg": south, "north_deg": north, "west_deg": west, "east_deg": east}
    return {"region": {"kind": "box", **edges}, "grid": {"kind": "equal_area", "count": 50}}


# The scenario, the satellites, and the share of time covered that counts as perfect.
PROBLEMS = {
    "Korea, 10° cone, 6 h": (paper.SCENARIO, 3, 0.5),
    "New Zealand, 25° cone, 12 h": (
        paper.SCENARIO
        | box(-47, -34, 166, 179)
        | {"duration_s": 43200, "sensor": {"half_angle_deg": 25}},
        4,
        1.0,
    ),
    "Kenya, 400 km swath, 24 h": (
        paper.SCENARIO
        | box(-4.5, 4.5, 34, 42)
        | {"duration_s": 86400, "sensor": {"swath_km": 400}},
        5,
        3.0,
    ),
}
BUDGETS = ((500, 30), (750, 100))


def study_of(body):
    return load(OptimizationRequestSchema(), body, Loading(LIMITS, lambda: None, []))


def scaled(figures, duration_s, perfect_time_percent):
    area, share, longest, mean = (np.array([row[k] for row in figures]) for k in range(4))
    columns = (1 - area / 100, 1 - share / perfect_time_percent, longest / duration_s)
    return np.column_stack([*columns, mean / duration_s])


def ours(study, perfect):
    search = Search(study, LIMITS, EXECUTOR, [])
    list(search.run())
    rows = [list(choice.objectives.values()) for choice in search.result().front]
    return scaled(rows, study.scenario.interval.duration_s, perfect)


def pymoo(study, perfect):
    from pymoo.algorithms.moo.nsga2 import NSGA2
    from pymoo.core.problem import Problem
    from pymoo.optimize import minimize

    ready = design_problem.Problem(study, LIMITS, EXECUTOR.check, [])
    space, measure, duration_s = ready.space, ready.evaluator, study.scenario.interval.duration_s

    class Coverage(Problem):
        def _evaluate(self, x, out, *args, **kwargs):
            genes = np.tile(space.gene_low, (len(x), 1))
            genes[:, space.free] = x
            out["F"] = scaled(
                measure(genes, EXECUTOR)[paper.OBJECTIVES].tolist(), duration_s, perfect
            )

    low, high = space.gene_low[space.free], space.gene_high[space.free]
    problem, given = Coverage(n_var=len(low), n_obj=4, xl=low, xu=high), study.algorithm
    return minimize(
        problem, NSGA2(pop_size=given.population), ("n_gen", given.generations), seed=given.seed
    ).F


def measured(optimizer, problem, budget, seeds, **settings):
    scenario, satellites, perfect = PROBLEMS[problem]
    volumes, times = [], []
    for seed in seeds:
        budgeted = {"population": budget[0], "generations": budget[1], "pareto_fraction": 1}
        body = paper.case(1, seed=seed, **budgeted, **settings) | {"scenario": scenario}
        body["design"]["satellites"] = satellites
        began = time.perf_counter()
        front = optimizer(study_of(body), perfect)
        times.append(time.perf_counter() - began)
        volumes.append(moocore.hypervolume(front, ref=np.ones(4)))
    return f"{median(volumes):.3f} ({min(volumes):.3f}–{max(volumes):.3f}), {median(times):.1f} s"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--alone", action="store_true", help="leave out the comparisons")
    alone, seeds = parser.parse_args().alone, range(1, 6)
    measured(ours, next(iter(PROBLEMS)), (10, 2), [0])  # Loads the kernels.
    print("Median hypervolume of seeds 1 to 5 (least–greatest), and median wall time.\n")
    print("| Problem | Budget | Orbitloom | `operators: standard` | pymoo |\n|---|---|---|---|---|")
    for problem in PROBLEMS:
        # The day-long problem would take several minutes at the larger budget.
        for budget in BUDGETS[: 1 if PROBLEMS[problem][0]["duration_s"] >= 86400 else None]:
            cells = [problem, f"{budget[0]} × {budget[1]}", measured(ours, problem, budget, seeds)]
            if not alone:
                cells.append(measured(ours, problem, budget, seeds, operators="standard"))
                cells.append(measured(pymoo, problem, budget, seeds))
            print(f"| {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
