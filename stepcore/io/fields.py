"""Every field of every table. A new column of the jobs is one row here, and an argument of `Instance`."""

import re
from enum import Enum, auto
from typing import Any, NamedTuple

ON_MACHINE = "processing_time on "


class Type(Enum):
    """How a field's cells are read. Times and prices are scaled to whole numbers, each type by one factor."""

    NAME = auto()
    NAMES = auto()
    FLAG = auto()
    TEXT = auto()  # Text with a grammar of its own, such as a calendar.
    NUMBER = auto()
    LENGTH = auto()  # Of time.
    RATE = auto()  # Pieces in a unit of time, which is read as the length of one piece.
    POINT = auto()  # In time.
    PRICE = auto()  # For each unit of time, under an objective that counts time.
    COST = auto()  # Charged once under any objective.


WORDS = (Type.NAME, Type.NAMES, Type.FLAG, Type.TEXT)
LENGTHS = (Type.LENGTH, Type.RATE)
TIMES = (*LENGTHS, Type.POINT)
PRICES = (Type.PRICE, Type.COST)


class Field(NamedTuple):
    """One field.

    Attributes
    ----------
    spellings
        Its headers in lower case, without spaces, punctuation or accents. Those after a bar are vague: they
        give way to any other column for the same field, and among themselves the earlier wins.
    default
        What an empty cell of the job table stands for.
    of_cost, of_product
        Whether only some objectives have a use for it, and whether a table of products may give it.
    """

    name: str
    type: Type
    spellings: str = ""
    default: Any = None
    of_cost: bool = False
    of_product: bool = False


_JOB = """| job jobname jobid jobnumber jobno jobnr jobnum jobindex jobcode jobs name names task taskname
    taskid tasks order orderid ordernumber orderno workorder auftrag auftragsnummer tache tarea trabajo
    tarefa id activity operation lot batch item part product label key j i no nr number index"""
_LENGTH = """processingtime processtime proctime processing ptime pt p pj pi duration dur runtime
    executiontime exectime servicetime bursttime productiontime machiningtime operationtime worktime tasktime
    timerequired bearbeitungszeit bearbeitungsdauer dauer duree duracion duracao durata tempsdetraitement
    tiempodeproceso tiempodeprocesamiento tempodeprocessamento
    | length proc process time hours minutes seconds days"""
_RELEASE = """releasedate releasetime release released r rj ri rd readytime readydate ready arrivaltime
    arrivaldate arrival earlieststart earlieststarttime earlieststartdate availablefrom availableat freigabe
    freigabetermin fruhesterstart | available"""
_DEADLINE = """deadline harddeadline dl dbar latestfinish latestend latestcompletion latestcompletiontime
    latestfinishtime"""
_DUE = """duedate duetime due dueby dueat dueon duedatetime datedue d dj di dd softdeadline liefertermin
    falligkeit falligkeitsdatum fallig termin echeance datedecheance fechadeentrega datadeentrega scadenza
    | dueto dueuntil deliverydate promiseddate promisedate targetdate"""
_WEIGHT = """weight w wj wi wt tardinessweight tardyweight lateweight latenessweight weighttardiness
    tardinesscost tardinesspenalty tardinessunittimecost tardinessunitcost unittardinesscost
    unittardinesspenalty latecost latepenalty latenesscost latenesspenalty penaltyweight priorityweight beta
    betaj betai gewicht gewichtung poids peso | importance priority prio prioritat priorite prioridad"""
_EARLINESS = """earlinessweight earlyweight weightearliness earlinesscost earlinesspenalty
    earlinessunittimecost earlinessunitcost unitearlinesscost unitearlinesspenalty earlycost earlypenalty
    alpha alphaj alphai ew"""
_QUANTITY = """quantity qty pcs pieces units orderquantity orderqty qtyordered lotsize batchsize menge
    stuckzahl anzahl quantite cantidad | count amount volume"""
_EACH = "timeeach cycletime cycle unittime piecetime takttime stuckzeit taktzeit"
_SETUP = "setuptime setup setupduration changeover changeovertime rustzeit"
_AFTER = "after predecessor pred dependson dependency dependencies prerequisite follows vorganger"
_MACHINE = """machine maschine
    | machinename machineid machineno machinenumber workcenter workcentre workstation resource"""
_DUE_FROM = "duefrom duedatefrom earliestdue earliestduedate duewindowstart"
_FAMILY = "family setupfamily productfamily setupgroup setupclass familie"
_PAUSE = "pause canpause maypause pausable | resumable interruptible"
_REJECTION = "rejectioncost rejectionpenalty outsourcingcost outsourcecost subcontractingcost"
_OWN_NAME = """machine machinename maschine
    | name resource workcenter workcentre machineid id line equipment workstation station asset"""
_CHANGEOVER = "time setuptime setup changeover changeovertime duration | minutes min hours seconds"

