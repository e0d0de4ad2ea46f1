"""One turbine's controller, from the host's first call to its last."""

import weakref
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from pycore.arrays import Floats
from pycore.config.schema import Setup, read_setup
from pycore.errors import PydisconError
from pycore.feature.base import Feature, revolutions_of, vibration_of, window_signals
from pycore.feature.journal import Findings, Journal
from pycore.installation import cure_for_import
from pycore.runtime import checkpoint as stored
from pycore.runtime.alarms import supervisor_news
from pycore.runtime.assembly.loop_test import loop_columns
from pycore.runtime.farm import own_checkpoint, own_outname, tag_of, with_own_files
from pycore.runtime.features import make_features, resume_features
from pycore.runtime.host import CHANNEL_TEXT, HostFacts, survey_host
from pycore.runtime.plugins.interface import Plugin
from pycore.runtime.plugins.loading import columns_of, load_plugin
from pycore.runtime.plugins.running import PluginRunning
from pycore.runtime.real_time.timekeeping import TIMING_COLUMNS, Timekeeping
from pycore.runtime.recorder import LogPosition, Recorder, first_time_s
from pycore.runtime.wrapping import Wrapping
from pycore.signals import LOGGED, REVOLUTION_COLUMNS, VIBRATION_COLUMNS
from pycore.step.additions.plugin_demands import FIRST_CHANNEL
from pycore.step.block import entry_point
from pycore.step.common.rows import filled

# Those that hosts have started in this process and not ended, by output name.
_running: weakref.WeakValueDictionary[str, "Session"] = weakref.WeakValueDictionary()


def start(
    config_path: Path, outname: str, records: Sequence[float], folder: Path = Path()
) -> "Session":
    """`folder` is the host's working directory."""
    if not config_path.exists():
        raise PydisconError(
            f"the configuration {config_path} does not exist; correct the host's input file "
            "(DLL_InFile in OpenFAST), or write one with `discon init DIR`."
        )
    outname, others = own_outname(outname, _running), [one.setup for one in _running.values()]
    setup = with_own_files(read_setup(config_path), outname, others)
    _running[outname] = session = start_from(setup, outname, records, folder=folder)
    return session


def start_from(
    setup: Setup,
    outname: str,
    records: Sequence[float],
    plugin: Plugin | None = None,
    folder: Path = Path(),
) -> "Session":
    config = setup.config
    if setup.turbine.scaled and (config.damper.enabled or config.supervises):
        raise PydisconError(
            f"the {setup.turbine.name} is a guess from a log, for monitoring and not for control. "
            "Make a configuration from a deck with `discon init --from`, or name the turbine's own "
            "controller as `wrap.controller`, leave `damper.enabled` false and give no orders."
        )
    host, name = survey_host(records, setup), _output_name(setup, outname, folder)
    with _wrapping(setup, outname) as wrapping:
        return Session(setup, host, outname, name, wrapping, None, plugin)


def restore(path: Path, outname: str, records: Sequence[float]) -> "Session":
    outname = own_outname(outname, _running)
    tag = tag_of(outname)
    # Earlier releases wrote every turbine's to the host's name, so it holds the last one's.
    own = own_checkpoint(path, tag)
    if own.exists() or not (
        path.exists() and stored.read_checkpoint(path).output_name.endswith(tag)
    ):
        path = own
    _running[outname] = session = restore_from(stored.read_checkpoint(path), path, outname, records)
    return session


def restore_from(
    saved: stored.Checkpoint,
    path: Path,
    outname: str,
    records: Sequence[float],
    plugin: Plugin | None = None,
) -> "Session":
    name = _output_name(saved.setup, outname) if outname else saved.output_name
    with _wrapping(saved.setup, outname) as wrapping:
        session = Session(saved.setup, saved.host, outname, name, wrapping, saved, plugin)
        if wrapping:
            wrapping.pass_checkpoint(path, records)
    session.resume_log(saved.log)
    return session


@contextmanager
def _wrapping(setup: Setup, outname: str) -> Iterator[Wrapping | None]:
    """The wrapped library, if there is one. A start or restore that fails gives it back."""
    wrapping = Wrapping(setup, outname) if setup.config.wrap.controller else None
    try:
        yield wrapping
    except BaseException:
        if wrapping:
            wrapping.release()
        raise


def _output_name(setup: Setup, outname: str, folder: Path = Path()) -> str:
    if setup.config.log.name is not None:
        return str(setup.path(setup.config.log.name))
    name = outname.removesuffix(".SrvD")
    return str((folder / name).absolute() if name else setup.path("controller"))


