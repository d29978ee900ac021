"""What a header says: a field, a unit, and how surely."""

import re
from collections.abc import Mapping
from functools import cache, lru_cache
from typing import NamedTuple

from stepcore.io import words as known
from stepcore.io.cells import Cell
from stepcore.io.fields import FORMS, ON_MACHINE
from stepcore.io.words import CURRENCIES, DISTANCES, MASSES, QUALIFIERS, TIME_UNITS, folded, key, lazy, words

# Ranks beside those of the spellings, which run from 0. A guess counts only if the values bear it out.
NAMED_BY_USER, QUALIFIED, GUESSED = -1, 100, 200

_REMARK = (
    r"optional|required|hard|soft|date|datetime|time|local|int|integer|text|string|numeric"
    r"|[dmyhs]{1,4}([-./: ]+[dmyhs]+)+|y+m+d+"
)
# Ways to write a time that its digits alone do not tell.
NOTATIONS = {
    "h:mm": r"h(?:h|rs?|ours)?:m(?:m|ins?|inutes)?",
    "h.mm": r"(?:h(?:h|rs?|ours)?|std)[.,]m(?:m|ins?|inutes)",
    "hhmm": r"h?hmm",
    "mm:ss": r"m(?:m|ins?|inutes)?:s(?:s|ecs?|econds)?",
    "mm.ss": r"m(?:m|ins?|inutes)?[.,]s(?:s|ecs?|econds)",
}
_PIECE = r"(?:pcs?|pieces?|units?|parts?|items?|ea|each|stk|stuck|kg|m|t|sheets?)\b"
PER_PIECE = lazy(rf"(?:/|\b(?:per|pro|je)\b) ?(?:([1-9]0{{1,6}})\b|{_PIECE})|\beach\b")
_PER_TIME = lazy(rf"(?:/|\b(?:per|pro)\b) ?({'|'.join(TIME_UNITS)})\b|\b(hour|dai|week)ly\b")
_MONEY = lazy(r"[€$£¥₹]|\b(eur|usd|gbp|chf|cost|price|fee|wage|pay|penalty|hourly)")
TIME_WORD = lazy(r"\b(time|duration|effort|workload|estimate|temps|tiempo|tempo)\b|zeit\b|dauer\b")


class Header(NamedTuple):
    """What a header says. ``rank`` is 0 for a clear spelling, and higher for vaguer ones."""

    field: str | None
    unit: str | None = None
    rank: int = 0


@cache
def _ranked(kind: str) -> dict[str, tuple[str, int]]:
    ranked: dict[str, tuple[str, int]] = {}
    for field in FORMS[kind].fields.values():
        clear, _, vague = field.spellings.partition("|")
        ranked |= dict.fromkeys(clear.split(), (field.name, 0))
        ranked |= {word: (field.name, rank) for rank, word in enumerate(vague.split(), start=1)}
    return ranked


JOB_FIELDS = _ranked("jobs")


def _notation(text: str) -> str | None:
    return next((name for name, pattern in NOTATIONS.items() if re.fullmatch(pattern, text)), None)


def _readings(text: str) -> list[tuple[str, str | None]]:
    """The ways to cut a header into a name and a unit, the whole header first."""
    text = re.sub(r"\[(h+|m+)\](?=:)", r"\1", words(text)).strip(" :*")
    if bracket := re.fullmatch(r"(.+?)[(\[]([^()\[\]]*)[)\]](.*)", text):
        name, unit = bracket[1] + bracket[3], bracket[2].strip().removeprefix("in ")
        if re.fullmatch(r"[ij\d\s.-]*", unit):
            return [(name + unit, None), (name, None)]
        if notation := _notation(unit):
            return [(name, notation)]
        same = JOB_FIELDS.get(key(unit), (0,))[0] == JOB_FIELDS.get(key(name), (1,))[0]
        remark = re.fullmatch(_REMARK, unit) or (same and (len(unit) == 1 or unit not in TIME_UNITS))
        if (remark and unit != "d") or QUALIFIERS.fullmatch(unit.rstrip(".")):
            return _readings(name)
        return [(name, unit)]
    name, _, last = text.rpartition(" ")
    if notation := _notation(last):
        return [(name.removesuffix(" in") or "time", notation)]
    readings: list[tuple[str, str | None]] = []
    money = "|".join(map(re.escape, CURRENCIES))
    span = "|".join([*TIME_UNITS, *known.OTHER_UNITS, *MASSES])
    unit = rf"(?:(?:{money}) ?)?(?:/|per ) ?(?:{span})|{money}|{span}"
    if suffix := re.fullmatch(rf"(.+?)(?:[\s,.-]+(?:in )?|(?=/))({unit})\.?", text):
        readings.append((suffix[1], suffix[2]))
    return [(text, None), *readings]


