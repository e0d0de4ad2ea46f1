import json
import re
import shutil
import subprocess

import numpy as np
import pytest
from helpers import discon, needs_openfast

from benchmarks.fast_farm import run_fast_farm
from benchmarks.plants import write_farm, write_two_rotors
from pycore import PydisconError, library_path
from pycore.commissioning import doctor
from pycore.commissioning.rotors import Deck, content_of
from pycore.commissioning.wire import wire_deck
from pycore.files.documents import validate
from pycore.logs.reader import read_log
from pycore.sim.case import Case
from pycore.sim.openfast.case_deck import write_case_deck
from pycore.sim.openfast.editing import DeckCopy
from pycore.sim.openfast.runner import find_openfast
from pycore.sim.preparation import prepare
from pycore.turbine.importers.deck import DeckFile

YAW, BRAKE = "yaw.enabled = true", "operation.brake = true"


@pytest.fixture
def config(tmp_path):
    (path := tmp_path / "controller.toml").touch()
    return path


@pytest.fixture
def stock(decks, tmp_path):
    return shutil.copytree(decks / "NREL-5MW", tmp_path / "stock") / "NREL-5MW.fst"


@pytest.fixture
def problems(monkeypatch):
    """What doctor says of a deck, without trying the library."""
    monkeypatch.setattr(doctor, "_try_library", lambda *_: ())
    return lambda deck: [x.text for x in doctor.check_all(deck, None) if x.level == "problem"]


