"""The ways in which people spell a column's name and its unit."""

import re
import unicodedata
from collections.abc import Callable, Mapping
from functools import lru_cache
from typing import NamedTuple

from stepcore.io.sheet import Cell

# Spellings are lower case, without spaces, punctuation or accents. Those after the bar are vague: they
# give way to any other column for the same field, and among themselves the earlier wins.
_JOB_SPELLINGS = {
    "job": """| job jobname jobid jobnumber jobno jobnr jobnum jobindex jobcode jobs name names task taskname
        taskid tasks order orderid ordernumber orderno workorder auftrag auftragsnummer tache tarea trabajo
        tarefa id activity operation lot batch item part product label key j i no nr number index""",
    "processing_time": """processingtime processtime proctime processing ptime pt p pj pi duration dur
        runtime executiontime exectime servicetime bursttime productiontime machiningtime operationtime
        worktime tasktime timerequired bearbeitungszeit bearbeitungsdauer dauer duree duracion duracao
        durata tempsdetraitement tiempodeproceso tiempodeprocesamiento tempodeprocessamento
        | length proc process time hours minutes seconds days""",
    "release_date": """releasedate releasetime release released r rj ri rd readytime readydate ready
        arrivaltime arrivaldate arrival earlieststart earlieststarttime earlieststartdate availablefrom
        availableat freigabe freigabetermin fruhesterstart | available""",
    "deadline": """deadline harddeadline dl dbar latestfinish latestend latestcompletion
        latestcompletiontime latestfinishtime""",
    "due_date": """duedate duetime due dueby dueat dueon duedatetime datedue d dj di dd softdeadline
        liefertermin falligkeit falligkeitsdatum fallig termin echeance datedecheance fechadeentrega
        datadeentrega scadenza | dueto dueuntil deliverydate promiseddate promisedate targetdate""",
    "due_from": "duefrom duedatefrom earliestdue earliestduedate duewindowstart",
    "weight": """weight w wj wi wt tardinessweight tardyweight lateweight latenessweight weighttardiness
        tardinesscost tardinesspenalty tardinessunittimecost tardinessunitcost unittardinesscost
        unittardinesspenalty latecost latepenalty latenesscost latenesspenalty penaltyweight
        priorityweight beta betaj betai gewicht gewichtung poids peso | importance priority prio""",
    "earliness_weight": """earlinessweight earlyweight weightearliness earlinesscost earlinesspenalty
        earlinessunittimecost earlinessunitcost unitearlinesscost unitearlinesspenalty earlycost
        earlypenalty alpha alphaj alphai ew""",
    "cost": "cost stepcost kosten cout | penalty",
}
_SCHEDULE_SPELLINGS = {
    "job": _JOB_SPELLINGS["job"],
    "machine": "machine machineid machinenumber maschine | resource m",
    "start": "start starttime startdate begin beginn | s sj",
    "end": "end endtime enddate finish finishtime completion completiontime ende | c cj",
    "cost": "cost",
}
_TIME_UNITS = {
    "milliseconds": "ms msec millisecond milliseconds",
    "seconds": "s sec secs second seconds sek sekunden",
    "minutes": "m min mins minute minutes minuten minutos",
    "hours": "h hr hrs hour hours std stunde stunden heure heures hora horas",
    "days": "d day days tag tage jour jours dia dias",
    "weeks": "wk wks week weeks woche wochen",
}
TIME_UNITS = {spelling: unit for unit, spellings in _TIME_UNITS.items() for spelling in spellings.split()}
CURRENCIES = {"€": "eur", "$": "usd", "£": "gbp", "¥": "jpy", "₹": "inr", "euro": "eur", "euros": "eur"}
CURRENCIES |= {code: code for code in ("eur", "usd", "gbp", "jpy", "inr", "chf")}
# Units that no rule converts, but which must be seen so that they are not mixed with others.
_OTHER_UNITS = ("month", "months", "year", "years", "shift", "shifts", "workdays", "periods")
_MASSES = ("kg", "g", "t", "lb", "lbs", "tons", "tonnes")
_DISTANCES = ("mm", "cm", "m", "km", "in", "ft")
_REMARK = r"optional|required|hard|soft|date|datetime|time|local|int|integer|[dmyhs]{1,4}([-./: ]+[dmyhs]+)+"


class Header(NamedTuple):
    """What a header says. ``rank`` is 0 for a clear spelling, and higher for vaguer ones."""

    field: str | None
    unit: str | None = None
    rank: int = 0


class Vocabulary(NamedTuple):
    """The headers of one kind of table, and the field that no such table is without."""

    recognise: Callable[[Cell], Header]
    essential: str
    fields: tuple[str, ...]