def _lookup(name: str, fields: Mapping[str, tuple[str, int]]) -> tuple[str, int] | None:
    whole = key(name)
    stem = whole.removeprefix("job").removeprefix("task")
    candidates = [whole, stem, stem.removesuffix("s")] if len(stem) > 3 else [whole]
    if symbol := re.fullmatch(r"(.{4,}?)[\s,]+[pdrw] ?[ij]?", name.strip()):
        candidates.append(key(symbol[1]))
    return next((fields[spelling] for spelling in candidates if spelling in fields), None)


def period(text: str) -> str | None:
    """The unit of time in the likes of "€/h", "pieces per minute" and "daily"."""
    match = _PER_TIME.search(text)
    return match and TIME_UNITS[match[1] or match[2].replace("dai", "day")]


def topic(header: str) -> str | None:
    """What a header seems to be about: a field, or another key of `words.TOPICS`."""
    text = words(header)
    return next((name for name, pattern in known.TOPICS.items() if pattern.search(text)), None)


def time_unit_in(text: str) -> str | None:
    """The unit among a header's words. A letter alone counts only in brackets or before a stroke."""
    found = re.findall(r"[a-z]{2,}+(?! ?\d)|(?<=[(\[])[a-z]\b|\b[a-z](?= ?/)", text)
    units = [TIME_UNITS[w] for w in found if w in TIME_UNITS and w not in ("tag", "day", "week", "woche")]
    return units[-1] if units else None


def _spelled(text: str) -> Header | None:
    for name, unit in _readings(text):
        if found := _lookup(name, JOB_FIELDS):
            field, rank = found
            if (field == "weight" and unit in MASSES) or (key(name) == "length" and unit in DISTANCES):
                return Header(None, unit)  # The weight or the length of a workpiece.
            if field == "processing_time" and unit not in (*TIME_UNITS, *NOTATIONS):
                unit = TIME_UNITS.get(key(name), unit)
            if field == "cost" and period(unit or ""):
                return Header("weight", unit, QUALIFIED)
            if field in ("job", "machine") and unit in TIME_UNITS:
                return None  # Job hours, machine hours.
            is_price = field == "rate" and _MONEY.search(unit or "")
            return Header(None, unit) if is_price else Header(field, unit, rank)
        if step := re.fullmatch(r"(?:step)?([a-z]*)(\d{1,7})([a-z]*)", key(name)):
            word = step[1] + step[3]
            kind = "cost" if word == "c" else JOB_FIELDS.get(word, ("",))[0].removesuffix("_date")
            if kind in ("due", "cost"):
                return Header(f"{kind}_{int(step[2])}", unit)
    return None


def _by_the_piece(text: str) -> Header | None:
    """A time for each piece, or pieces in a unit of time."""
    text = words(text)
    if not re.search(r"/|\b(per|pro|je|each)\b", text):
        return None
    if _MONEY.search(text) or topic(text) not in (None, "quantity", "machine"):
        return None
    pieces = rf"\b(?:{_PIECE}|qty|rate|output|speed|throughput).*(/|per|pro)"
    if (unit := period(text)) and re.search(pieces, text):
        return Header("rate", unit)
    rest = PER_PIECE.sub(" /", text)
    if rest != text and ((unit := time_unit_in(rest)) or TIME_WORD.search(rest)):
        return Header("time_each", unit or _notation(re.split(r"[ (\[]", text.strip(")]"))[-1]))
    return None


