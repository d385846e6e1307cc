"""Running a study's solves.

Budgets are counted in steps, not seconds, so the numbers are the same wherever a solve runs.
"""

import datetime
from collections.abc import Sequence
from dataclasses import replace
from typing import cast

import joblib

from core.crew.crew import crew_of
from core.jobs import JOBS
from core.planning.plans import Plan
from core.relocate.evaluation.evaluator import evaluate_routes
from core.relocate.plan import RelocationPlan
from core.scenario.digests import digests_of
from core.scenario.scenario import Scenario
from core.schedule.requests.planner import KERNELS, plan_problem
from core.schedule.requests.problem import problem_for
from core.search.run import Run
from core.search.warm_up import load_kernels
from core.study.design import Design
from core.study.factors import Value
from core.study.forecast_days import (
    USUAL_STEPS,
    expected_figures,
    forecast_note,
    is_forecast_anew,
    only_shapes_the_requests,
)
from core.study.measures import MEASURES, STUDIED
from core.study.plan import Cell, Study
from core.study.pool import pool_for, results_of

Figures = dict[str, float]
_Budget = tuple[float | None, int | None]
"""The seconds and iterations of one solve."""
_Result = tuple[int, int, Figures]
"""The cell, the repeat, and what came of them."""


def run_study(scenario: Scenario, design: Design, run: Run, cluster: str = "") -> Study:
    """The run's seconds or iterations are those of one solve. Stop keeps the finished cells."""
    design.check(scenario)
    budget = run.hand_over_budget()
    cells = design.cells
    found: list[dict[int, Figures]] = [{} for _ in cells]

    def so_far() -> Study:
        whole = [
            Cell(values=values, runs=tuple(runs[seed] for seed in design.seeds))
            for values, runs in zip(cells, found, strict=True)
            if len(runs) == len(design.seeds)
        ]
        return Study.model_validate({
            "scenario": scenario.name, "method": design.method, "seed": run.seed,
            "settings": scenario.settings.sections(JOBS[design.job].sections),
            "job": design.job, "question": design.question, "factors": tuple(design.varied),
            "cells": whole, "note": _note(scenario, design, len(whole)),
            "tables": digests_of(scenario),
        })  # fmt: skip

    if not cluster and design.method == "auto":
        load_kernels(JOBS[design.job].kernels[0], run)  # or each process compiles for itself
    forecasts = is_forecast_anew(scenario, design.job, design.varied)
    if forecasts and not cluster:
        load_kernels(KERNELS, run)
    sent = scenario if forecasts else replace(scenario, trips=None)
    tasks = (
        joblib.delayed(_solve)(sent, design, at, repeat, run.seed, budget)
        for at in range(len(cells))
        for repeat in design.seeds
    )
    with pool_for(cluster, run) as pool:
        for done, (at, repeat, figures) in enumerate(results_of(tasks, pool, run), start=1):
            found[at][repeat] = figures
            run.work_done = done / design.runs
            if len(found[at]) == len(design.seeds):
                run.offer(so_far())
    return so_far()


def _note(scenario: Scenario, design: Design, whole: int) -> str:
    notes = []
    if whole < len(design.cells):
        notes.append(f"Only {whole} of {len(design.cells)} cases are worked out.")
    changed = design.scenario_for(scenario, design.cells[0], 0)
    if crew_of(scenario).is_rostered and not crew_of(changed).is_rostered:
        notes.append("The roster is left out: all workers are equal.")
    notes.append(forecast_note(scenario, design.job, design.varied))
    return " ".join(filter(None, notes))


def _solve(
    scenario: Scenario,
    design: Design,
    at: int,
    repeat: int,
    seed: int,
    budget: _Budget,
) -> _Result:
    seed = (seed + repeat) % 2**63
    cell = design.cells[at]
    if scenario.date and is_forecast_anew(scenario, design.job, design.varied):
        figures = _forecast_case(scenario, scenario.date, design, cell, seed, budget)
    else:
        scenario = design.scenario_for(scenario, cell, seed)
        figures = _measured(scenario, design, _planned(scenario, design, seed, budget))
    return at, repeat, {key: round(x, 6) for key, x in figures.items()}


def _forecast_case(
    scenario: Scenario,
    date: datetime.date,
    design: Design,
    cell: Sequence[Value],
    seed: int,
    budget: _Budget,
) -> Figures:
    problem = problem_for(design.with_settings(scenario, cell).expecting_traffic(), date, seed)
    load_kernels(KERNELS, Run())
    # The iterations of a paper's method are of another kind, and far too few for a forecast.
    is_ours = design.method == "auto"
    run = Run(*budget, seed) if is_ours and any(budget) else Run(None, USUAL_STEPS, seed)
    made = plan_problem(problem, run)
    day = made.scenario
    plan = made.plan
    is_expected = only_shapes_the_requests(design.varied)
    if not (is_ours and is_expected and day.settings.relocate.goal == "profit"):
        day = design.with_tables(day, cell, seed)
        plan = cast(RelocationPlan, _planned(day, design, seed, budget))
    figures = _measured(day, design, plan)
    if is_expected:
        figures |= expected_figures(problem, evaluate_routes(day, plan.routes))
    return figures


def _planned(scenario: Scenario, design: Design, seed: int, budget: _Budget) -> Plan:
    usual = STUDIED[design.job].usual_steps(scenario) if design.method == "auto" else None
    run = Run(*budget, seed) if any(budget) else Run(None, usual, seed)
    run.wants_proof = False
    return JOBS[design.job].plan_for(scenario, design.method, run, None)


def _measured(scenario: Scenario, design: Design, plan: Plan) -> Figures:
    if "relocate.traffic" in design.varied:
        # A plan that ignores traffic meets it all the same.
        scenario = scenario.with_settings({"relocate.traffic": "expect"})
        plan = plan.model_copy(update={"settings": scenario.settings.sections(plan.settings)})
    evaluation = JOBS[design.job].evaluate(scenario, plan)
    figures = {key: m.read(scenario, plan, evaluation) for key, m in MEASURES[design.job].items()}
    return {key: x for key, x in figures.items() if x is not None}
