"""`discon serve`, its protocol, and the Linux bridge in hosts other than Bladed."""

import ctypes
import hmac
import os
import random
import socket
import subprocess
from contextlib import contextmanager, suppress
from pathlib import Path

import numpy as np
import pytest
from bridging import PATIENCE_S, SECRET, recorded_inputs, servers_in, serving
from fuzzing import SEEDS, mutated, verdict
from helpers import ROOT, discon, discon_json, needs_openfast, output_of, probe, simulate

from pycore import PydisconError, library_path
from pycore.bridge.libraries import write_bridge
from pycore.bridge.listener import parse_address
from pycore.bridge.messages import HEADER, LARGEST_BODY, WORD, Kind, pack, receive
from pycore.bridge.places import Places
from pycore.bridge.relay import Relay
from pycore.bridge.secret import read_secret, sign
from pycore.logs.reader import read_log
from pycore.sim.library import Library, blank_records
from pycore.sim.openfast.runner import find_openfast
from pycore.step.host.records import Record

SANITIZED = ["cc", "-g", "-fsanitize=address,undefined", "-fno-sanitize-recover=all"]


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    folder = tmp_path_factory.mktemp("server")
    with serving(folder, "--folder", folder / "mirror") as running:
        running.mirror = folder / "mirror"
        yield running


@contextmanager
def client(server, prove=True):
    with socket.create_connection(parse_address(server.address), PATIENCE_S) as peer:
        _, (theirs,) = receive(peer, [Kind.HELLO])
        if prove:
            peer.sendall(pack(Kind.PROOF, bytes(32), sign(SECRET, b"L", theirs, bytes(32))))
            receive(peer, [Kind.WELCOME])
        yield peer


def names(folder, infile=b"DISCON.IN", content=b"# the defaults", outname=b"run"):
    records = blank_records(0.0125)[:129].tobytes()
    return pack(Kind.NAMES, records, os.fsencode(folder), infile, outname, b"\1", content)


@pytest.mark.parametrize(
    ("prove", "message", "words"),
    [
        (False, names("C:/run")[:200], "over the size limit of 256"),
        (False, pack(Kind.CALL, bytes(8)), "out of turn"),
        (False, pack(Kind.PROOF, bytes(32), bytes(32)), "secret is wrong"),
        (False, HEADER.pack(b"PYDB", 2, Kind.PROOF, 0), "version 2"),
        (False, b"GET / HTTP/1", "not of the bridge's protocol"),
        (False, b"PYDB", "timed out"),
        (True, HEADER.pack(b"PYDB", 1, Kind.CALL, LARGEST_BODY + 1), "over the size limit"),
        (True, pack(Kind.CALL, bytes(336)), "another number of records"),
        (True, names("C:/run", infile=b"a\0b"), "impossible file name"),
    ],
)
def test_the_server_refuses_with_the_reason(server, prove, message, words):
    with client(server, prove) as peer:
        peer.sendall(message)
        assert words in receive(peer, [Kind.REFUSAL])[1][0].decode()
    assert server.poll() is None


def test_a_silent_caller_does_not_hold_up_a_turbine(server, tmp_path):
    with client(server, prove=False):
        library = write_bridge("linux", tmp_path, server.address, SECRET)
        assert probe(library, tmp_path).stdout == probe(library_path(), tmp_path).stdout


def test_a_host_whose_folders_are_unseen_gets_its_files_on_the_server(server):
    records = blank_records(0.0125)
    with client(server) as peer:
        peer.sendall(names("C:/loads/dlc 1.2", outname=b"..\\results\\seed_1"))
        assert receive(peer, [Kind.COUNT])[1] == [WORD.pack(3300)]
        for status in (0, 1, -1):
            records[:2] = status, 0.0125 * abs(status)
            peer.sendall(pack(Kind.CALL, records.tobytes()))
            assert receive(peer, [Kind.RESULT])[1][0] == bytes(4)
    assert (server.mirror / "C/loads/dlc 1.2/DISCON.IN").read_text() == "# the defaults"
    assert (server.mirror / "C/loads/results/seed_1.pydiscon.out").is_file()


def test_a_hosts_paths_are_mapped_kept_or_mirrored(tmp_path):
    places = Places(tmp_path / "mirror", (("c:", tmp_path / "c"), ("C:\\Runs\\", tmp_path / "r")))
    assert places.locate("C:/runs/a", "out") == tmp_path / "r/a/out"
    assert places.locate("C:/runs/a", "C:\\runs2\\out") == tmp_path / "c/runs2/out"
    assert places.locate("//nas/share", "..\\..\\..\\out") == tmp_path / "mirror/out"
    assert places.locate(str(tmp_path), "out") == tmp_path / "out"
    assert places.locate("/no/such/folder", "out") == tmp_path / "mirror/no/such/folder/out"
    (tmp_path / "a.toml").write_text("the server's own")
    assert places.input_file(str(tmp_path), "a.toml", b"the host's").read_text() == "the host's"
    assert (tmp_path / "a.toml").read_text() == "the server's own"