def _on_machine(text: str) -> Header | None:
    match = re.fullmatch(r"(.+?)[ _](?:on|On|ON|auf|sur|@)[ _](.+?)(?: ?[(\[]([^()\[\]]+)[)\]])?", text)
    if not match or (length := job_header(match[1])).field != "processing_time" or length.rank >= GUESSED:
        return None
    if match[1] != "processing_time" and re.fullmatch("hand|hold|order|site|time|task|job", folded(match[2])):
        return None
    unit = folded(match[3] or "")
    if unit in TIME_UNITS or _notation(unit):
        return Header(ON_MACHINE + match[2], _notation(unit) or unit)
    return Header(ON_MACHINE + text[match.start(2) :], length.unit)


def _guessed(text: str) -> Header:
    """A header that is not a known spelling, by the words in it."""
    unit, about, wording = _readings(text)[-1][1], topic(text), words(text)
    bare = _spelled(QUALIFIERS.sub(" ", wording))
    is_word = len(key(QUALIFIERS.sub("", _readings(text)[0][0]))) > 2  # Not the likes of "Job D".
    times = ("processing_time", "time_each", "setup_time", "due_date", "release_date")
    if bare and is_word and bare.field in times:
        return bare._replace(rank=QUALIFIED)
    if re.fullmatch(r"(customer |order )?prio\w*( (level|rank|class|code|no\.?))?\s*", _readings(text)[0][0]):
        return Header("weight", unit, QUALIFIED - 1)
    if about in ("weight", "earliness_weight") and (per := period(wording)):
        return Header(about, unit if period(unit or "") else f"/{per}", QUALIFIED)
    if about in ("due_date", "release_date", "quantity"):
        return Header(about, unit, GUESSED)
    stated = unit if unit in NOTATIONS else time_unit_in(wording)
    is_time = (stated or TIME_WORD.search(wording)) and not (period(wording) or _MONEY.search(wording))
    if about in (None, "machine") and is_time and unit not in DISTANCES:
        rest = re.findall(r"\w+", QUALIFIERS.sub("", _readings(text)[0][0]))
        is_qualified = stated and all(w in TIME_UNITS and len(w) > 1 for w in rest)  # Run (min), Std hrs
        return Header("processing_time", stated, QUALIFIED if is_qualified else GUESSED)
    if known.ORDER_NUMBER.fullmatch(wording.replace(".", "")):
        return Header("job", None, GUESSED)
    return Header(None, unit)


@lru_cache(maxsize=4096)
def _job_header(text: str) -> Header:
    if (spelled := JOB_FIELDS.get(key(text))) and spelled[0] == text:
        return Header(text, None, spelled[1])
    return _on_machine(text) or _by_the_piece(text) or _spelled(text) or _guessed(text)


def job_header(cell: Cell) -> Header:
    return _job_header(cell) if isinstance(cell, str) and len(cell) < 100 else Header(None)


def job_field(cell: Cell) -> str | None:
    return job_header(cell).field


def recognise(cell: Cell, kind: str) -> Header:
    """What a header says in a table of this kind. Outside jobs and products, only spellings count."""
    if kind in ("jobs", "products"):
        return job_header(cell)
    readings = _readings(cell) if isinstance(cell, str) and len(cell) < 100 else []
    for name, unit in readings:
        if found := _lookup(name, _ranked(kind)):
            return Header(found[0], unit or TIME_UNITS.get(key(name) if len(name) > 1 else ""), found[1])
    if side := kind == "setups" and readings and re.fullmatch(r"(from|to) \w+|\w+ (from|to)", readings[0][0]):
        return Header(side[1] or side[2], None, QUALIFIED)  # From colour, to SKU.
    return Header(None)


def is_unit(cell: Cell) -> bool:
    """Whether a cell holds a unit alone, as in a row of units below the header."""
    text = folded(str(cell)).strip("()[] ").removeprefix("in ")
    units = (*TIME_UNITS, *CURRENCIES, *known.OTHER_UNITS, *MASSES, *DISTANCES, "", "-", "1", "%")
    parts = [part.strip(" .") for part in re.split(r"/|\bper\b", text)]
    is_known = all(part in units or re.fullmatch(_PIECE, part) for part in parts)
    return is_known or bool(_notation(text) or re.fullmatch(_REMARK, text))
