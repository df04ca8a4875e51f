"""Bytes to text, as editors and spreadsheets save it."""

import codecs
import itertools
import re

from grm_adapters.forms.notes import Doubt

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_MINUS_SIGNS = dict.fromkeys([0x2010, 0x2011, 0x2012, 0x2013, 0x2014, 0x2212, 0xFE63, 0xFF0D], "-")
_GUESSED_ENCODING = Doubt(
    "Not UTF-8, so read as Windows-1252; if labels look wrong, use --encoding (encoding= in "
    "Python)."
)

# Three exponent digits cover every float. Longer numbers would make exact arithmetic hang.
_DIGITS = "[0-9]{1,2000}+"
_DECIMAL = rf"(?:{_DIGITS}(?:\.(?:{_DIGITS})?+)?+|\.{_DIGITS})(?:[eE][-+]?+0{{0,9}}[0-9]{{1,3}}+)?+"
NUMBER = rf"[-+]?+(?:{_DIGITS}/(?=0*+[1-9]){_DIGITS}|{_DECIMAL})"


def decode(data: bytes, encoding: str | None, notes: list[str]) -> str:
    """Decode `data`, and add a note if the encoding had to be assumed."""
    encoding = encoding or detect_encoding(data, notes)
    try:
        text = data.decode(encoding)
    except LookupError:
        raise ValueError(f"unknown encoding {encoding!r}; try utf-8, utf-16 or cp1252") from None
    except UnicodeDecodeError as error:
        line = data[: error.start].decode(encoding, "replace").count("\n") + 1
        raise ValueError(
            f"line {line}: this is not {encoding} text; save the file as UTF-8, or name its "
            f"encoding with --encoding (encoding= in Python)"
        ) from None
    text = text.lstrip("\ufeff").rstrip("\x1a")
    # Where lines end in a bare line feed, a carriage return may be part of a label.
    return text if re.search(r"(?<!\r)\n", text) else plain_newlines(text)


def plain_newlines(text: str) -> str:
    return re.sub(r"\r\r?\n|\r", "\n", text)


def detect_encoding(data: bytes, notes: list[str]) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    even, odd = data[0:400:2].count(0), data[1:400:2].count(0)
    if max(even, odd) > len(data[:400]) // 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    try:
        data.decode("utf-8")
    except UnicodeDecodeError:
        notes.append(_GUESSED_ENCODING)
        return "cp1252"
    return "utf-8"


def plain_minus(text: str) -> str:
    return text if text.isascii() else text.translate(_MINUS_SIGNS)


def numbers_after(
    text: str, skipped: int, count: int, what: str, pattern: str = NUMBER, more: bool = False
) -> list[str]:
    """Return `count` words after the first `skipped`. Unless `more`, no number may follow them."""
    matches, numbers = re.compile(pattern).fullmatch, list[str]()
    words = itertools.islice(re.finditer(r"\S+", text := plain_minus(text)), skipped, None)
    for word in itertools.chain(words, [None]):
        fits = word is not None and matches(word[0])
        if len(numbers) == count and (more or not fits):
            break
        if word is None or not fits or len(numbers) == count:
            line = text.count("\n", 0, word.start() if word else len(text.rstrip())) + 1
            found = repr(word[0][:30]) if word else "the end of the file"
            wanted = f"{what} {len(numbers) + 1:,} of {count:,}" if not fits else "no more numbers"
            raise ValueError(f"line {line}: expected {wanted}, found {found}")
        numbers.append(word[0])
    return numbers
