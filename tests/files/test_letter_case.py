"""Enumerated values mean the same in any letter case."""

import pytest
import typer
from log_files import RPM, TORQUE, as_csv, assert_is_the_sample, read

from pycore import PydisconError
from pycore.cli.main import app
from pycore.config.schema import Config
from pycore.files.documents import validate
from pycore.sim.case import Case
from pycore.sim.sweep.plan import make_plan


def test_in_a_configuration():
    written = {"ice": {"action": "Derate"}, "damper": {"design_turbulence": "a"}}
    config = validate(written, Config, "file")
    assert (config.ice.action, config.damper.design_turbulence) == ("derate", "A")
    with pytest.raises(PydisconError, match=r"`ice.action` .* 'Heat'; choose from"):
        validate(written | {"ice": {"action": "Heat"}}, Config, "file")


def test_in_a_case_and_its_sweep():
    content = {
        "simulator": "OpenFAST",
        "wind": {"mean_m_s": 9, "model": "ecd+", "turbine_class": "ii"},
        "controller": {"library": "ROSCO", "config": "Mine.IN"},
        "sensor": [{"signal": "Generator_Speed"}],
        "openfast": {"changes": {"elastodyn": {"GBRatio": 90}}},
        "sweep": {"fault": {"Iced": {"ice": "LIGHT"}}, "controller": {"It": {"library": "Rosco"}}},
    }
    [(point, case)] = make_plan(content, "file").cases.items()
    assert (case.simulator, case.wind.model, case.wind.turbine_class) == ("openfast", "ECD+", "II")
    assert (case.fault[0].ice, case.sensor[0].signal) == ("light", "generator_speed")
    assert case.openfast.changes == {"ElastoDyn": {"GBRatio": 90}}
    # Names and paths are the user's own.
    assert (case.controller.library, case.controller.config) == ("rosco", "Mine.IN")
    assert (point.fault, point.controller) == ("Iced", "It")


def test_two_spellings_of_one_table_are_not_merged_in_silence():
    changes = {"ElastoDyn": {"GBRatio": 90}, "elastodyn": {"GBoxEff": 95}}
    with pytest.raises(PydisconError, match="elastodyn"):
        validate({"wind": {"mean_m_s": 9}, "openfast": {"changes": changes}}, Case, "file")


def test_in_a_channel_map(tmp_path):
    channel_map = 'Generator_Speed = {column = "N", unit = "RPM"}\n'
    content = as_csv({"n": RPM, "GenTq [kN-m]": TORQUE})
    assert_is_the_sample(read(tmp_path, content, channel_map))
    with pytest.raises(PydisconError, match="names `generator_speed` twice"):
        read(tmp_path, content, channel_map + "generator_speed = 2")


@pytest.mark.parametrize(
    "line",
    [
        "run case.toml --simulator OpenFAST",
        "margins case.toml --simulator Builtin",
        "margins case.toml --loop TORQUE",
        "train model.json --simulator OpenFAST",
        "init folder --law NREL",
        "lib --bridge Win32",
        "ice --method Network",
    ],
)
def test_on_the_command_line(line):
    name, *words = line.split()
    context = typer.main.get_command(app).commands[name].make_context(name, list(words))
    assert context.params[words[-2].removeprefix("--")] == words[-1].lower()
