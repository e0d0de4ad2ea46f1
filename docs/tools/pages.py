"""The manual's pages, and the blocks of code in them."""

import re
from pathlib import Path
from typing import NamedTuple

DOCS = Path(__file__).resolve().parent.parent
ROOT = DOCS.parent

_FENCE = re.compile(r"^( *)```(\w*)\n(.*?)^\1```$", re.MULTILINE | re.DOTALL)


class Block(NamedTuple):
    language: str
    lines: list[str]

    @property
    def file_name(self) -> str | None:
        """A block that the reader is to save begins with its name, as in `# tune.toml`."""
        named = re.fullmatch(r"# (\S+\.(?:toml|py))", self.lines[0])
        return named[1] if named else None


def all_pages() -> list[Path]:
    return [ROOT / "README.md", *sorted(DOCS.rglob("*.md"))]


def blocks_of(text: str) -> list[Block]:
    return [
        Block(language, [line.removeprefix(indent) for line in body.splitlines()])
        for indent, language, body in _FENCE.findall(text)
    ]


def commands_of(block: Block) -> list[str]:
    """Without their comments, and with continued lines joined."""
    lines = re.sub(r" *\\\n *", " ", "\n".join(block.lines)).splitlines()
    return [command for line in lines if (command := re.sub(r"(^| +)#.*", "", line))]


def count_words(text: str) -> int:
    """Code and output count too, but not the bars of tables and other bare marks."""
    return sum(any(map(str.isalnum, word)) for word in text.split())