def edit(deck, entries):
    rotor = Deck(deck).places[0].rotor
    for label, value in entries.items():
        file = next(x for x in (rotor.main, rotor.servo, rotor.structure) if x.has(label))
        file.set(label, value)
        file.origin.write_bytes(content_of(file))


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def openfast(*arguments, cwd):
    done = subprocess.run([find_openfast(), *arguments], cwd=cwd, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout[-1500:]


@pytest.mark.parametrize(
    ("settings", "entries", "mended"),
    [
        (YAW, {"YCMode": 5, "TYCOn": 9999.9}, {"TYCOn": "0"}),
        (YAW, {"YCMode": 0, "YawDOF": False}, {"YCMode": "5", "YawDOF": "True"}),
        (YAW, {"NacYaw": 20}, {"YawNeut": "20"}),
        ("", {"HSSBrMode": 5, "ModCoupling": 3}, {"HSSBrMode": "0"}),
        ("", {"HSSBrMode": 5, "ModCoupling": 1, "Method": 1}, {"HSSBrMode": "0"}),
        ("", {"TimGenOf": 30, "TPitManS(2)": 59}, {"TimGenOf": "1e9", "TPitManS(2)": "1e9"}),
        (
            "",
            {"TMax": 10800},
            dict.fromkeys(
                ("TimGenOf", "TYawManS", "TPitManS(1)", "TPitManS(2)", "TPitManS(3)"), "1e9"
            ),
        ),
        ("", {"HSSBrMode": 1, "THSSBrDp": 10}, {"THSSBrDp": "1e9"}),
        ("", {"TPCOn": 9999.9, "TimGenOn": 3}, {"TPCOn": "0", "TimGenOn": "0"}),
        ("", {"GenTiStr": False, "GenTiStp": False}, {"GenTiStr": "True", "GenTiStp": "True"}),
        ("", {"GenDOF": False, "VSContrl": 1}, {"GenDOF": "True", "VSContrl": "5"}),
        ("", {"CompServo": 0, "Linearize": True}, {"CompServo": "1", "Linearize": "False"}),
        ("", {"PitchDOF": True, "PitSpr(3)": 0}, {"PitchDOF": "False"}),
        (
            "",
            {"DLL_DT": 0.02, "DLL_ProcName": "x"},
            {"DLL_DT": "0.01875", "DLL_ProcName": "DISCON"},
        ),
        ("", {"AzimB1Up": 180}, {"AzimB1Up": "0"}),
        ("", {"NacYaw_North": 180}, {"NacYaw_North": "0"}),
        ("host.heading_offset_deg = -30", {"NacYaw_North": -30}, {"NacYaw_North": "30"}),
        ("host.heading_offset_deg = -30", {"NacYaw_North": 390}, {}),
        (BRAKE, {"HSSBrMode": 1, "Method": 1}, {"HSSBrMode": "5", "Method": "3"}),
        ("imbalance.correct = true", {"Ptch_Cntrl": 0}, {"Ptch_Cntrl": "1"}),
        ("", {"Ptch_Cntrl": 0, "YawDOF": False, "THSSBrDp": 10, "BPCutoff": 1}, {}),
    ],
)
def test_wire_mends_just_what_doctor_finds(stock, config, problems, settings, entries, mended):
    config.write_text(settings)
    wire_deck(stock, [config], None)
    assert not problems(stock)
    edit(stock, entries)
    named = [text.partition(": set ")[2].split()[0] for text in problems(stock)]
    assert sorted(named) == sorted(mended)
    changes = wire_deck(stock, [], None).changes
    assert {x.entry: x.after.replace("1000000000", "1e9") for x in changes} == mended
    assert not problems(stock)


def test_what_only_the_user_can_choose_is_left_and_named(stock, config, tmp_path):
    config.write_text(YAW)
    edit(stock, {"YawSpr": 0, "YawDamp": 0, "TimGenOf": 5})
    done = discon("wire", stock, "--config", config, "--keep", "timgenof", "--json", cwd=tmp_path)
    said = json.loads(done.stdout)
    left = {x["level"]: x["text"] for x in said["checks"]}
    assert done.returncode == 1 and "YawSpr is 0" in left["problem"]
    assert "generator drops out at 5 s" in left["note"]
    assert DeckFile(tmp_path / said["deck"]).child("ServoFile").number("TimGenOf") == 5


@pytest.mark.parametrize("entries", [{"ModCoupling": 3}, {"HSSBrTqF": 0}])
def test_a_brake_that_cannot_act_is_a_problem(stock, config, problems, entries):
    config.write_text(BRAKE)
    edit(stock, entries)
    wire_deck(stock, [config], None)
    [problem] = problems(stock)
    assert next(iter(entries)) in problem and "`operation.brake`" in problem


def test_another_number_of_blades_is_a_problem(stock, config, problems):
    wire_deck(stock, [config], None)
    edit(stock, {"NumBl": 2})
    assert ["number of blades" in text for text in problems(stock)] == [True]


def test_a_copy_takes_every_unquoted_file_of_a_list(stock, tmp_path):
    servo = DeckFile(stock).named_path("ServoFile")
    servo.write_text(re.sub(r".*NStCfiles", "a.dat b.dat c.dat NStCfiles", servo.read_text()))
    for name in "abc":
        stock.with_name(f"{name}.dat").write_text(name)
    assert DeckCopy(stock).write(tmp_path / "copy").with_name("c.dat").read_text().strip() == "c"


def test_in_place_changes_only_those_values_and_keeps_every_backup(stock, config):
    servo = DeckFile(stock).child("ServoFile").path
    first = b"\r\n".join(servo.read_bytes().splitlines()).replace(b"(degrees)", b"(\xb0)")
    servo.write_bytes(first)
    before = contents(stock.parent)
    [backup] = wire_deck(stock, [config], None).backups
    second = first.replace(b'"DISCON_LIB_PATH"', f'"{library_path()}"'.encode())
    second = second.replace(b'"DISCON.IN"', f'"{config}"'.encode())
    assert contents(stock.parent) == before | {servo: second, backup: first}
    assert not wire_deck(stock, [config], None).backups
    config.write_text(YAW)
    [later] = wire_deck(stock, [config], None).backups
    assert (backup.read_bytes(), later.read_bytes()) == (first, second)


def test_entries_in_an_included_file_are_wired(stock, config, problems):
    servo = DeckFile(stock).child("ServoFile")
    at = servo.line_of("DLL_FileName")
    servo.path.with_name("library.dat").write_text("\n".join(servo.lines[at : at + 3]))
    servo.path.write_text("\n".join([*servo.lines[:at], "@library.dat", *servo.lines[at + 3 :]]))
    [backup] = wire_deck(stock, [config], None).backups
    assert not problems(stock) and "@library.dat" in backup.read_text()


def test_a_refusal_writes_nothing(stock, config, decks, tmp_path):
    before = contents(tmp_path)
    for words, arguments in {
        "give --config": (stock, [], None),
        "once for each": (stock, [config, config], None),
        "not an empty folder": (stock, [config], stock.parent),
        "nearest is `TimGenOf`": (stock, [config], None, ["TimGenOff"]),
        "another radius": (decks / "NREL_2p8_127/NREL-2p8-127.fst", [config], tmp_path / "new"),
    }.items():
        with pytest.raises(PydisconError, match=words):
            wire_deck(*arguments)
    assert contents(tmp_path) == before


def test_every_rotor_is_checked_and_gets_its_own_library(config, problems, tmp_path):
    deck = write_two_rotors(tmp_path / "two", 4, 2)
    edit(deck, {"DLL_FileName": str(library_path()), "DLL_InFile": str(config)})
    assert "rotor 1 and rotor 2 both load" in problems(deck)[0]
    wire_deck(deck, [], None)
    assert not problems(deck)
    second = Deck(deck).places[1].rotor.servo
    second.set("PCMode", 0)
    second.origin.write_bytes(content_of(second))
    problem = f"{second.origin}: set PCMode to 5; otherwise pitch demands are ignored."
    assert problems(deck) == [problem]


def test_a_farm_is_checked_for_its_own_length_and_each_turbine_gets_its_configuration(
    problems, tmp_path
):
    farm = write_farm(tmp_path / "farm", 20000, 10)
    configs = [tmp_path / f"{n}.toml" for n in (1, 2, 3)]
    for path in configs:
        path.write_text(YAW if path.stem == "2" else "")
    assert any("TimGenOf" in text for text in problems(farm))
    wire_deck(farm, configs, None)
    places = Deck(farm).places
    assert not problems(farm) and [place.named("DLL_InFile") for place in places] == configs
    assert [place.rotor.servo.get("YCMode") for place in places] == ["0", "5", "0"]


def test_a_run_keeps_deliberate_events_and_remarks_on_them(stock, tmp_path):
    edit(stock, {"TPitManS(1)": 30, "GenDOF": False})
    case = {"duration_s": 10800, "wind": {"mean_m_s": 9}, "turbine": {"deck": str(stock)}}
    case["openfast"] = {"changes": {"ServoDyn": {"TPCOn": 40}}}
    remarks = []
    run = prepare(validate(case, Case, "case"), tmp_path, tmp_path)
    main = DeckFile(write_case_deck(run, remarks.append))
    assert remarks == [
        "In the deck, TPCOn is 40, so pitch demands are ignored until 40 s.",
        "In the deck, TPitManS(1) is 30, so ServoDyn takes over blade 1 at 30 s.",
    ]
    assert main.child("ServoFile").number("TimGenOf") > 10800 and main.child("EDFile").flag(
        "GenDOF"
    )


@needs_openfast
def test_a_wired_copy_of_the_stock_deck_runs_and_yaws(decks, config, tmp_path):
    deck = DeckCopy(decks / "NREL-5MW" / "NREL-5MW.fst")
    deck.main.set_if_present(TMax=10, DT=0.025, ModCoupling=3)
    deck.child(deck.main, "InflowFile").set_if_present(WindType=1, PropagationDir=-30)
    stock = deck.write(tmp_path / "stock")
    before = contents(stock.parent)
    config.write_text(f"{YAW}\nyaw.averaging_s = 2\nyaw.rate_deg_s = 1")
    done = discon("wire", stock, "--config", config, cwd=tmp_path)
    assert done.returncode == 0 and "TYCOn         9999.9 -> 0" in done.stdout
    assert contents(stock.parent) == before
    openfast(stock.name, cwd=tmp_path / "wired")
    log = read_log(tmp_path / "wired" / "NREL-5MW.pydiscon.out")
    assert 7 < np.degrees(log["nacelle_heading"][-1]) < 10


@needs_openfast
def test_two_rotors_restart_each_from_its_own_state(config, tmp_path):
    deck = write_two_rotors(tmp_path / "two", 2, 1)
    wire_deck(deck, [config], None)
    logs = [deck.with_suffix(f"{tag}.pydiscon.out") for tag in ("", ".R2")]
    openfast(deck.name, cwd=deck.parent)
    whole = [log.read_bytes() for log in logs]
    speeds_rpm = [read_log(log)["rotor_speed"][0] * 30 / np.pi for log in logs]
    assert speeds_rpm == pytest.approx([12, 9], abs=0.01)
    openfast("-restart", "NREL-5MW.40", cwd=deck.parent)
    assert [log.read_bytes() for log in logs] == whole
    assert len(list(deck.parent.glob("*.pydiscon*.out"))) == 2


@needs_openfast
def test_fast_farm_runs_three_controllers_with_a_log_each(tmp_path):
    turbines = run_fast_farm(tmp_path, 6)
    for theirs, ours in turbines:
        logged = np.interp(theirs.time, ours.time, ours["generator_speed"])
        assert logged == pytest.approx(theirs["generator_speed"], rel=1e-3)
        assert theirs["power"][-1] > 2e6
    assert len(turbines) == len(list(tmp_path.glob("wired/T?/pydiscon.T?.so"))) == 3
