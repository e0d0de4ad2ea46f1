import os
import re
import shlex
import tomllib

import msgspec
import pytest

from docs.tools import generate, keys
from docs.tools.follow import Reader, StumbleError, missing_line
from docs.tools.interfaces import command_parameters
from docs.tools.pages import DOCS, ROOT, all_pages, blocks_of, commands_of, count_words
from docs.tools.results import stored
from docs.tools.typesetting import on_page_content
from pycore.config.schema import Config
from pycore.files.documents import Strict
from pycore.sim.case import Case
from pycore.sim.rosco import deck_path
from pycore.sim.sweep.plan import Sweep

PAGES = {str(path.relative_to(ROOT)): path.read_text() for path in all_pages()}


def keys_of(schema):
    """As `table.key`, for the tables at its top."""
    fields = msgspec.structs.fields(schema)
    tables = [(one.name, one.type) for one in fields if isinstance(one.type, type)]
    return {
        f"{name}.{key}" for name, kind in tables for key in getattr(kind, "__struct_fields__", ())
    }


def test_the_generated_parts_are_current():
    stale = [name for name, text in PAGES.items() if generate.regenerated(text) != text]
    assert stale == [], "run `make docs`"
    used = [part for text in PAGES.values() for part in generate.PART.findall(text)]
    assert sorted(used) == sorted(generate.PARTS)


def test_a_key_without_a_description_stops_the_generator():
    class Bare(Strict):
        gain: float = 1.0

    with pytest.raises(ValueError, match="`gain` has no description"):
        list(keys._tables(msgspec.inspect.type_info(Bare), "", "##"))


def test_no_key_is_described_by_a_fragment():
    lines = [*keys.configuration(), *keys.case(), *keys.sweep()]
    texts = [line.partition("). ")[2] for line in lines if line.startswith("- ")]
    assert len(texts) > 250
    assert [text for text in texts if len(text.split()) < 10 or not text.endswith(".")] == []


def test_getting_started_and_the_how_to_pages_stay_under_6000_words():
    parts = "docs/getting-started/", "docs/how-to/"
    words = sum(count_words(text) for name, text in PAGES.items() if name.startswith(parts))
    assert 1000 < words < 6000


def test_every_key_that_a_page_names_exists():
    known = keys_of(Config) | keys_of(Case) | {f"sweep.{key}" for key in Sweep.__struct_fields__}
    tables = "|".join({key.partition(".")[0] for key in known})
    named = {
        key
        for text in PAGES.values()
        for key in re.findall(rf"`((?:{tables})\.(?!toml|json|py\b|bat\b)\w+)[` ]", text)
    }
    assert len(named) > 100 and named - known == set()


def test_every_option_that_a_page_names_exists():
    options = {
        name: {option for one in parameters for option in (*one.opts, *one.secondary_opts)}
        for name, parameters in command_parameters().items()
    }
    commands = [
        shlex.split(command)
        for text in PAGES.values()
        for block in blocks_of(text)
        for command in commands_of(block)
        if block.language == "sh" and command.startswith("discon ")
    ]
    assert len(commands) > 30
    for _, name, *words in commands:
        assert {word for word in words if word.startswith("--")} <= options[name], name
    in_prose = {one for text in PAGES.values() for one in re.findall(r"`(--[a-z-]+)", text)}
    assert in_prose - set().union(*options.values()) == set()


def test_every_toml_example_parses():
    blocks = [one for text in PAGES.values() for one in blocks_of(text) if one.language == "toml"]
    assert len(blocks) > 15 and all(tomllib.loads("\n".join(block.lines)) for block in blocks)


def test_the_entries_of_rosco_are_in_its_input_file():
    real = deck_path(ROOT, "rosco:NREL-5MW/DISCON.IN").read_text()
    named = set(
        re.findall(
            r"`([A-Z][A-Za-z]*_\w+|[A-Z][a-z]+[A-Z]\w+)`",
            PAGES["docs/getting-started/from-rosco.md"],
        )
    )
    assert len(named) > 50 and named - set(re.findall(r"!\s*(\w+)", real)) == set()


