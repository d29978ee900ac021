"""From bytes to text."""

import codecs
import re

from stepcore.errors import InputError
from stepcore.io.words import lazy

# UTF-32 comes first, because its little-endian mark starts like that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# What spreadsheets save, likeliest first. A few names are too little to tell rarer ones apart.
_CODE_PAGES = (
    *("cp1252", "cp1250", "cp1251", "cp932", "gb18030", "cp949", "cp950"),
    *("cp1253", "cp1254", "cp1255", "cp1256", "cp850", "mac_roman"),
)
_STRAY = lazy("[\udc80-\udcff]")
_SAMPLE_BYTES = 1 << 16


def decode(data: bytes, encoding: str) -> str:
    """The text. In an encoding such as "utf-8+cp1252", the bytes that the first lacks are the second's."""
    main, _, strays = encoding.partition("+")
    data = data.removeprefix(codecs.BOM_UTF8)
    try:
        if not strays:
            return data.decode(main).lstrip("\ufeff")
        text = data.decode(main, errors="surrogateescape").lstrip("\ufeff")
        return _STRAY.sub(lambda byte: bytes([ord(byte[0]) & 0xFF]).decode(strays, "replace"), text)
    except UnicodeError:
        raise InputError(f"the text is not valid {encoding}; name its encoding with --encoding") from None
    except (LookupError, ValueError):
        raise InputError(f"unknown encoding {encoding!r}; try utf-8, utf-16 or cp1252") from None


def detect(data: bytes) -> str:
    if marked := _marked(data):
        return marked
    text = "" if data.isascii() else data.decode("utf-8-sig", errors="surrogateescape")
    if not (strays := len(_STRAY.findall(text))):
        return "utf-8"
    if len(re.findall(r"[^\x00-\x7f]", text)) >= 3 * strays:
        return "utf-8+cp1252"  # A few letters were pasted from elsewhere.
    guess = _code_page(data.removeprefix(codecs.BOM_UTF8))
    return f"{guess}+ascii" if "\ufffd" in data.decode(guess, errors="replace") else guess


def _marked(data: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    # Digits and separators leave a zero in every other byte of UTF-16.
    head = data[:4096]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 8:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _code_page(data: bytes) -> str:
    from charset_normalizer import from_bytes

    # Only the cells with bytes outside ASCII tell code pages apart.
    first = next(re.finditer(rb"[\x80-\xff]", data)).start()
    cells = re.split(rb"[,;\t\r\n]", data[max(first - 20, 0) : first + _SAMPLE_BYTES])
    sample = b" ".join([cell for cell in cells if not cell.isascii()][:200])
    if _looks_western(sample):
        return _CODE_PAGES[0]
    best = from_bytes(sample, cp_isolation=list(_CODE_PAGES), threshold=1.0).best()
    if best is not None and best.encoding == "cp949" and re.search("[\u3200-\u9fff\uf900-\ufaff]", str(best)):
        return "gb18030"  # The two share their byte ranges, and Korean names seldom hold ideographs.
    return _CODE_PAGES[0] if best is None else best.encoding


def _looks_western(sample: bytes) -> bool:
    """Whether cp1252 gives mostly plain letters, with no symbol or odd capital inside a word."""
    text = sample.decode("cp1252", errors="replace")
    odd = r"\ufffd|[À-ÿ]{4}|[a-z][À-ÞŠŽŸŒ]|[A-Za-z][†-…‚„¡-³µ-¿ƒˆ‰‹›˜™][a-z]"
    return not re.search(odd, text) and len(re.findall(r"[^\x00-\x7f€£¥°]", text)) <= max(0.6 * len(text), 3)
