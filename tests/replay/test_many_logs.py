import json
import shutil
from pathlib import Path

from helpers import FIXTURES, discon, discon_json, simulate


def test_replay_gives_each_log_its_own_result_once(tmp_path):
    shutil.copy(FIXTURES / "pitch_15.outb", tmp_path / "a.outb")
    shutil.copy(FIXTURES / "mass_8.outb", tmp_path / "b.outb")
    (tmp_path / "c.csv").write_text("Time,GenSpeed [rpm]\n0,1\n0.1,2\n")
    options = "--baseline", FIXTURES / "mass_8.outb", "--end", 400
    done = discon("replay", "a.outb", "c.csv", "b.outb", *options, "--json", cwd=tmp_path)
    first = json.loads(done.stdout)
    assert done.returncode == 1 and "3 of 3 done, 1 failed" in done.stderr
    [failed] = first["failed"]
    assert failed["log"] == "c.csv" and "no azimuth" in failed["cause"]
    alone = discon_json("replay", "a.outb", *options, cwd=tmp_path)
    # Against a baseline with a heavy blade, this rotor has a light one too.
    assert first["logs"][0]["imbalance"]["verdict"] == alone["imbalance"]["verdict"] == "both"
    assert first["logs"][0].keys() == {"log", *alone}
    assert first["logs"][0]["ice"]["reason"] == alone["ice"]["reason"]

    shutil.copy(tmp_path / "a.outb", tmp_path / "b.outb")
    again = discon("replay", "a.outb", "b.outb", *options, cwd=tmp_path)
    assert again.returncode == 0 and "2 logs analysed, 1 of them earlier" in again.stdout
    rows = [line.split() for line in again.stdout.splitlines() if ".outb" in line]
    assert [row[1] for row in rows] == ["both", "both"]


def test_identify_puts_many_logs_on_one_page(tmp_path):
    result = simulate(
        tmp_path,
        duration_s=280,
        wind={"mean_m_s": 7},
        controller={"settings": {"experiment": {"enabled": True}}},
    )
    logs = Path(result.output).with_name("run.pydiscon.out"), FIXTURES / "turbulent_18.outb"
    done = discon("identify", *logs, "--report", "page.html", "--json", cwd=tmp_path)
    [found], [failed] = (json.loads(done.stdout)[key] for key in ("logs", "failed"))
    assert 1.65 < found["modes"][0]["frequency_hz"] < 1.75 and "curves" not in found
    page = (tmp_path / "page.html").read_text()
    assert "no coherent response" in failed["cause"] and "no coherent response" in page
    assert page.count("data:image/png") == 2
