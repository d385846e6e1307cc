"""Which encoding a file is in, and text that was encoded twice."""

import codecs
import re
from collections import Counter

from core.common.errors import quoted, refusal
from core.intake.matching.options import question, way_out
from core.intake.report import ImportReport

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_WESTERN = ("àèéìòù", "äöüßé", "àâçéèêëîïôùûœ", "áéíñóúü¿¡", "áàâãçéêíóôõú", "åäæöøé", "áðéíóúýþæö")
_CENTRAL = ("ąćęłńóśźż", "áčďéěíňóřšťúůýžľô", "áéíóöőúüű", "ăâîşţ", "čćđšž")
# A list of names is too short for a statistical detector to tell Latin code pages apart, but
# only the right page spells them all in one language's letters. The likeliest come first.
_ALPHABETS = {
    "cp1252": _WESTERN,
    "cp1250": _CENTRAL,
    "cp1254": ("çğıöşüİ",),
    "cp1257": ("ąčęėįšųūž", "āčēģīķļņšūž"),
    "cp850": _WESTERN,
    "mac_roman": _WESTERN,
    "iso8859_2": _CENTRAL,
}
_SIGNS = "€£°ºª«»\u2013\u2019\u201c\u201d\xa0"
_OTHER_SCRIPTS = ["cp1251", "cp1253", "koi8_r", "cp1255", "cp1256", "cp932", "gb18030", "cp949"]
_HIGH_WORD = re.compile(rb"[A-Za-z]{0,30}[\x80-\xff][A-Za-z\x80-\xff]{0,30}")
_TWICE_ENCODED = re.compile("[ÂÃÄÅÎÏÐÑâ][^\x00-\x7f]")


def marked_encoding(head: bytes) -> str:
    """What a byte-order mark says, or the zero bytes of UTF-16 without one; else UTF-8."""
    if marked := next((name for mark, name in _MARKS if head.startswith(mark)), ""):
        return marked
    even = head[0:400:2]
    odd = head[1:400:2]
    for name, zeros, letters in (("utf-16-le", odd, even), ("utf-16-be", even, odd)):
        if 2 * zeros.count(0) > len(zeros) and 10 * letters.count(0) < len(letters):
            return name
    return "utf-8-sig"


def checked_encoding(source: str, name: str) -> str:
    try:
        b"ab  ".decode(name, "replace")
    except (LookupError, ValueError):
        raise question(source, "encoding", f"{quoted(name)} is no encoding") from None
    return "utf-8-sig" if codecs.lookup(name).name == "utf-8" else name


def decode(source: str, content: bytes, stated: str, report: ImportReport) -> str:
    encoding = checked_encoding(source, stated) if stated else marked_encoding(content)
    try:
        text = content.decode(encoding)
    except UnicodeError:
        if stated or encoding != "utf-8-sig":
            raise question(source, "encoding", f"is not {stated or encoding} text") from None
        text = content.decode(legacy_encoding(source, content, report), "replace")
    # Some exports end in padding, or in the end-of-file mark of DOS.
    text = text.rstrip("\0\x1a").removeprefix("\ufeff")
    if "\0" in text:
        raise refusal(source, "is not a text file, nor in any other format that evrelo reads")
    return with_plain_line_ends(text)


def legacy_encoding(source: str, content: bytes, report: ImportReport) -> str:
    """The likeliest code page. It is a guess, so the report shows a word to judge it by."""
    first = re.search(rb"[\x80-\xff]", content)
    start = max(0, first.start() - 30) if first else 0
    words = _HIGH_WORD.findall(content[start : start + 500_000])[:2000] or [b""]
    if 2 * sum(_is_utf8(word) for word in words) > len(words):
        cause = "mixes UTF-8 with another encoding, or is cut off in a letter"
        raise question(source, "encoding", cause)
    sample = b" ".join(words)
    if 4 * sum(byte > 127 for byte in sample) > 3 * sum(map(len, words)) > 12:
        encoding = _other_script(sample)
    else:
        encoding = max(_ALPHABETS, key=lambda name: _fit(sample, name))
    word = quoted(words[0].decode(encoding, "replace"))
    advice = f"if that is misspelt, use {way_out('encoding')}"
    report.note(source, f"is not UTF-8, and is read as {encoding}, which gives {word}; {advice}")
    return encoding


def _other_script(sample: bytes) -> str:
    from charset_normalizer import from_bytes

    # Two bytes of any alphabet make a Chinese or Korean sign too, but only words have capitals.
    is_alphabetic = sample.decode("cp1251", "replace").istitle()
    pages = _OTHER_SCRIPTS[:2] if is_alphabetic else _OTHER_SCRIPTS
    best = from_bytes(sample, cp_isolation=pages).best()
    return best.encoding if best else "cp1251"


def _is_utf8(word: bytes) -> bool:
    return "\ufffd" not in word.decode("utf-8", "replace")


def _fit(sample: bytes, encoding: str) -> int:
    text = sample.decode(encoding, "replace")
    letters = Counter(char for char in text if not char.isascii())
    spelt = max(
        sum(n for char, n in letters.items() if char in known + known.upper() + _SIGNS)
        for known in _ALPHABETS[encoding]
    )
    # A capital or a sign inside a word is the mark of a wrong page.
    inside = re.findall(r"(?<=[a-z])[^\x00-\x7f]", text)
    return spelt - sum(char.isupper() or char in "€£«\u201c\u201d" for char in inside)


def mended(text: str) -> str:
    """Undoes UTF-8 that was read as Windows-1252 and saved again, as in "EugÃ¨ne"."""
    # The second half of an à is a no-break space, which has been trimmed from a cell's end.
    whole = re.sub(r"(?<=[a-z])Ã$", "Ã\xa0", text)
    if not _TWICE_ENCODED.search(whole):
        return text
    try:
        raw = b"".join(c.encode("latin-1" if ord(c) < 256 else "cp1252") for c in whole)
        return mended(raw.decode())
    except UnicodeError:
        return text


def with_plain_line_ends(text: str) -> str:
    return text.replace("\r\n", "\n").replace("\r", "\n")


def cell_text(value: object) -> str:
    """A typed value of a workbook or of geodata, as a CSV file would hold it."""
    # They keep a numeric id as 7.0, which a CSV file refers to as 7.
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    # JSON can spell a NUL or half a surrogate pair, which no CSV file could then hold.
    return "" if value is None else str(value).replace("\0", "").encode(errors="replace").decode()