class Session:
    """In real time, `controller` is only a mirror of the one that steps.

    `plugin` is one that is made already, in place of the configuration's.
    """

    def __init__(
        self,
        setup: Setup,
        host: HostFacts,
        outname: str,
        output_name: str,
        wrapping: Wrapping | None,
        saved: stored.Checkpoint | None,
        plugin: Plugin | None,
    ) -> None:
        self.setup, self._host, self._output_name = setup, host, output_name
        self._outname, log = outname, setup.config.log
        self.journal = Journal(
            Path(f"{output_name}.pydiscon.json") if log.enabled else None,
            saved.findings if saved else Findings(),
            host.start_s,
        )
        if plugin is None:
            plugin = load_plugin(setup, self.journal)
        added = () if plugin is None else columns_of(plugin, setup.config)
        tested = loop_columns(setup.config)
        self._columns = (*LOGGED, *(f"plugin.{column.name}" for column in added), *tested)
        further = (*added, *tested.values()) + (
            TIMING_COLUMNS if setup.config.real_time.enabled else ()
        )
        self._recorder = (
            Recorder(Path(f"{output_name}.pydiscon.out"), setup.config.log_interval_s, further)
            if log.enabled
            else None
        )
        self._column_of = {name: column for column, name in enumerate(self._columns)}
        self.wrapping = wrapping
        self.controller, self.make_controller, self._features = make_features(
            setup,
            host,
            self.journal,
            saved.features if saved else {},
            self.wrapping.library if self.wrapping else None,
            None if plugin is None else len(added) - FIRST_CHANNEL,
        )
        shared = setup, self.controller, self.journal
        self.timekeeping = Timekeeping(*shared) if setup.config.real_time.enabled else None
        self._plugin = PluginRunning(*shared, plugin, host.individual_pitch)
        self._features += filter(None, (self._plugin, self.timekeeping))
        self.controller.adjustment.due_s = host.start_s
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

    def resume_log(self, position: LogPosition | None) -> None:
        """Only once nothing can refuse the checkpoint, since it cuts off the rows after it."""
        self._logging(lambda recorder: recorder.resume(position))

    def addresses(self) -> tuple[int, int]:
        return entry_point(self._plugin.plugin_step or self.controller)

    def service(self) -> None:
        """Do what the step asked for."""
        controller = self.controller
        self.journal.time_s = controller.clock.time_s
        if not self._plugin.complete_step():
            return
        if self.wrapping and (outcome := controller.wrapped.outcome):
            controller.wrapped.outcome = 0
            self.wrapping.hear(outcome)
        if controller.supervisor.news:
            controller.supervisor.news = False
            if words := supervisor_news(self.setup.config, controller):
                self.journal.say(words)
        if controller.additions.damper.news:
            controller.additions.damper.news = False
            self._for_each_feature(lambda feature: feature.on_retreat())
        if controller.window.full:
            self._write_log()
            window = window_signals(self._rows(), self._row_step_s(), self._column_of)
            latency_s = self.setup.config.analysis.latency_s
            controller.adjustment.due_s = controller.clock.time_s + latency_s
            self._for_each_feature(lambda feature: feature.on_window(window))
            controller.open_window()

    def save(self, path: Path, records: Sequence[float] = ()) -> None:
        if self.wrapping:
            self.wrapping.pass_checkpoint(own_checkpoint(path, tag_of(self._outname)), records)
        self.write_checkpoint(path)

    def write_checkpoint(self, path: Path) -> None:
        """Our own, without a wrapped controller's."""
        self.journal.hurry()
        self._write_log()
        stored.write_checkpoint(
            own_checkpoint(path, tag_of(self._outname)),
            stored.Checkpoint(
                setup=self.setup,
                host=self._host,
                output_name=self._output_name,
                step=stored.state_of(self.controller),
                window=stored.by_column(self._rows(), self._columns),
                revolutions=stored.by_column(
                    revolutions_of(self.controller).rows, REVOLUTION_COLUMNS
                ),
                vibration=stored.by_column(vibration_of(self.controller), VIBRATION_COLUMNS),
                log=self._recorder.position if self._recorder else None,
                findings=self.journal.findings,
                features={feature.name: feature.state() for feature in self._features},
            ),
        )

    def stop(self, records: Sequence[float]) -> None:
        if _running.get(self._outname) is self:
            del _running[self._outname]
        self._plugin.flush_output()
        if self.timekeeping:
            self.timekeeping.report()
        self.journal.hurry()
        self._write_log()
        if self._recorder is not None:
            self._recorder.close()
        if self.wrapping:
            self.wrapping.finish(records)

    def news(self) -> str:
        passed_on = self.wrapping.news() if self.wrapping else ""
        return " ".join(filter(None, (passed_on, self.journal.flush())))

    def _resume(self, saved: stored.Checkpoint) -> None:
        stored.restore_state(self.controller, saved.step)
        stored.fill_columns(self._rows(), self._columns, saved.window)
        stored.fill_columns(
            revolutions_of(self.controller).rows, REVOLUTION_COLUMNS, saved.revolutions
        )
        stored.fill_columns(vibration_of(self.controller), VIBRATION_COLUMNS, saved.vibration)
        self.journal.time_s = self.controller.clock.time_s
        resume_features(self._features, saved.features, self._plugin.name)
        self._plugin.resume(saved.features.get(self._plugin.name))

    def _rows(self) -> Floats:
        return filled(self.controller.window.rows)

    def _row_step_s(self) -> float:
        return self.controller.clock.step_s * self.controller.window.stride

    def _write_log(self) -> None:
        self._logging(self._record)

    def _record(self, recorder: Recorder) -> None:
        rows, step_s = self._rows(), self._row_step_s()
        if self.timekeeping and len(rows):
            if self.timekeeping.timer.lost_windows:
                recorder.skip_to(first_time_s(rows), step_s)
            rows = np.hstack([rows, np.tile(self.timekeeping.log_cells(), (len(rows), 1))])
        recorder.record(rows, step_s)

    def _logging(self, action: Callable[[Recorder], None]) -> None:
        if self._recorder is not None:
            try:
                action(self._recorder)
            except (OSError, PydisconError) as error:
                self.journal.say(f"Control goes on, but the log ends here: {error}")
                self._recorder.close()
                self._recorder = None

    def _for_each_feature(self, action: Callable[[Feature], None]) -> None:
        for feature in self._features:
            if f"{feature.name} failed" in self.journal.findings.topics:
                continue
            try:
                action(feature)
            except Exception as error:  # whatever it was, it must not cost control
                self.journal.say_once(
                    f"{feature.name} failed",
                    f"Control goes on, but the {feature.name} analysis is off after {error!r}. "
                    f"{cure_for_import(str(error))}".strip(),
                )
                feature.abandon()
