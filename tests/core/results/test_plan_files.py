import json

import pytest

import core
from tests.support.days import random_day

# As format 1 was first written. It must open in every release.
FORMAT_1 = {
    "format": 1,
    "kind": "relocate",
    "settings": {"relocate": {"workers": 3, "worker_cost": 0}},
    "objective": 30,
    "routes": [
        {
            "depart": 460,
            "driver": "Ada",
            "moves": [
                {"pickup": "P1", "delivery": "D1", "pickup_time": 480, "delivery_time": 492.5}
            ],
        }
    ],
}


def load(tmp_path, content):
    path = tmp_path / "plan.json"
    path.write_text(content if isinstance(content, str) else json.dumps(content))
    return core.load_plan(path)


def test_a_plan_comes_back_as_it_was_saved(tmp_path):
    plan = core.solve(random_day(1).scenario())
    core.save_plan(plan, tmp_path / "plan.json")
    assert plan.routes
    assert core.load_plan(tmp_path / "plan.json") == plan
    assert [path.name for path in tmp_path.iterdir()] == ["plan.json"]


def test_format_1_opens_whole_with_fields_of_its_own(tmp_path):
    core.save_plan(load(tmp_path, FORMAT_1), tmp_path / "again.json")
    again = json.loads((tmp_path / "again.json").read_text())
    assert {key: again[key] for key in FORMAT_1} == FORMAT_1


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("{", "plan.json, line 1: is not valid JSON"),
        ("[]", "is no plan file"),
        ({**FORMAT_1, "format": 2}, "has format 2, and this evrelo reads 1; upgrade evrelo"),
        ({**FORMAT_1, "kind": "dance"}, "the kind 'dance' is unknown"),
        ({**FORMAT_1, "routes": [{"moves": []}]}, "routes[0].depart: is missing"),
        ({**FORMAT_1, "routes": [{"depart": "8:00", "moves": []}]}, "is '8:00', but should be a"),
        ({**FORMAT_1, "objective": float("nan")}, "objective: is 'nan'"),
        ({**FORMAT_1, "settings": {"relocate": {"workers": -1}}}, "relocate.workers is '-1'"),
    ],
)
def test_a_bad_plan_file_is_refused_with_its_cause(tmp_path, content, message):
    with pytest.raises(core.InputError) as refusal:
        load(tmp_path, content)
    assert message in str(refusal.value)


def test_a_failed_save_keeps_the_old_file(tmp_path, monkeypatch):
    plan = load(tmp_path, FORMAT_1)

    def disk_full(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("os.fsync", disk_full)
    with pytest.raises(core.InputError, match="No space left"):
        core.save_plan(plan.model_copy(update={"routes": ()}), tmp_path / "plan.json")
    assert core.load_plan(tmp_path / "plan.json") == plan
