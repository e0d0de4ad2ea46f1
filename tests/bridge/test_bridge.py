"""The bridge library in a Bladed-like host. `make wine` runs these on the Windows DLLs too."""

import os
import signal
import socket
import subprocess
import threading
import time
from contextlib import contextmanager, suppress

import numpy as np
import pytest
from bridging import (
    COMPILERS,
    PATIENCE_S,
    SECRET,
    SYSTEMS,
    Bladed,
    assert_feathered,
    finish,
    frozen,
    recorded_inputs,
    servers_in,
    serving,
    set_options,
    wait_for_pause,
    wait_until,
)

from pycore import library_path
from pycore.bridge import libraries, messages
from pycore.bridge.libraries import write_bridge
from pycore.bridge.messages import HEADER, WORD, Kind, pack, receive
from pycore.bridge.secret import admit
from pycore.installation import settings_path
from pycore.logs.reader import read_log
from pycore.step.host.records import Record

DEFAULTS = "# the defaults\n"
CHANNELS = "4 channels: FilteredSpeed:A/T;DamperTorque:FL;TestTorque:FL;Stopping:N;"


@pytest.fixture(scope="module", params=SYSTEMS)
def bladed(request, tmp_path_factory):
    return Bladed(request.param, tmp_path_factory.mktemp("host"))


@pytest.fixture(scope="module")
def compiled(bladed):
    return None if bladed.system == "linux" else libraries.compile_for_windows(bladed.system)


@pytest.fixture
def bridge(bladed, compiled, tmp_path, monkeypatch):
    """Writes this system's bridge, compiling it only once."""
    monkeypatch.setattr(libraries, "compile_for_windows", lambda _: compiled)

    def write(address="", secret=SECRET, **options):
        library = write_bridge(bladed.system, tmp_path / "projéct" / "b.dll", address, secret)
        set_options(library, **options)
        return library

    return write


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with serving(tmp_path_factory.mktemp("server"), "--map", "Z:=/") as running:
        yield running


@pytest.fixture(scope="module")
def inputs():
    rows = recorded_inputs(100)
    rows[1200, Record.GENERATOR_SPEED.at] = 1e6  # which the controller remarks on
    return rows


@pytest.fixture(scope="module")
def in_process(inputs, tmp_path_factory):
    folder = tmp_path_factory.mktemp("in_process")
    result = Bladed("linux", folder).run(library_path(), folder, DEFAULTS, inputs, copy=False)
    return *result, read_log(folder / "run.pydiscon.out")


def test_the_host_gets_channels_and_each_message_once(in_process, inputs):
    status, printed, outputs, _ = in_process
    assert status == 0 and CHANNELS in printed
    assert printed.count("were bridged") == 1
    assert len(outputs) == len(inputs) and outputs[:, Record.TORQUE_DEMAND.at].std() > 10
    assert outputs[:1000, 164] == pytest.approx(inputs[:1000, Record.GENERATOR_SPEED.at], rel=0.05)


@pytest.mark.parametrize("configured", [False, True])
def test_matches_the_in_process_library_bit_for_bit(
    bladed, bridge, server, inputs, in_process, tmp_path, configured
):
    (tmp_path / "my controller.toml").write_text(DEFAULTS)
    library, folder = bridge(server.address if configured else ""), tmp_path / "rün 1"
    status, printed, outputs = bladed.run(
        library, folder, f"READ {tmp_path}/my controller.toml\n", inputs
    )
    assert (status, printed) == in_process[:2]
    assert outputs.tobytes() == in_process[2].tobytes()
    # Wine's own server is Linux's Python, which is told of no drive Z.
    if bladed.system != "linux" and not configured:
        folder = folder / "pydiscon-hosts" / "Z" / folder.relative_to("/")
    log = read_log(folder / "run.pydiscon.out")
    assert all(np.array_equal(log.signals[k], v) for k, v in in_process[3].signals.items())
    wait_until(lambda: not servers_in(tmp_path))


