"""The words that people use for units, states and topics, and how texts are compared."""

import re
import unicodedata
from typing import Any, cast


class _Lazy:
    def __init__(self, pattern: str, flags: int) -> None:
        self.pattern, self.flags = pattern, flags

    def __getattr__(self, name: str) -> Any:
        setattr(self, name, value := getattr(re.compile(self.pattern, self.flags), name))
        return value


def lazy(pattern: str, flags: int = 0) -> re.Pattern[str]:
    """A regular expression that costs nothing until it is used, as a small table needs few of them."""
    return cast("re.Pattern[str]", _Lazy(pattern, flags))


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
OTHER_UNITS = ("month", "months", "year", "years", "shift", "shifts", "workdays", "periods")
MASSES = ("kg", "g", "t", "lb", "lbs", "tons", "tonnes")
DISTANCES = ("mm", "cm", "m", "km", "in", "ft")

# Words that may stand beside the name of a time without changing it: Est. hours, Time required.
QUALIFIERS = lazy(
    r"\b(est|estimated?|planned|plan|expected|standard|budget(ed)?|quoted|approx|avg|average|total|required"
    r"|reqd?|needed|remaining|run|running|machine|machining|labou?r|work|job|production|prod|soll|of)\b"
)
# What a header that is not among the spellings may be about. The first that matches counts.
TOPICS = {
    topic: lazy(pattern)
    for topic, pattern in {
        "history": r"actual|spent|created|entered|booked|printed|modified|updated|shipped|delivered|invoice"
        r"|\bordered|order date|received|\bage\b|\blead\b"
        r"|\bwait(?!s? (for|on))|queue|slack|transit|overdue|\bflow",
        "setup_time": r"set ?-?up|change ?-?over|tool ?change|\brue?st|reglage|clean|wash|\bprep",
        "release_date": r"releas|arriv|\bready(?! by)|availab|material|earliest|\beta\b|freigab"
        r"|not (start )?before|start after|(parts|stock|goods) (in|due|date)",
        "after": r"predecess|success|\bdepend|preced|prereq"
        r"|\bafter\b|\bfollows?\b|blocked|waits? (for|on)|vorga",
        "rejection_cost": r"reject.* (cost|pen)|outsourc|subcontract|\boptional",
        "earliness_weight": r"earl(y|iness)|holding|storage",
        "weight": r"prior|\bprio\b|urgen|\brush|\brank|importan|penalt|\bfine\b|weight"
        r"|(late|delay|tard)\w* (fee|cost|charge)|cost of (delay|late)",
        "due_date": r"\bdue|promis|requir|\breqd?\b|\bneed|\bship|deliver|d[ie]spatch|target|request|\bwant"
        r"|commit|(finish|complete|done|ready) by|deadline|latest"
        r"|cut ?-?off|liefer|termin|fallig|entrega|livrai",
        "machine": r"machine|maschine|resource|work ?cent|station|equip|asset|\b(line|cell|press|oven)\b|^m$",
        "quantity": r"quantit|\bqty|\bpcs\b|pieces|menge",
        "calendar": r"calendar|\bshifts?\b|holiday|\bbreaks?\b|downtime|working (hours|days)|maintenance",
        "instance": r"^(instance|scenario|problem)\b",
        "plan": r"\b(start|begin|end|finish|completion|completed?|late|lateness|tardiness)\b",
    }.items()
}
ORDER_NUMBER = lazy(
    r"(wo|mo|so|po|ref|reference|ticket|sku|(\w+ )?(order|job))( ?(#|no|nr|num|number|id))?\W*"
)
DIMENSION = lazy(r"\b(width|height|depth|thickness|diameter|breite|hohe)\b")
TOTAL = r"totals?|sum|summe|gesamt(summe|ergebnis)?|totale|somme|suma|σ"
SUBTOTAL = r"sub[ -]?totals?|zwischensumme|sous[ -]total|ergebnis"
DONE = (
    r"done|closed|completed?|finished|shipped|delivered|dispatched|invoiced|clsd|teco|erledigt|fertig"
    r"|abgeschlossen|geliefert|termine|terminado"
)
FINISHED = lazy(rf"{DONE}|cancell?ed|void|deleted|(on )?hold|scrapped|storniert|annule|cancelado")
UNKNOWN = ("tbd", "tba", "tbc", "?", "??", "???", "open", "offen", "unknown")
MONTH = r"(?<![a-z])(jan|feb|m[aä]r|mrz|apr|ma[yi]|jun|jul|aug|sep|o[ck]t|nov|de[cz])"
_WEEKDAYS = ("mon monday", "tue tues tuesday", "wed wednesday", "thu thur thurs thursday", "fri friday")
_WEEKEND = ("sat saturday", "sun sunday")
WEEKDAYS = {name: day for day, names in enumerate(_WEEKDAYS + _WEEKEND) for name in names.split()}
EVERY = ("all", "any", "*", "alle")
YES = ("yes", "y", "true", "1", "x", "✓", "✔", "ja", "j", "oui", "si", "wahr")
NO = ("no", "n", "false", "0", "nein", "non", "falsch")


def folded(text: str) -> str:
    """The text in lower case and without accents."""
    letters = unicodedata.normalize("NFKD", text.casefold()).replace("α", "alpha").replace("β", "beta")
    return letters if letters.isascii() else "".join(c for c in letters if not unicodedata.combining(c))


def plain(text: object) -> str:
    """The text as it is compared: folded, and with single spaces."""
    return " ".join(folded(str(text)).split())


def key(text: str) -> str:
    return re.sub(r"[\W_]+", "", text)


def words(header: str) -> str:
    """A header in lower case, with spaces for underscores and between the words of camelCase."""
    return " ".join(folded(re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", header)).replace("_", " ").split())