_JOBS = (
    Field("job", Type.NAME, _JOB),
    Field("processing_time", Type.LENGTH, _LENGTH, of_product=True),
    Field("release_date", Type.POINT, _RELEASE, default=0),
    Field("deadline", Type.POINT, _DEADLINE),
    Field("due_date", Type.POINT, _DUE, of_cost=True),
    Field("due_from", Type.POINT, _DUE_FROM, of_cost=True),
    Field("weight", Type.PRICE, _WEIGHT, default=1, of_cost=True, of_product=True),
    Field("earliness_weight", Type.PRICE, _EARLINESS, of_cost=True, of_product=True),
    Field("cost", Type.PRICE, "cost stepcost kosten cout | penalty", of_cost=True),
    Field("quantity", Type.NUMBER, _QUANTITY),
    Field("time_each", Type.LENGTH, _EACH, of_product=True),
    Field("rate", Type.RATE, "runrate productionrate throughput | rate speed output", of_product=True),
    Field("product", Type.NAME),
    Field("family", Type.NAME, _FAMILY, of_product=True),
    Field("setup_time", Type.LENGTH, _SETUP, of_product=True),
    Field("after", Type.NAMES, _AFTER),
    Field("machine", Type.NAMES, f"eligiblemachine allowedmachine {_MACHINE}", of_product=True),
    Field("rejection_cost", Type.COST, _REJECTION, of_product=True),
    Field("pause", Type.FLAG, _PAUSE, default=True, of_product=True),
)
_MACHINES = (
    Field("machine", Type.NAME, _OWN_NAME),
    Field("speed", Type.NUMBER, "speed speedfactor efficiency | factor"),
    Field("available_from", Type.POINT, "availablefrom freefrom readyfrom busyuntil | available ready start"),
    Field("calendar", Type.TEXT, "calendar workinghours kalender | hours"),
    Field("family", Type.NAME, "family setupfor currentfamily initialfamily familie | setup"),
    Field("breaks", Type.TEXT, "breaks"),
    Field("shifts", Type.TEXT, "shifts"),
    Field("period", Type.LENGTH, "period"),
)
_SETUPS = (
    Field("from", Type.NAME, "from fromfamily previous previousfamily von"),
    Field("to", Type.NAME, "to tofamily next nextfamily nach"),
    Field("changeover", Type.LENGTH, _CHANGEOVER),
)
_SPANS = (
    Field("from", Type.POINT, "from start begin von | startdate starttime fromtime fromdate date day datum"),
    Field("to", Type.POINT, "to until end bis | enddate endtime totime todate finish"),
    Field("machine", Type.NAMES, _MACHINE),
    Field("reason", Type.TEXT, "reason grund"),  # For people: it changes nothing.
)
_PLAN = (
    Field("job", Type.NAME, _JOB),
    Field("machine", Type.NAME, "machine machineid machinenumber maschine | resource m"),
    Field("machine_name", Type.NAME, "machinename"),
    Field("setup_start", Type.POINT, "setupstart"),
    Field("rejected", Type.FLAG, "rejected"),
    Field("start", Type.POINT, "start starttime startdate begin beginn | s sj"),
    Field("end", Type.POINT, "end endtime enddate finish finishtime completion completiontime ende | c cj"),
    Field("cost", Type.COST, "cost"),
)


class Form(NamedTuple):
    """One kind of table: its fields, the one that it is never without, and the names of its sheet."""

    fields: dict[str, Field]
    essential: str
    sheets: tuple[str, ...] = ()


def _form(fields: tuple[Field, ...], essential: str, sheets: str = "") -> Form:
    return Form({field.name: field for field in fields}, essential, tuple(sheets.split()))


FORMS = {
    "jobs": _form(_JOBS, "processing_time"),
    "products": _form(tuple(f for f in _JOBS if f.of_product or f.name == "product"), "product", "products"),
    "machines": _form(_MACHINES, "machine", "machines maschinen"),
    "setups": _form(_SETUPS, "changeover", "setups setuptimes changeovers rustzeiten"),
    "breaks": _form(_SPANS, "from", "breaks holidays downtime pausen"),
    "overtime": _form(_SPANS, "from", "overtime"),
    "shifts": _form(_SPANS, "from", "shifts"),
    "plan": _form(_PLAN, "start"),
}
# The tables beside the jobs. Each is also an option, a key of a JSON object, and a sheet.
FURTHER = tuple(kind for kind, form in FORMS.items() if form.sheets)
SPAN_TABLES = ("breaks", "overtime", "shifts")
# The fields whose product or quotient is a length.
PACES = ("time_each", "rate")


def field_of(name: str, kind: str = "jobs") -> Field | None:
    """The field of this name. Those of numbered steps and of single machines are like their plain ones."""
    if name.startswith(ON_MACHINE):
        name = "processing_time"
    elif step_number(name) is not None:
        name = "due_date" if name.startswith("due") else "cost"
    return FORMS[kind].fields.get(name)


def step_number(name: str) -> int | None:
    return int(match[1]) if (match := re.fullmatch(r"(?:due|cost)_(\d{1,7})", name)) else None


def gives_length(name: str | None) -> bool:
    return name is not None and (name.startswith("processing_time") or name in PACES)


def holds_words(name: str, kind: str = "jobs") -> bool:
    return (field := field_of(name, kind)) is not None and field.type in WORDS