def test_exports_only_discon_and_needs_only_the_system(bladed, bridge):
    if bladed.system == "linux":
        symbols = subprocess.check_output(["nm", "-D", "--defined-only", bridge()], text=True)
        assert [line.split()[-1] for line in symbols.splitlines()] == ["DISCON"]
        return
    dump = COMPILERS[bladed.system].replace("gcc", "objdump")
    text = subprocess.check_output([dump, "-p", bridge()], text=True)
    assert text.split("[Ordinal/Name Pointer] Table")[1].split("\n\n")[0].split()[2:] == ["DISCON"]
    needed = {line.split()[-1].lower() for line in text.splitlines() if "DLL Name:" in line}
    assert needed == {"kernel32.dll", "msvcrt.dll", "ws2_32.dll", "bcrypt.dll"}


def test_the_controllers_failure_comes_through(bladed, bridge, server, inputs, tmp_path):
    result = bladed.run(bridge(server.address), tmp_path / "run", '"größe" = 1', inputs)
    assert_feathered(result, "step 0", "größe")
    assert result[1].count("pydiscon: ") == 1


@pytest.mark.parametrize(
    "secret", ["not-the-servers-secret", 3 * "longer than one block of SHA-256"]
)
def test_a_wrong_secret_is_refused(bladed, bridge, server, inputs, tmp_path, secret):
    result = bladed.run(bridge(server.address, secret), tmp_path / "run", DEFAULTS, inputs)
    assert_feathered(result, "secret is wrong")
    assert not list(tmp_path.glob("run/run.*"))


def test_a_server_needs_a_secret(bladed, bridge, server, inputs, tmp_path):
    result = bladed.run(bridge(server.address, ""), tmp_path / "run", DEFAULTS, inputs)
    assert_feathered(result, "needs that server's `secret`")


def test_an_absent_server_is_named(bladed, bridge, inputs, tmp_path):
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        address = f"127.0.0.1:{unused.getsockname()[1]}"
        result = bladed.run(bridge(address), tmp_path / "run", DEFAULTS, inputs)
    assert_feathered(result, address, "start `discon serve`")


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"python": "/gone/python"}, ["/gone/python", "could not be run"]),
        ({"python": "/bin/false", "start_timeout_s": 2}, ["b.dll.pydiscon"]),
        ({"sever": "127.0.0.1:1"}, ["`sever` is none of"]),
        ({"server": "127.0.0.1"}, ["HOST:PORT"]),
        ({"timeout_s": "0,5"}, ["`timeout_s` needs seconds"]),
        ({"format_version": 2}, ["another pydiscon"]),
    ],
)
def test_bad_settings_are_named(bladed, bridge, inputs, tmp_path, options, words):
    assert_feathered(bladed.run(bridge(**options), tmp_path / "run", DEFAULTS, inputs), *words)


def test_moved_settings_are_found_by_the_variable(bladed, bridge, server, inputs, tmp_path):
    library, moved = bridge(server.address), tmp_path / "moved"
    moved.write_text(settings_path(library).read_text(), "utf-16", newline="\r\n")
    settings_path(library).unlink()
    arguments = library, tmp_path / "run", DEFAULTS, inputs[:10]
    assert_feathered(bladed.run(*arguments), "PYDISCON_BRIDGE")
    assert bladed.run(*arguments, PYDISCON_BRIDGE=str(moved))[0] == 0


@contextmanager
def paused(bladed, library, folder, inputs):
    """A host before its step 500, and the process that serves it."""
    with bladed.start(library, folder, DEFAULTS, inputs, 500) as host:
        try:
            wait_for_pause(host)
            (pid,) = servers_in(folder)
            yield host, pid
        finally:
            host.kill()


@pytest.mark.parametrize("configured", [False, True])
def test_a_server_that_dies_gives_feather(bladed, bridge, server, inputs, tmp_path, configured):
    library = bridge(server.address if configured else "", timeout_s=10 * PATIENCE_S)
    with paused(bladed, library, tmp_path / "run", inputs) as (host, pid):
        os.kill(pid, signal.SIGKILL)
        assert_feathered(finish(host, tmp_path / "run"), "step 500", "broke the connection")


