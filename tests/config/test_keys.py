"""Every key of the configuration does what the manual says. The tables are in keys/."""

import tomllib

import msgspec
import pytest
from config.keys import drivetrain, hosting, laws, loads, loops, monitors, operation, safety
from helpers import NO_DAMPER

from pycore.config.schema import Config
from pycore.files.documents import validate

EFFECTS = [
    effect
    for table in (laws, loads, safety, operation, drivetrain, loops, monitors, hosting)
    for effect in table.EFFECTS
]


def values_of(config):
    values = {}
    for name, section in msgspec.structs.asdict(config).items():
        if isinstance(section, msgspec.Struct):
            values |= {f"{name}.{key}": getattr(section, key) for key in section.__struct_fields__}
        else:
            values[name] = section
    return values


@pytest.mark.parametrize("effect", EFFECTS, ids=lambda effect: effect.key)
def test_a_key_has_its_effect(effect, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    config = f"{effect.setting}\n{effect.given}\n"
    if not {"damper", "experiment"} & tomllib.loads(config).keys():
        config += NO_DAMPER
    assert effect.measure(config) == effect.expected


def test_every_key_has_an_effect_away_from_its_default():
    defaults, changed = values_of(Config()), {"format_version"}  # which only a refusal can show
    for effect in EFFECTS:
        if effect.key != "format_version":
            config = validate(tomllib.loads(f"{effect.setting}\n{effect.given}"), Config, "")
            if values_of(config)[effect.key] != defaults[effect.key]:
                changed.add(effect.key)
    assert defaults.keys() == changed, "give each new key a row in tests/config/keys"
