"""A host that has loaded an older library than Python's packages need, as with libstdc++."""

import sys

import pytest
from helpers import compile_c

from pycore.commissioning.doctor import check_all


def runtime_library(folder, *versions):
    folder.mkdir(parents=True)
    (script := folder / "versions").write_text("".join(f"{v} {{ in_{v}; }};" for v in versions))
    source = "".join(f"void in_{version}(void) {{}}" for version in versions)
    flags = "-shared", "-fPIC", f"-Wl,-soname,libruntime.so.6,--version-script={script}"
    return compile_c(folder / "libruntime.so.6", source, *flags)


def linked(target, library, version, *flags):
    source = f"void in_{version}(void); int main(void) {{ in_{version}(); }}"
    return compile_c(target, source, library, f"-Wl,-rpath,{library.parent}", *flags)


@pytest.mark.parametrize("hosts_versions", [("V1",), ("V1", "V2")])
def test_doctor_finds_a_library_of_the_hosts_that_is_too_old(tmp_path, monkeypatch, hosts_versions):
    own = runtime_library(tmp_path / "python" / "lib", "V1", "V2")
    hosts = runtime_library(tmp_path / "system", *hosts_versions)
    (scipy := tmp_path / "scipy").mkdir()
    extension = linked(scipy / "extension.so", own, "V2", "-shared", "-fPIC")
    (scipy / "__init__.py").write_text(f"import ctypes; ctypes.CDLL({str(extension)!r})")
    (scipy / "optimize.py").touch()
    (scipy / "signal.py").touch()
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    monkeypatch.setenv("OPENFAST", str(linked(tmp_path / "openfast", hosts, "V1")))
    monkeypatch.setattr(sys, "base_prefix", str(tmp_path / "python"))

    problems = [check.text for check in check_all(None, None) if check.level == "problem"]
    if "V2" in hosts_versions:
        assert problems == []
    else:
        [problem] = problems
        assert f"loads {hosts}, which is too old" in problem and f"LD_PRELOAD={own}," in problem


def test_a_plug_in_that_fails_on_such_a_library_is_given_the_cure(bench, tmp_path, monkeypatch):
    own = runtime_library(tmp_path / "python" / "lib", "V1", "V2")
    hosts = runtime_library(tmp_path / "system", "V1")
    extension = compile_c(
        tmp_path / "extension.so",
        "void in_V2(void); void use(void) { in_V2(); }",
        *(own, "-shared", "-fPIC", f"-Wl,-rpath,{hosts.parent}"),
    )
    (tmp_path / "late.py").write_text(
        "import ctypes, pycore\n"
        "class Late(pycore.Plugin):\n"
        f"    def on_step(self, signals): ctypes.CDLL({str(extension)!r})\n"
    )
    monkeypatch.setattr(sys, "base_prefix", str(tmp_path / "python"))
    host = bench('plugin = {file = "late.py", class_name = "Late"}')
    host.hold(100.0, 0.1)
    assert host.said(f"LD_PRELOAD={own},") == 1
