"""Keeping users' text as text."""

import json
import re
import string

_PUNCTUATION = re.compile(f"[{re.escape(string.punctuation)}]")
_LINK = re.compile(r"(?<=www)(?=\.)|(?<=http)(?=s?://)|(?<=\w)(?=@[\w-]+\.)", re.IGNORECASE)
_WORD_JOINER = "\u2060"
_JSON_STRING = re.compile(r'"(?:[^"\\]|\\.)*"')
_SCRIPT_SYNTAX = re.compile(r"\\.|[{}<>$`%#&'_]")


def as_entities(text: str) -> str:
    """For HTML, Plotly and Markdown, none of which reads an entity as syntax.

    Markdown still makes a link of an address, unless that is broken by a sign of no width.
    """
    return _PUNCTUATION.sub(lambda mark: f"&#{ord(mark[0])};", _LINK.sub(_WORD_JOINER, text))


def as_script(data: object) -> str:
    """JSON whose strings are syntax neither to a page nor to Folium's templates."""

    def escaped(mark: re.Match[str]) -> str:
        return mark[0] if len(mark[0]) > 1 else f"\\u{ord(mark[0]):04x}"

    text = json.dumps(data, separators=(",", ":"))
    return _JSON_STRING.sub(lambda found: _SCRIPT_SYNTAX.sub(escaped, found[0]), text)