def test_both_parsers_agree_on_mutated_messages(tmp_path):
    sources = [ROOT / "tests/hosts/parse.c", ROOT / "discon/bridge/messages.c"]
    subprocess.run([*SANITIZED, "-I", ROOT / "discon", *sources, "-o", tmp_path / "p"], check=True)
    chance = random.Random(1)
    cases = SEEDS + [mutated(chance.choice(SEEDS), chance) for _ in range(40_000)]
    stream = b"".join(WORD.pack(len(case)) + case for case in cases)
    printed = subprocess.run([tmp_path / "p"], input=stream, capture_output=True, check=True).stdout
    verdicts = list(map(verdict, cases))
    assert printed.decode().splitlines() == verdicts
    assert "bad" not in verdicts[: len(SEEDS)] and 2000 < verdicts.count("bad") < 38_000


def test_mutated_names_are_served_or_refused(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    relay, chance, answers = Relay(Places(tmp_path / "mirror")), random.Random(2), []
    first = blank_records(0.0125)[:129].tobytes()
    fields = [first, b"C:/run", b"DISCON.IN", b"..\\out", b"\1", b"host.record_count = 200"]
    for _ in range(1500):
        changed, at = list(fields), chance.choice([0, 1, 2, 3, 5])
        changed[at] = mutated(changed[at], chance)
        changed[1] = b"C:" + changed[1][2:]  # a folder that is never this machine's
        with suppress(PydisconError, OSError):  # which the server turns into refusals
            answers.append(WORD.unpack(relay.take_names(changed)[-4:])[0])
    assert 300 < len(answers) < 1400 and all(84 <= count <= 16384 for count in answers)
    assert [path.name for path in tmp_path.iterdir()] == ["mirror"]


def test_the_librarys_hmac_is_pythons(tmp_path):
    source = ROOT / "discon/bridge/hmac.c"
    subprocess.run(["cc", "-shared", "-fPIC", source, "-o", tmp_path / "h.so"], check=True)
    function, digest = ctypes.CDLL(tmp_path / "h.so").hmac_sha256, ctypes.create_string_buffer(32)
    chance = random.Random(3)
    for size in range(200):
        key, text = chance.randbytes(size), chance.randbytes(199 - size)
        function(key, ctypes.c_size_t(len(key)), text, ctypes.c_size_t(len(text)), digest)
        assert digest.raw == hmac.digest(key, text, "sha256")


def test_the_bridge_is_clean_under_address_sanitizer(tmp_path):
    library, source = write_bridge("linux", tmp_path), library_path().with_name("source")
    flags = [*SANITIZED, "-fvisibility=hidden", "-I", source]
    basics = [source / "text.c", *source.glob("*_posix.c")]
    files = [*basics, source / "entry.c", source / "sharing.c"]
    files += [path for path in source.glob("bridge/*.c") if "windows" not in path.name]
    subprocess.run([*flags, "-shared", "-fPIC", *files, "-o", library, "-lm"], check=True)
    subprocess.run([*flags, source / "probe.c", *basics, "-o", tmp_path / "host"], check=True)
    done = probe(library, tmp_path, 2, 3000, 8, program=tmp_path / "host")
    assert (done.returncode, done.stderr) == (0, "")


def play(library_file, folder, rows, restore=None, save_at=None, changes=None):
    """The whole array after each call."""
    config = folder / "controller.toml"
    library, records, seen = (
        Library(library_file, config, str(folder / "run")),
        blank_records(0.05),
        [],
    )
    records[1000:] = np.arange(2300)
    try:
        if restore:
            Library(library_file, restore, "").call(records, -9)
        for at, row in enumerate(rows):
            if at == save_at:
                Library(library_file, folder / "state.chkp", "").call(records, -8)
            records[:130] = row
            for record, value in (changes or {}).items():
                records[record - 1] = value
            library.call(records, 1 if at or restore else 0)
            seen.append(records.copy())
    finally:
        library.finish(records)
    return np.array(seen)


def test_checkpoints_pass_through(tmp_path):
    (tmp_path / "controller.toml").touch()
    bridge, rows = write_bridge("linux", tmp_path), recorded_inputs(50)
    whole = play(library_path(), tmp_path, rows)
    assert np.array_equal(play(bridge, tmp_path, rows, save_at=700), whole)
    resumed = play(bridge, tmp_path, rows[700:], restore=tmp_path / "state.chkp")
    assert np.array_equal(resumed, whole[700:])


def test_records_that_only_the_configuration_knows_of_are_forwarded(tmp_path):
    config = "host.record_count = 900\nice.heater_record = 900\nice.temperature_record = 899\n"
    (tmp_path / "controller.toml").write_text(config)
    bridge, rows = write_bridge("linux", tmp_path), recorded_inputs(2)
    changes = {Record.LOGGING_CAPACITY: 0, 900: 5.0}
    bridged = play(bridge, tmp_path, rows, save_at=20, changes=changes)
    assert np.array_equal(bridged, play(library_path(), tmp_path, rows, changes=changes))
    resumed = play(bridge, tmp_path, rows[20:], tmp_path / "state.chkp", changes=changes)
    assert not bridged[:, 899].any() and not resumed[:, 899].any()


def test_a_restart_without_an_end_and_an_unloading_without_one(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "controller.toml").touch()
    library = Library(write_bridge("linux", tmp_path), tmp_path / "controller.toml", "run")
    rows, records, demands = recorded_inputs(2), blank_records(0.05), []
    with pytest.raises(PydisconError, match="before any start"):
        library.call(records, 1)
    for _ in range(2):
        for at, row in enumerate(rows):
            records[:130] = row
            library.call(records, min(at, 1))
            demands.append(records[41:47].tolist())
    assert demands[: len(rows)] == demands[len(rows) :]
    assert len(set(servers_in(tmp_path)) - {os.getpid()}) == 1
    ctypes.CDLL(None).dlclose(ctypes.c_void_p(library._handle._handle))
    assert servers_in(tmp_path) == [os.getpid()]


@needs_openfast
def test_openfast_through_the_bridge_with_a_restart(tmp_path):
    case = {"duration_s": 4, "step_s": 0.0125, "wind": {"mean_m_s": 18, "turbulence_class": "B"}}
    direct = output_of(simulate(tmp_path, "openfast", "direct", **case))
    changes = {"main": {"ChkptTime": 2.5}}
    changes["ServoDyn"] = {"DLL_FileName": str(write_bridge("linux", tmp_path))}
    bridged = output_of(simulate(tmp_path, "openfast", openfast={"changes": changes}, **case))
    deck = tmp_path / "case" / "deck"
    assert any("libdiscon_bridge.so" in path.read_text() for path in deck.rglob("*Servo*"))
    subprocess.run([find_openfast(), "-restart", "run.200"], cwd=deck, check=True)
    for log in (bridged, read_log(deck / "run.outb")):
        assert all(np.array_equal(log[name], direct[name]) for name in direct.signals)


def test_lib_and_serve_share_a_private_secret(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CONFIG_HOME", str(tmp_path / "settings"))
    options = "lib", "--bridge", "linux", "--copy", tmp_path, "--server", "localhost:7419"
    settings = Path(discon_json(*options)["settings"])
    secret_file = tmp_path / "settings" / "pydiscon" / "bridge.secret"
    assert f"secret = {read_secret(secret_file)}\n" in settings.read_text()
    assert {path.stat().st_mode & 0o777 for path in (settings, secret_file)} == {0o600}
    assert read_secret(secret_file).encode() not in settings.with_suffix("").read_bytes()
    assert "127.0.0.1:7419" in discon("serve", "--help").stdout


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("lib --bridge linux", "--copy"),
        ("lib --copy a.so --server localhost:7419", "--bridge"),
        ("lib --copy a.so --bridge linux --server localhost --secret-file new", "HOST:PORT"),
        ("serve --secret-file short", "16 to 200"),
        ("serve --secret-file new --listen 7419", "HOST:PORT"),
        ("serve --secret-file new --map C:=/no/such/folder", "not a folder"),
    ],
)
def test_bad_options_are_named(tmp_path, arguments, words):
    (tmp_path / "short").write_text("short")
    done = discon(*arguments.split(), cwd=tmp_path)
    assert done.returncode == 1 and words in done.stderr


def test_a_port_in_use_is_named(server, tmp_path):
    done = discon("serve", "--listen", server.address, "--secret-file", tmp_path / "secret")
    assert done.returncode == 1 and f"cannot listen on {server.address}" in done.stderr


def test_a_windows_bridge_without_a_compiler_says_what_to_install(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", "")
    monkeypatch.setattr("importlib.util.find_spec", lambda _: None)
    with pytest.raises(PydisconError, match="pip install ziglang"):
        write_bridge("win32", tmp_path)
    assert not list(tmp_path.iterdir())


def test_doctor_tries_a_bridges_settings(server, tmp_path):
    good = write_bridge("linux", tmp_path / "good.so", server.address, SECRET)
    checks = discon_json("doctor", "--library", good)["checks"]
    assert any("lead to a working server" in check["text"] for check in checks)
    bad = write_bridge("linux", tmp_path / "bad.so", server.address, SECRET + "x")
    done = discon("doctor", "--library", bad)
    assert done.returncode == 1 and "secret is wrong" in done.stdout
