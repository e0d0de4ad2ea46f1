"""A hook for MkDocs, which keeps narrow screens readable without markup in the plain files."""

import re

_CODE = re.compile(r"(<code.*?</code>)", re.DOTALL)
_BEFORE_A_UNIT = re.compile(r"(?<=\d)\s(?=%|±|°C|(?:m/s|kg|Hz|[µm]?s|[kM]W|kN|rpm|MB)\b)")
_CELL = re.compile(r"<td>(.*?)</td>")
_PROSE_LETTERS = 70


def _cell(found: re.Match[str]) -> str:
    is_prose = len(re.sub(r"<.*?>", "", found[1])) > _PROSE_LETTERS
    return f'<td class="prose">{found[1]}</td>' if is_prose else found[0]


def on_page_content(html: str, **_: object) -> str:
    """Keeps a number with its unit and an option in one piece, and marks the long cells."""
    parts = _CODE.split(html)
    parts[::2] = [_BEFORE_A_UNIT.sub("&nbsp;", part) for part in parts[::2]]
    html = re.sub(r"<code>(--[\w-]+)</code>", r'<code class="option">\1</code>', "".join(parts))
    return _CELL.sub(_cell, html)
