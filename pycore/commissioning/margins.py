"""`discon margins` on a case, and `discon tuned`: runs with a loop's test, and what was learned."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import msgspec
from msgspec.structs import replace

from pycore.commissioning.init import commission
from pycore.config.loops import LONGEST_TEST_S, LoopTest
from pycore.config.operation import Wrap
from pycore.config.schema import Setup, path_from, read_setup
from pycore.config.text import as_toml
from pycore.errors import PydisconError
from pycore.feature.journal import Findings, Journal
from pycore.files.atomic import write_atomically
from pycore.files.documents import parse_toml, validate, write_json
from pycore.logs.reader import read_output
from pycore.loops.gains import GAINS, gains_of, with_gains
from pycore.loops.offline import margins_from_log
from pycore.runtime.features import learned_store
from pycore.sim import rosco
from pycore.sim.case import Case, Simulator
from pycore.sim.preparation import RUN_NAME, merged
from pycore.sim.run import run_case
from pycore.turbine.importers.openfast import import_deck
from pycore.turbine.importers.rosco_input import controller_input

# Twenty minutes, which hold the default test with its start and a few pauses.
_DURATION_S = 1200.0


def margins_of_case(
    file: Path,
    out: Path,
    loop: str | None,
    winds_m_s: Sequence[float],
    simulator: Simulator | None,
    progress: Callable[[str], None],
) -> list[dict[str, Any]]:
    """One run for each wind, or one in the case's own. Another library is wrapped for it."""
    content: dict[str, Any] = {"duration_s": _DURATION_S} | parse_toml(file, "case file")
    case = validate(
        merged(content, {"wind": {"mean_m_s": 1}}) if winds_m_s else content, Case, str(file)
    )
    if case.controller.library != "pydiscon":
        content["controller"] = {"config": str(_wrapped(case, file.parent, out.absolute()))}
    given = _given_config(content.get("controller", {}), file.parent)
    if given.get("self_tuning", {}).get("enabled"):
        raise PydisconError(
            f"{file}: with `self_tuning.enabled` the gains change during the run; switch it off, "
            "or measure what it learned in the configuration that `discon tuned` writes."
        )
    test: dict[str, Any] = {"enabled": True} | ({"loop": loop} if loop else {})
    if given.get("loop_test", {}).get("duration_s") in (None, LoopTest().duration_s):
        test["duration_s"] = min(max(case.duration_s - 60, 120), LONGEST_TEST_S)
    settings = {"loop_test": test, "log": {"enabled": True}}
    content, results = merged(content, {"controller": {"settings": settings}}), []
    for wind in [{"mean_m_s": speed} for speed in winds_m_s] or [{}]:
        case = validate(merged(content, {"wind": wind}), Case, str(file))
        folder = out / (f"{wind['mean_m_s']:g}mps" if wind else "run")
        progress(f"Running {case.duration_s:g} s into {folder}")
        run_case(case, file.stem, file.parent, folder, simulator)
        log = read_output(folder / f"{RUN_NAME}.pydiscon.out")
        results.append(
            msgspec.to_builtins(margins_from_log(log, read_setup(folder / "controller.toml")))
        )
    return results


def _given_config(control: dict[str, Any], folder: Path) -> dict[str, Any]:
    named = control.get("config")
    base = parse_toml(path_from(folder, named), "configuration") if named else {}
    return merged(base, control.get("settings", {}))


def _wrapped(case: Case, folder: Path, out: Path) -> Path:
    """A configuration that adds nothing to the case's library but the test."""
    control = case.controller
    if control.settings:
        raise PydisconError(
            "give that library's `controller.settings` in a copy of its input file."
        )
    deck = rosco.deck_path(folder, case.turbine.deck or rosco.DEFAULT_DECK)
    library = (
        rosco.rosco_library() if control.library == "rosco" else path_from(folder, control.library)
    )
    infile = path_from(folder, control.config) if control.config else controller_input(deck)
    turbine, wrap = import_deck(deck), Wrap((str(library.absolute()), str(infile.absolute())))
    try:
        config = commission(turbine, deck, {}, wrap=wrap).config
    except PydisconError as error:
        raise PydisconError(
            f"{error} They are flags of `discon init --wrap`; name its configuration in the case."
        ) from None
    out.mkdir(parents=True, exist_ok=True)
    write_json(out / "turbine.json", turbine)
    config = replace(config, turbine="turbine.json", damper=replace(config.damper, enabled=False))
    write_atomically(out / "wrapped.toml", as_toml(config).encode())
    return out / "wrapped.toml"


def write_tuned(config_file: Path, learned_file: Path | None) -> tuple[Path, list[str]]:
    """Beside the configuration, so that its paths hold. With the loops that were tuned."""
    setup, journal = read_setup(config_file), Journal(None, Findings(), 0.0)
    config, path = setup.config, config_file.with_suffix(".tuned.toml")
    if learned_file:
        analysis = replace(config.analysis, state_file=str(learned_file.absolute()))
        setup = Setup(replace(config, analysis=analysis), setup.turbine, setup.folder)
    state_file = setup.path(setup.config.analysis.state_file)
    if (learned := learned_store(setup, journal).read()[GAINS]) is None:
        raise PydisconError(
            journal.flush()
            or f"{state_file} holds no tuning of a loop; run with `self_tuning.enabled`, or give "
            "the run's own as --learned."
        )
    if len(config.pitch.gains) != len(learned.gains.rows) or learned.replaced != gains_of(config):
        raise PydisconError(
            f"{state_file} was learned from other gains than those of {config_file}."
        )
    if path.exists():
        raise PydisconError(f"{path} exists already; move it away.")
    tuned = replace(
        with_gains(config, learned.gains), self_tuning=replace(config.self_tuning, enabled=False)
    )
    heading = (
        f"As {config_file.name}, with what self-tuning found for {' and '.join(learned.loops)}."
    )
    write_atomically(path, as_toml(tuned, heading).encode())
    return path, list(learned.loops)
