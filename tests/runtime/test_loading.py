import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path

import pytest
from helpers import ROOT, compile_c, probe

import pycore
from pycore import PydisconError, library_path
from pycore.installation import copy_library, settings_path
from pycore.logs.reader import read_log
from pycore.sim import rosco

VERSION = f"{sys.version_info.major}.{sys.version_info.minor}"
FEATHERED = "demands: pitch 1.57079625 rad, torque 0 Nm"


def environment(folder, python=sys.executable, *options):
    """A venv laid out as an ordinary install, which borrows our dependencies."""
    subprocess.run([python, "-m", "venv", "--without-pip", *options, folder], check=True)
    packages = folder / "lib" / f"python{VERSION}" / "site-packages"
    for source in (Path(pycore.__file__).parent, library_path().parent.parent):
        shutil.copytree(source, packages / "pycore", dirs_exist_ok=True)
    (packages / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    return packages / "pycore" / "lib" / "libdiscon.so"


def assert_runs(done):
    assert (done.returncode, done.stderr) == (0, "")
    assert done.stdout.startswith("demands: pitch 0")


def assert_refused(done, *words):
    assert done.returncode == 1
    message, demands = done.stdout.splitlines()
    assert message.startswith("aviFAIL -1: pydiscon: ") and demands == FEATHERED
    assert all(word in message for word in words), message


def test_exports_only_discon_and_links_no_python():
    symbols = subprocess.check_output(["nm", "-D", "--defined-only", library_path()], text=True)
    assert [line.split()[-1] for line in symbols.splitlines()] == ["DISCON"]
    assert "libpython" not in subprocess.check_output(["ldd", library_path()], text=True)


def test_a_hundred_load_cycles_give_the_same_demands(tmp_path):
    done = probe(library_path(), tmp_path, 100)
    assert_runs(done)
    assert done.stdout.splitlines() == done.stdout.splitlines()[:1] * 100


@pytest.mark.parametrize("options", [(), ("--copies",)])
def test_loads_from_a_venv_with_spaces_in_its_path(tmp_path, options):
    assert_runs(probe(environment(tmp_path / "my énv", sys.executable, *options), tmp_path))


def test_loads_from_debians_python_and_not_from_one_beside_the_host(tmp_path):
    python = Path(f"/usr/bin/python{VERSION}")
    if not python.exists() or not list(Path("/usr/lib").glob(f"*/libpython{VERSION}.so.1.0")):
        pytest.skip(f"the system has no Python {VERSION} with its shared library")
    (tmp_path / f"libpython{VERSION}.so.1.0").write_text("another Python's")
    assert_runs(probe(environment(tmp_path / "debian", python), tmp_path, LD_LIBRARY_PATH=tmp_path))


def test_a_copy_and_a_link_load_from_anywhere(tmp_path):
    assert_runs(probe(copy_library(tmp_path / "a folder" / "turbine 1.so"), tmp_path))
    (tmp_path / "link.so").symlink_to(library_path())
    assert_runs(probe(tmp_path / "link.so", tmp_path))


def test_a_copy_does_not_replace_another_library(tmp_path):
    (theirs := tmp_path / "libdiscon.so").write_text("precious")
    with pytest.raises(PydisconError, match="not our copy"):
        copy_library(tmp_path)
    assert theirs.read_text() == "precious"


def test_a_bare_copy_says_how_to_copy(tmp_path):
    done = probe(shutil.copy(library_path(), tmp_path), tmp_path)
    assert_refused(done, "discon lib --copy")


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("python = /gone/python", ["/gone/python", "not found", "reinstall"]),
        ("libpython = /gone/libpython.so", ["/gone/libpython.so", "install it"]),
        ("packages = /gone", ["/gone", "reinstall"]),
    ],
)
def test_a_missing_part_is_named(tmp_path, line, words):
    copy = copy_library(tmp_path / "copy.so")
    pointer = tmp_path / "copy.so.pydiscon"
    pointer.write_text(f"{line}\n{pointer.read_text()}")
    assert_refused(probe(copy, tmp_path), *words)


def test_a_python_without_a_shared_library_borrows_no_other(tmp_path):
    copy = copy_library(tmp_path / "copy.so")
    (static := tmp_path / "python").touch()
    settings_path(copy).write_text(f"python = {static}\npackages = {library_path().parents[2]}\n")
    assert_refused(probe(copy, tmp_path), str(static), "libpython on conda-forge", "--bridge")


@pytest.mark.parametrize(
    ("minor", "symbol", "words"),
    [
        (9, "", ["runs Python 3.9.1", "into the host's Python"]),
        (sys.version_info.minor, "void _Py_DecRefShared(void) {}", ["free-threaded", "the GIL"]),
    ],
)
def test_a_host_whose_python_does_not_fit_is_refused(tmp_path, minor, symbol, words):
    source = f"""
        const unsigned long Py_Version = 3 << 24 | {minor} << 16;
        const char *Py_GetVersion(void) {{ return "3.{minor}.1 (main)"; }}
        {symbol}"""
    python = compile_c(tmp_path / "python.so", source, "-shared", "-fPIC")
    assert_refused(probe(library_path(), tmp_path, LD_PRELOAD=python), *words, "--bridge")