@pytest.mark.parametrize("configured", [False, True])
def test_a_server_that_stalls_gives_feather(bladed, bridge, server, inputs, tmp_path, configured):
    library = bridge(server.address if configured else "", timeout_s=2.5)
    with paused(bladed, library, tmp_path / "run", inputs) as (host, pid):
        with frozen(pid):
            host.stdin.write("\n")
            host.stdin.flush()
            host.wait(30)  # half the default, so the setting was heeded
        assert_feathered(finish(host, tmp_path / "run"), "step 500", "raise `timeout_s`")
    wait_until(lambda: not servers_in(tmp_path))


def test_the_server_ends_with_a_killed_host_and_writes_its_log(bladed, bridge, inputs, tmp_path):
    with paused(bladed, bridge(), tmp_path / "run", inputs) as (host, _):
        host.kill()
    wait_until(lambda: not servers_in(tmp_path))
    (log,) = tmp_path.rglob("run.pydiscon.out")
    assert read_log(log).time[-1] == pytest.approx(inputs[499, Record.TIME.at], abs=0.1)


def test_a_stuck_server_ends_with_a_killed_host(bladed, bridge, inputs, tmp_path):
    os.mkfifo(endless := tmp_path / "turbine.json")
    with (
        bladed.start(bridge(), tmp_path / "run", f'turbine = "{endless}"', inputs) as host,
        endless.open("w"),  # returns once the controller is reading
    ):
        assert servers_in(tmp_path)
        host.kill()
        wait_until(lambda: not servers_in(tmp_path))


@pytest.mark.parametrize("how", [signal.SIGTERM, signal.SIGKILL])
def test_turbines_end_with_discon_serve(bladed, bridge, inputs, tmp_path, how):
    with (
        serving(tmp_path, "--map", "Z:=/") as own,
        paused(bladed, bridge(own.address), tmp_path / "run", inputs) as (host, _),
    ):
        own.send_signal(how)
        wait_until(lambda: not servers_in(tmp_path))
        assert_feathered(finish(host, tmp_path / "run"), "step 500")
    assert len(read_log(tmp_path / "run" / "run.pydiscon.out").time) > 10


def answers_with(*replies, secret=SECRET):
    def behave(peer):
        admit(peer, secret)
        for reply in replies:
            receive(peer, list(Kind))
            peer.sendall(reply)

    return behave


def pretends_to_know_the_secret(peer):
    peer.sendall(pack(Kind.HELLO, bytes(32)))
    _, (_, proof) = receive(peer, [Kind.PROOF])
    peer.sendall(pack(Kind.WELCOME, proof))


def trickles(peer):
    peer.sendall(HEADER.pack(b"PYDB", messages.VERSION, Kind.REFUSAL, 10000))
    for _ in range(10 * PATIENCE_S):
        peer.sendall(b"x")
        time.sleep(0.2)


COUNT = pack(Kind.COUNT, WORD.pack(184))


@pytest.mark.parametrize(
    ("behave", "words"),
    [
        (lambda peer: peer.sendall(b"SSH-2.0-another service\r\n"), "not of the bridge's protocol"),
        (lambda peer: peer.sendall(HEADER.pack(b"PYDB", 2, 1, 0)), "another version"),
        (lambda peer: peer.sendall(HEADER.pack(b"PYDB", 1, 1, 1 << 31)), "over the size limit"),
        (lambda peer: None, "raise `start_timeout_s`"),
        (trickles, "raise `start_timeout_s`"),
        (pretends_to_know_the_secret, "does not know the secret"),
        (answers_with(pack(Kind.COUNT, WORD.pack(1 << 30))), "impossible number of records"),
        (answers_with(COUNT, COUNT), "out of turn"),
        (answers_with(COUNT, pack(Kind.RESULT, bytes(4), bytes(740), b"", b"")), "another number"),
    ],
)
def test_a_server_that_misbehaves_gives_feather(bladed, bridge, inputs, tmp_path, behave, words):
    def serve():
        with suppress(OSError), listener.accept()[0] as peer:
            behave(peer)
            peer.recv(1)

    with socket.create_server(("127.0.0.1", 0)) as listener:
        threading.Thread(target=serve, daemon=True).start()
        timeout_s = 1 if "timeout" in words else PATIENCE_S
        library = bridge(f"127.0.0.1:{listener.getsockname()[1]}", start_timeout_s=timeout_s)
        assert_feathered(bladed.run(library, tmp_path / "run", DEFAULTS, inputs), words)
