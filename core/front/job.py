"""The job of finding the trade-offs between workers, requests served and the longest route."""

from core.front.evaluation.evaluator import evaluate_front
from core.front.methods import METHODS
from core.front.plan import Front
from core.front.planner import find_front
from core.planning.job import Job
from core.relocate import job as relocate
from core.relocate.plan import RelocationPlan

JOB = Job(
    plan=Front,
    sections=relocate.JOB.sections,
    lacks=relocate.JOB.lacks,
    methods=METHODS,
    solve=find_front,
    evaluate=evaluate_front,
    briefing="core.front.briefing:FrontBriefing",
    summary="core.front.summary:summary",
    kernels=("core.relocate.auto.anneal", "core.front.auto.sweep", "core.front.auto.exact"),
    paper_kernels=("core.front.heuristics.route_pool",),
    starts_from=RelocationPlan,
)
