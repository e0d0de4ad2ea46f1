"""A run in words: its printed summary, and the scenes of its page."""

from pathlib import Path

from pycore.files.documents import read_json
from pycore.logs.reader import read_output
from pycore.report.operation import operation_scene, statistics_tables
from pycore.report.page import Scene, write_page
from pycore.report.tables import SIMULATOR_NAMES, table_lines
from pycore.runtime.features import report_parts
from pycore.sim.preparation import RUN_NAME
from pycore.sim.run import RESULT_FILE, Result


def run_lines(result: Result) -> list[str]:
    tables = [line for table in statistics_tables(result.statistics) for line in table_lines(table)]
    return [_describe(result), *result.messages, *tables, "", f"Output: {result.output}"]


def write_run_page(folder: Path) -> Path:
    result = read_json(folder / RESULT_FILE, "result of a run", Result)
    page = folder.absolute() / "report.html"
    write_page(page, result.name, _describe(result), list(run_scenes(result, folder).values()))
    return page


def run_scenes(result: Result, folder: Path) -> dict[str, Scene]:
    """That of control, as "operation", and then the features' by name."""
    log, findings = read_output(folder / Path(result.output).name), result.findings
    scenes = {"operation": operation_scene(log, result.statistics, result.messages)}
    if findings and (own := folder / f"{RUN_NAME}.pydiscon.out").is_file():
        own_log = read_output(own)
        for name, part in report_parts().items():
            if name in findings and (scene := part.scene(findings[name], own_log, findings)):
                scenes[name] = scene
    return scenes


def _describe(result: Result) -> str:
    return (
        f"{result.turbine} under {result.controller}: {result.duration_s:g} s in "
        f"{SIMULATOR_NAMES[result.simulator]}. Figures leave out the first {result.settle_s:g} s."
    )