def _ranked(spellings: Mapping[str, str]) -> dict[str, tuple[str, int]]:
    ranked: dict[str, tuple[str, int]] = {}
    for field, text in spellings.items():
        clear, _, vague = text.partition("|")
        ranked |= dict.fromkeys(clear.split(), (field, 0))
        ranked |= {word: (field, rank) for rank, word in enumerate(vague.split(), start=1)}
    return ranked


_JOB_FIELDS, _SCHEDULE_FIELDS = _ranked(_JOB_SPELLINGS), _ranked(_SCHEDULE_SPELLINGS)


def folded(text: str) -> str:
    """The text in lower case and without accents."""
    letters = unicodedata.normalize("NFKD", text.casefold()).replace("α", "alpha").replace("β", "beta")
    return letters if letters.isascii() else "".join(c for c in letters if not unicodedata.combining(c))


def _key(text: str) -> str:
    return re.sub(r"[\W_]+", "", text)


def _readings(text: str) -> list[tuple[str, str | None]]:
    """The ways to cut a header into a name and a unit, the whole header first."""
    text = folded(re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", text)).replace("_", " ").strip(" :*")
    if bracket := re.fullmatch(r"(.+?)[(\[]([^()\[\]]*)[)\]](.*)", text, re.DOTALL):
        name, unit = bracket[1] + bracket[3], bracket[2].strip().removeprefix("in ")
        if re.fullmatch(r"[ij\d\s.-]*", unit):
            return [(name + unit, None), (name, None)]
        same = _JOB_FIELDS.get(_key(unit), (0,))[0] == _JOB_FIELDS.get(_key(name), (1,))[0]
        remark = re.fullmatch(_REMARK, unit) or (same and (len(unit) == 1 or unit not in TIME_UNITS))
        if remark and unit != "d":
            return _readings(name)
        return [(name, unit)]
    readings: list[tuple[str, str | None]] = []
    money = "|".join(map(re.escape, CURRENCIES))
    span = "|".join([*TIME_UNITS, *_OTHER_UNITS, *_MASSES])
    unit = rf"(?:(?:{money}) ?)?(?:/|per ) ?(?:{span})|{money}|{span}"
    if suffix := re.fullmatch(rf"(.+?)(?:[\s,.-]+(?:in )?|(?=/))({unit})\.?", text, re.DOTALL):
        readings.append((suffix[1], suffix[2]))
    return [(text, None), *readings]


def _lookup(name: str, fields: Mapping[str, tuple[str, int]]) -> tuple[str, int] | None:
    key = _key(name)
    stem = key.removeprefix("job").removeprefix("task")
    spellings = [key, stem, stem.removesuffix("s")] if len(stem) > 3 else [key]
    if symbol := re.fullmatch(r"(.{4,}?)[\s,]+[pdrw] ?[ij]?", name.strip()):
        spellings.append(_key(symbol[1]))
    return next((fields[spelling] for spelling in spellings if spelling in fields), None)


@lru_cache(maxsize=4096)
def _job_header(text: str) -> Header:
    readings = _readings(text)
    for name, unit in readings:
        if found := _lookup(name, _JOB_FIELDS):
            field, rank = found
            if (field == "weight" and unit in _MASSES) or (_key(name) == "length" and unit in _DISTANCES):
                break  # The weight or the length of a workpiece.
            if field == "processing_time" and unit is None:
                unit = TIME_UNITS.get(_key(name))
            return Header(field, unit, rank)
        if step := re.fullmatch(r"(?:step)?([a-z]*)(\d{1,7})([a-z]*)", _key(name)):
            word = step[1] + step[3]
            kind = "cost" if word == "c" else _JOB_FIELDS.get(word, ("",))[0].removesuffix("_date")
            if kind in ("due", "cost"):
                return Header(f"{kind}_{int(step[2])}", unit)
    return Header(None, readings[-1][1])


def job_header(cell: Cell) -> Header:
    return _job_header(cell) if isinstance(cell, str) and len(cell) < 100 else Header(None)


def job_field(cell: Cell) -> str | None:
    return job_header(cell).field


def schedule_header(cell: Cell) -> Header:
    for name, unit in _readings(cell) if isinstance(cell, str) and len(cell) < 100 else ():
        if found := _lookup(name, _SCHEDULE_FIELDS):
            return Header(found[0], unit, found[1])
    return Header(None)


def is_unit(cell: Cell) -> bool:
    """Whether a cell holds a unit alone, as in a row of units below the header."""
    parts = re.split(r"/|\bper\b", folded(str(cell)).strip("()[] ").removeprefix("in "))
    return all(part.strip() in (*TIME_UNITS, *CURRENCIES, *_OTHER_UNITS, "", "-", "1") for part in parts)


JOBS = Vocabulary(job_header, "processing_time", (*_JOB_SPELLINGS, "due_1", "cost_1"))
SCHEDULE = Vocabulary(schedule_header, "start", tuple(_SCHEDULE_SPELLINGS))
