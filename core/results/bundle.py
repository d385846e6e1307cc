"""A saved plan as one file: its scenario's zip, which every command reads, with the plan inside."""

import json
from dataclasses import replace

from core.common.errors import refusal
from core.intake.formats import files
from core.intake.formats.files import File
from core.intake.load import load_uploads
from core.intake.write import scenario_files, zipped
from core.results.briefing import AnyBriefing, checked_briefing
from core.results.plan_files import plan_text, read_plan

BUNDLE_FORMAT = 1
MANIFEST = "saved-plan.json"
PLAN = "plan.json"


def bundle_of(name: str, briefing: AnyBriefing) -> bytes:
    """The history stays behind: it may be large, and says where customers went."""
    manifest = json.dumps({"format": BUNDLE_FORMAT, "name": name})
    ours = {MANIFEST: manifest.encode(), PLAN: plan_text(briefing.plan).encode()}
    return zipped(scenario_files(replace(briefing.scenario, trips=None)) | ours)


def read_bundle(file: File) -> tuple[str, AnyBriefing]:
    """The plan's name, and the plan once it has been checked against its scenario."""
    files.check_size(file.name, file.size)
    members = {member.name: member for member in files.from_zip(file)}
    if MANIFEST not in members or PLAN not in members:
        raise refusal(file.name, f"is no exported plan: it must hold {MANIFEST} and {PLAN}")
    manifest = members[MANIFEST].json()
    version = manifest.get("format") if isinstance(manifest, dict) else None
    if version != BUNDLE_FORMAT:
        cause = f"has format {json.dumps(version)[:20]}, and this evrelo reads {BUNDLE_FORMAT}"
        raise refusal(file.name, cause + ("; upgrade evrelo" if isinstance(version, int) else ""))
    scenario = load_uploads({f"{file.stem}.zip": file.content()})
    name = str(manifest.get("name") or file.stem)
    plan = read_plan(members[PLAN])
    # One from before fingerprints was exported with the scenario that it was proven on.
    plan = plan.as_it_holds_for(scenario) if plan.proven_on else plan
    return name, checked_briefing(scenario, plan, file.name)
