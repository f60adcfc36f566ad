"""Reads users' text files, however they were saved."""

import codecs
from pathlib import Path

from harness.errors import InputError

MAX_DATA_BYTES = 200_000_000
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
# What word processors and spreadsheets put in place of a blank, and the old end-of-file mark.
_BLANKS = {"\u00a0": " ", "\u202f": " ", "\u2009": " ", "\u200b": "", "\ufeff": "", "\x1a": ""}
_MINUS_SIGNS = "\u2212\u2013\u2010\u2011\uff0d"


def read_bytes(path: Path, max_bytes: int = MAX_DATA_BYTES) -> bytes:
    try:
        if not path.is_file():
            raise InputError.at(
                path, None, "this is not a file" if path.exists() else "there is no such file"
            )
        if (size := path.stat().st_size) > max_bytes:
            raise InputError.at(path, None, f"the file has {size:,} bytes; the limit is {max_bytes:,}")
        return path.read_bytes()
    except InputError:
        raise
    except (OSError, ValueError) as error:
        raise InputError.at(path, None, f"the file cannot be read: {error}") from None


def _encoding(raw: bytes) -> str:
    for mark, encoding in _MARKS:
        if raw.startswith(mark):
            return encoding
    head = raw[:400]
    for encoding, high_bytes in (("utf-16-le", head[1::2]), ("utf-16-be", head[::2])):
        if high_bytes.count(0) > 0.7 * len(high_bytes) > 0:
            return encoding
    try:
        raw.decode("utf-8")
    except UnicodeDecodeError:
        return "cp1252"  # guessing among code pages goes wrong on short files
    return "utf-8"


def decode(raw: bytes, path: Path) -> str:
    """The text, with plain blanks and LF line ends."""
    encoding = _encoding(raw)
    try:
        text = raw.decode(encoding, errors="replace" if encoding == "cp1252" else "strict")
    except UnicodeDecodeError as error:
        raise InputError.at(path, None, f"the {encoding} text is damaged at byte {error.start}") from None
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if "\0" in text:
        raise InputError.at(path, text.count("\n", 0, text.index("\0")) + 1, "this is binary data, not text")
    for odd, plain in _BLANKS.items():
        text = text.replace(odd, plain)
    return text


def plain_minus(text: str) -> str:
    for sign in _MINUS_SIGNS:
        text = text.replace(sign, "-")
    return text


def excerpt(value: object) -> str:
    """A value as an error message quotes it."""
    text = str(value)
    return repr(text if len(text) <= 40 else text[:37] + "...")
