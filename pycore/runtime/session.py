"""One turbine's controller, from the host's first call to its last."""

from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np

from pycore.arrays import Floats
from pycore.errors import PydisconError
from pycore.runtime import checkpoint as stored
from pycore.runtime.config import Setup, read_setup
from pycore.runtime.farm import with_own_files
from pycore.runtime.feature import Feature, revolutions_of, vibration_of, window_signals
from pycore.runtime.features import make_features
from pycore.runtime.host import CHANNEL_TEXT, HostFacts, survey_host
from pycore.runtime.journal import Findings, Journal
from pycore.runtime.recorder import Recorder
from pycore.runtime.watch import halt_reason, stop_reason
from pycore.runtime.wrapping import Wrapping
from pycore.step.monitors import COLUMNS as REVOLUTION_COLUMNS
from pycore.step.vibration import COLUMNS as VIBRATION_COLUMNS
from pycore.step.window import COLUMNS


def start(config_path: Path, outname: str, records: Sequence[float]) -> "Session":
    if not config_path.exists():
        raise PydisconError(
            f"the configuration {config_path} does not exist; correct the host's input file "
            "(DLL_InFile in OpenFAST), or write one with `discon init DIR`."
        )
    setup = with_own_files(read_setup(config_path), outname)
    host = survey_host(records, setup.config)
    return Session(setup, host, _output_name(setup, outname), outname, None)


def restore(path: Path, outname: str, records: Sequence[float]) -> "Session":
    saved = stored.read_checkpoint(path)
    name = _output_name(saved.setup, outname) if outname else saved.output_name
    session = Session(saved.setup, saved.host, name, outname, saved)
    if session.wrapping:
        session.wrapping.pass_checkpoint(path, records)
    return session


def _output_name(setup: Setup, outname: str) -> str:
    if setup.config.log.name is not None:
        return str(setup.path(setup.config.log.name))
    name = outname.removesuffix(".SrvD")
    return str(Path(name).absolute() if name else setup.path("controller"))


class Session:
    def __init__(
        self,
        setup: Setup,
        host: HostFacts,
        output_name: str,
        outname: str,
        saved: stored.Checkpoint | None,
    ) -> None:
        self._setup, self._host, self._output_name = setup, host, output_name
        log = setup.config.log
        self._journal = Journal(
            Path(f"{output_name}.pydiscon.json") if log.enabled else None,
            saved.findings if saved else Findings(),
            host.start_s,
        )
        self._recorder = (
            Recorder(Path(f"{output_name}.pydiscon.out"), setup.config.log_interval_s)
            if log.enabled
            else None
        )
        self.wrapping = Wrapping(setup, outname) if setup.config.wrap.controller else None
        self._controller, self._features = make_features(
            setup,
            host,
            self._journal,
            saved.features if saved else {},
            self.wrapping.library if self.wrapping else None,
        )
        self._controller.adjustment.due_s = host.start_s
        if saved is None:
            for feature in self._features:
                feature.begin()
        else:
            self._resume(saved)

    @property
    def channels(self) -> str:
        """For the host's log, once the first step is done."""
        if self.wrapping:
            return self.wrapping.channels()
        return CHANNEL_TEXT if self._host.logging_count else ""

    def addresses(self) -> tuple[int, int]:
        return self._controller.addresses()

    def service(self) -> None:
        """Do what the step asked for."""
        controller = self._controller
        self._journal.time_s = controller.clock.time_s
        if self.wrapping and (outcome := controller.wrapped.outcome):
            controller.wrapped.outcome = 0
            self.wrapping.hear(outcome)
        if controller.baseline.operation.news:
            controller.baseline.operation.news = False
            self._journal.say(halt_reason(controller))
        if controller.supervisor.news:
            controller.supervisor.news = False
            self._journal.say(stop_reason(self._setup.config, controller))
        if controller.damper.news:
            controller.damper.news = False
            self._for_each_feature(lambda feature: feature.on_retreat())
        if controller.window.full:
            self._write_log()
            window = window_signals(self._rows(), self._row_step_s())
            latency_s = self._setup.config.analysis.latency_s
            controller.adjustment.due_s = controller.clock.time_s + latency_s
            self._for_each_feature(lambda feature: feature.on_window(window))
            controller.window.clear()
            controller.monitors.count = controller.monitors.vibration.count = 0

    def save(self, path: Path, records: Sequence[float] = ()) -> None:
        if self.wrapping:
            self.wrapping.pass_checkpoint(path, records)
        self._journal.hurry()
        self._write_log()
        stored.write_checkpoint(
            path,
            stored.Checkpoint(
                setup=self._setup,
                host=self._host,
                output_name=self._output_name,
                step=stored.state_of(self._controller),
                window=stored.by_column(self._rows(), COLUMNS),
                revolutions=stored.by_column(
                    revolutions_of(self._controller).rows, REVOLUTION_COLUMNS
                ),
                vibration=stored.by_column(vibration_of(self._controller), VIBRATION_COLUMNS),
                log=self._recorder.position if self._recorder else None,
                findings=self._journal.findings,
                features={feature.name: feature.state() for feature in self._features},
            ),
        )

    def stop(self, records: Sequence[float]) -> None:
        self._journal.hurry()
        self._write_log()
        if self._recorder is not None:
            self._recorder.close()
        if self.wrapping:
            self.wrapping.finish(records)

    def news(self) -> str:
        passed_on = self.wrapping.news() if self.wrapping else ""
        return " ".join(filter(None, (passed_on, self._journal.flush())))

    def _resume(self, saved: stored.Checkpoint) -> None:
        stored.restore_state(self._controller, saved.step)
        stored.fill_columns(self._rows(), COLUMNS, saved.window)
        stored.fill_columns(
            revolutions_of(self._controller).rows, REVOLUTION_COLUMNS, saved.revolutions
        )
        stored.fill_columns(vibration_of(self._controller), VIBRATION_COLUMNS, saved.vibration)
        self._logging(lambda recorder: recorder.resume(saved.log))

    def _rows(self) -> Floats:
        window = self._controller.window
        return np.asarray(window.rows[: window.count])

    def _row_step_s(self) -> float:
        return self._controller.clock.step_s * self._controller.window.stride

    def _write_log(self) -> None:
        self._logging(lambda recorder: recorder.record(self._rows(), self._row_step_s()))

    def _logging(self, action: Callable[[Recorder], None]) -> None:
        if self._recorder is not None:
            try:
                action(self._recorder)
            except (OSError, PydisconError) as error:
                self._journal.say(f"Control goes on, but the log ends here: {error}")
                self._recorder.close()
                self._recorder = None

    def _for_each_feature(self, action: Callable[[Feature], None]) -> None:
        for feature in self._features:
            if f"{feature.name} failed" in self._journal.findings.topics:
                continue
            try:
                action(feature)
            except Exception as error:  # whatever it was, it must not cost control
                self._journal.say_once(
                    f"{feature.name} failed",
                    f"Control goes on, but the {feature.name} analysis is off after {error!r}.",
                )
                feature.abandon()