def test_the_readme_leads_to_pages_that_exist():
    links = re.findall(r"\]\((docs/[^)#]+)#?([^)]*)\)", PAGES["README.md"])
    assert len(links) > 10
    for path, anchor in links:
        assert (ROOT / path).is_file()
        if anchor:
            assert f"# {anchor.replace('-', ' ')}\n" in PAGES[path].lower()


def test_the_readme_quotes_the_stored_results():
    def percent(key):
        rows = [row for name, row in stored("smooth").items() if name.startswith("default")]
        return sorted(round(100 * (row[key]["ratio"] - 1)) for row in rows)

    shaft, tower = map(percent, ("shaft_del", "tower_base_del"))
    rows = [*stored("smooth").values(), *stored("against_rosco").values()]
    power = max(row["power_sd"]["ratio"] for row in rows)
    travel = stored("against_rosco")["iea_15mw at 18 m/s"]["pitch_travel"]["ratio"]
    error_deg = stored("field_logs")["calibrated, gauges"]["pitch_deg"]["rms_error"]
    readme = " ".join(PAGES["README.md"].split())
    assert f"{-shaft[-1]} to {-shaft[0]} % lower in the shaft" in readme
    assert f"{-tower[-1]} to {-tower[0]} % lower in the tower" in readme
    assert f"up to {power:.1f} times as much" in readme
    assert f"{travel:.1f} times as far" in readme and f"{error_deg:.2f}° RMS" in readme


def test_the_source_names_only_pages_that_exist():
    sources = [ROOT / "Makefile"]
    sources += [path for top in ("pycore", "benchmarks") for path in (ROOT / top).rglob("*.py")]
    named = {one for path in sources for one in re.findall(r"docs/[\w/-]+\.md", path.read_text())}
    assert named and named - PAGES.keys() == set()


def test_every_picture_is_small_and_shown():
    shown = {name for text in PAGES.values() for name in re.findall(r"pictures/([\w.-]+)\)", text)}
    sizes = {path.name: path.stat().st_size for path in (DOCS / "pictures").iterdir()}
    assert shown == sizes.keys() and max(sizes.values()) < 80_000


@pytest.mark.parametrize(
    ("shown", "is_found"),
    [
        (["blade 2 is 0.80 deg", "Mass,   kg -5 1,029"], True),
        (["Imbalance (…): … towards feather."], True),
        (["blade 3 is 0.80 deg"], False),
        (["Imbalance (mass)"], False),
        (["Mass, kg", "Imbalance"], False),
    ],
)
def test_shown_output_may_differ_only_in_numbers_and_spaces(shown, is_found):
    output = "Imbalance (pitch): blade 2 is 0.76 deg towards feather.\nMass, kg   6  -24\n"
    assert (missing_line(shown, output) is None) == is_found


@pytest.mark.parametrize(
    ("command", "shown", "complaint"),
    [
        ("cat $NAME", "a = 1", None),
        ("cat $NAME", "b = 1", "shows `b = 1`"),
        ("false", "", "ended with 1"),
    ],
)
def test_a_page_is_followed_until_it_stumbles(tmp_path, command, shown, complaint):
    (page := tmp_path / "page.md").write_text(
        f"```toml\n# a.toml\na = 1\n```\n\n```sh\nexport NAME=a.toml\n{command}  # why\n```\n\n"
        f"```text\n{shown}\n```\n\n```sh\nslow\n```\n"
    )
    reader = Reader(tmp_path, os.environ, {"slow": "touch done"})
    if complaint:
        with pytest.raises(StumbleError, match=complaint):
            reader.follow(page)
    else:
        reader.follow(page)
    assert (tmp_path / "done").exists() == (not complaint)


def test_the_site_keeps_units_and_options_whole_and_leaves_code_alone():
    page = "<p>18 m/s, 3 seeds, <code>--out</code></p><pre><code>60 s</code></pre>"
    assert on_page_content(page) == (
        '<p>18&nbsp;m/s, 3 seeds, <code class="option">--out</code></p><pre><code>60 s</code></pre>'
    )
    assert on_page_content(f"<td>1</td><td>{'word ' * 20}</td>").count("prose") == 1