def test_a_python_host_that_has_looked_at_a_capsule_starts_turbines_in_threads(tmp_path):
    (config := tmp_path / "controller.toml").touch()
    copies = [copy_library(tmp_path / f"{name}.so") for name in ("one", "two")]
    host = ROOT / "benchmarks" / "pythons" / "python_host.py"
    subprocess.run([sys.executable, host, "threads", config, *copies], check=True, timeout=120)
    one, two = (read_log(copy.with_suffix(".pydiscon.out"))["pitch_demand"] for copy in copies)
    assert one.tolist() == two.tolist() and one.max() > one.min()


def test_a_broken_import_is_named(tmp_path):
    library = environment(tmp_path / "env")
    (library.parents[2] / "numpy.py").write_text("raise ImportError('numpy is broken')")
    assert_refused(probe(library, tmp_path), "ImportError: numpy is broken", "reinstall")


def test_start_and_routine_windows_import_no_scipy(tmp_path):
    library = environment(tmp_path / "env")
    for name in ("scipy", "pandas", "matplotlib", "weio"):
        (library.parents[2] / f"{name}.py").write_text("raise ImportError")
    assert_runs(probe(library, tmp_path, 1, 8000))


def test_shim_is_clean_under_address_sanitizer(tmp_path):
    subprocess.run([sys.executable, ROOT / "build" / "generate.py", tmp_path], check=True)
    flags = ["-g", "-fsanitize=address,undefined", "-fno-sanitize-recover=all", "-I", tmp_path]
    flags += ["-fvisibility=hidden", f"-DPYTHON_MINOR={sys.version_info.minor}"]
    library, host = copy_library(tmp_path / "checked.so"), tmp_path / "host"
    (options := tmp_path / "options.c").write_text(
        # Python is never finalised, so its memory is left on purpose.
        '__attribute__((visibility("default")))\n'
        'const char *__asan_default_options(void) { return "detect_leaks=0"; }'
    )
    basics = [*(ROOT / "discon").glob("*_posix.c"), ROOT / "discon" / "text.c"]
    names = ("entry", "sharing", "embedded", "loader", "locate")
    shim = [*basics, *(ROOT / "discon" / f"{name}.c" for name in names)]
    subprocess.run(["cc", *flags, "-shared", "-fPIC", *shim, "-o", library, "-lm"], check=True)
    sources = [ROOT / "discon" / "probe.c", *basics, options]
    subprocess.run(["cc", *flags, "-rdynamic", *sources, "-o", host, "-ldl"], check=True)

    assert_runs(probe(library, tmp_path, 2, 3000, 8, program=host))
    (tmp_path / "controller.toml").write_text("misspelt = 1")
    done = probe(library, tmp_path, 1, 10, 8, program=host)
    assert done.stdout.splitlines() == ["aviFAIL -1: pydisco", FEATHERED]
    assert "Sanitizer" not in done.stderr


CONTROLLER_INTERFACE = """
import importlib.util, sys, types
library, folder = sys.argv[1:]
# The wheel's package imports more than this host needs.
sys.modules["rosco.toolbox.ofTools.util.FileTools"] = types.SimpleNamespace(load_yaml=str)
sys.modules["zmq"] = types.ModuleType("zmq")
path = folder + "/rosco/toolbox/control_interface.py"
spec = importlib.util.spec_from_file_location("host", path)
spec.loader.exec_module(host := importlib.util.module_from_spec(spec))
interface = host.ControllerInterface(library, param_filename="controller.toml")
state = dict(dt=0.025, bld_pitch=0.0, gen_speed=100.0, gen_torque=0.0, gen_eff=0.944, ws=9.0,
             rot_speed=100 / 97, Y_MeasErr=0.0, Yaw_fromNorth=0.0)
for step in range(1, 2001):
    status = -1 if step == 2000 else 1
    demands = interface.call_controller(state | dict(iStatus=status, t=0.025 * step))
print(interface.aviFAIL.value, *demands)
interface.kill_discon()
"""


def test_runs_inside_roscos_python_host(tmp_path):
    (tmp_path / "controller.toml").touch()
    command = [sys.executable, "-c", CONTROLLER_INTERFACE, library_path(), rosco.rosco_folder()]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    outcome, torque, pitch, yaw_rate = map(float, done.stdout.splitlines()[0].split())
    assert (outcome, pitch, yaw_rate) == (0, 0, 0)
    assert torque == pytest.approx(2.332287 * 100**2, rel=1e-4)
    assert len((tmp_path / "simDEBUG.pydiscon.out").read_text().splitlines()) == 8 + 500
