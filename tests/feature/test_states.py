import json

import pytest
from helpers import FIXTURES
from msgspec.structs import replace

from pycore import PydisconError
from pycore.feature.states import read_state
from pycore.ice.detection.decision import Finding
from pycore.ice.online import IcingState
from pycore.runtime import checkpoint, session

SAMPLE = FIXTURES / "format_1" / "state.chkp"


def restored(folder, change):
    saved = checkpoint.read_checkpoint(SAMPLE)
    change(saved.features)
    saved = replace(saved, setup=replace(saved.setup, folder=str(folder)))
    return session.restore_from(saved, SAMPLE, str(folder / "run"), [])


@pytest.mark.parametrize(
    ("key", "change"),
    [
        ("bearing", lambda states: states.update(bearing={"wear": 1})),
        ("limits", lambda states: states.update(limits={"count": 1})),
        ("inflow.until_s", lambda states: states["inflow"].update(until_s=1)),
        ("ice.monitor.standing.age", lambda s: s["ice"]["monitor"]["standing"].update(age=1)),
        ("drivetrain.bands[0].q", lambda states: states["drivetrain"]["bands"][0].update(q=1)),
        ("attempts", lambda states: states["drivetrain"].update(attempts="many")),
    ],
)
def test_a_state_that_cannot_be_used_is_refused_by_name(tmp_path, key, change):
    with pytest.raises(PydisconError) as refusal:
        restored(tmp_path, change)
    assert f"`{key}`" in str(refusal.value)


def test_a_feature_that_is_newer_than_the_checkpoint_starts_afresh(tmp_path):
    running = restored(tmp_path, lambda states: states.pop("drivetrain"))
    running.news()
    results = json.loads((tmp_path / "run.pydiscon.json").read_text())["results"]
    assert results["drivetrain"]["source"] == "designed"
    assert running.controller.adjustment.sets_damper


def test_ice_that_was_unseen_in_a_released_checkpoint_is_still_unseen():
    saved = {"verdict": "stop", "reason": "heavy, when last seen; now no gauges", "sight": 2}
    standing = read_state("ice", {"monitor": {"standing": saved}}, IcingState).monitor.standing
    assert standing.stale
    standing.update(Finding("unknown", "parked"), persistence=2)
    assert standing.reason == "heavy, when last seen; now parked"
