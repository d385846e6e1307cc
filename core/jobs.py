"""The list of jobs, by the `kind` of their plans."""

from core.charge import job as charge
from core.common.errors import quoted, refusal, suggestion
from core.dispatch import job as dispatch
from core.front import job as front
from core.planning.job import Job
from core.relocate import job as relocate
from core.schedule import job as schedule
from core.simulate import job as simulate

JOBS = {
    "relocate": relocate.JOB,
    "front": front.JOB,
    "charge": charge.JOB,
    "dispatch": dispatch.JOB,
    "simulate": simulate.JOB,
    "schedule": schedule.JOB,
}


def job_named(kind: object, source: str = "job") -> Job:
    if not isinstance(kind, str) or kind not in JOBS:
        raise refusal(source, f"the kind {quoted(kind)} is unknown; {suggestion(str(kind), JOBS)}")
    return JOBS[kind]


def kernel_modules() -> list[str]:
    """All that have kernels, in the order in which a new user is likely to need them."""
    of_auto = [module for job in (schedule.JOB, *JOBS.values()) for module in job.kernels]
    of_papers = [module for job in JOBS.values() for module in job.paper_kernels]
    return list(dict.fromkeys(of_auto + of_papers))
