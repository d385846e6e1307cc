"""The jobs that can be studied, and what a study records of each plan."""

from core.jobs import JOBS

STUDIED = {kind: job.study for kind, job in JOBS.items() if job.study}
MEASURES = {kind: studied.measures for kind, studied in STUDIED.items()}
