"""Rewrites the generated parts of the manual's pages: `make docs`.

Such a part lies between a line `<!-- generated: NAME -->` and a line `<!-- end generated -->`.
"""

import re
import textwrap
from collections.abc import Callable, Iterable

from docs.tools import interfaces, keys, results
from docs.tools.pages import all_pages

PARTS: dict[str, Callable[[], Iterable[str]]] = {
    "api": interfaces.api,
    "commands": interfaces.commands,
    "configuration": keys.configuration,
    "case": keys.case,
    "sweep": keys.sweep,
    "against_rosco": results.against_rosco,
    "smooth": results.smooth,
    "floating": results.floating,
    "ultimate_loads": results.ultimate_loads,
}
PART = re.compile(
    r"^<!-- generated: (\w+) -->\n.*?^<!-- end generated -->$", re.MULTILINE | re.DOTALL
)


def _wrapped(line: str) -> str:
    """Tables, headings and code keep their lines."""
    if not line or line.startswith(("|", "#", " ")) or "\n" in line:
        return line
    return textwrap.fill(
        line,
        100,
        subsequent_indent="  " * line.startswith("- "),
        break_long_words=False,
        break_on_hyphens=False,
    )


def regenerated(page: str) -> str:
    def part(found: re.Match[str]) -> str:
        text = "\n".join(map(_wrapped, PARTS[found[1]]())).strip("\n")
        return f"<!-- generated: {found[1]} -->\n\n{text}\n\n<!-- end generated -->"

    return PART.sub(part, page)


if __name__ == "__main__":
    for path in all_pages():
        if (new := regenerated(old := path.read_text())) != old:
            path.write_text(new)
            print(f"Wrote {path}")
