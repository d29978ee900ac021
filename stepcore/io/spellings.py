"""The words that people use for columns, units and states."""

import unicodedata

from stepcore.io.patterns import lazy

# Spellings are lower case, without spaces, punctuation or accents. Those after the bar are vague: they
# give way to any other column for the same field, and among themselves the earlier wins.
JOB_COLUMNS = {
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
        priorityweight beta betaj betai gewicht gewichtung poids peso
        | importance priority prio prioritat priorite prioridad""",
    "earliness_weight": """earlinessweight earlyweight weightearliness earlinesscost earlinesspenalty
        earlinessunittimecost earlinessunitcost unitearlinesscost unitearlinesspenalty earlycost
        earlypenalty alpha alphaj alphai ew""",
    "cost": "cost stepcost kosten cout | penalty",
    "quantity": """quantity qty pcs pieces units orderquantity orderqty qtyordered lotsize batchsize menge
        stuckzahl anzahl quantite cantidad | count amount volume""",
    "time_each": "timeeach cycletime cycle unittime piecetime takttime stuckzeit taktzeit",
    "rate": "runrate productionrate throughput | rate speed output",
    "family": "family setupfamily productfamily setupgroup setupclass familie",
    "setup_time": "setuptime setup setupduration changeover changeovertime rustzeit",
    "after": "after predecessor pred dependson dependency dependencies prerequisite follows vorganger",
    "machine": """machine eligiblemachine allowedmachine maschine
        | machinename machineid machineno machinenumber workcenter workcentre workstation resource""",
    "rejection_cost": "rejectioncost rejectionpenalty outsourcingcost outsourcecost subcontractingcost",
    "pause": "pause canpause maypause pausable | resumable interruptible",
}
SCHEDULE_COLUMNS = {
    "job": JOB_COLUMNS["job"],
    "machine": "machine machineid machinenumber maschine | resource m",
    "machine_name": "machinename",
    "setup_start": "setupstart",
    "rejected": "rejected",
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
OTHER_UNITS = ("month", "months", "year", "years", "shift", "shifts", "workdays", "periods")
MASSES = ("kg", "g", "t", "lb", "lbs", "tons", "tonnes")
DISTANCES = ("mm", "cm", "m", "km", "in", "ft")

# The fields that hold names or words, not numbers.
TEXT_FIELDS = ("job", "family", "after", "machine", "pause")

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
        "machine": r"machine|maschine|resource|work ?cent|station|equipment|\b(line|cell|press|oven)\b|^m$",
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
FINISHED = lazy(
    r"done|closed|complete|completed|finished|shipped|delivered|dispatched|invoiced|cancell?ed|void|deleted"
    r"|(on )?hold|scrapped|clsd|teco|erledigt|fertig"
    r"|abgeschlossen|storniert|geliefert|termine|annule|terminado|cancelado"
)
MONTH = r"(?<![a-z])(jan|feb|m[aä]r|mrz|apr|ma[yi]|jun|jul|aug|sep|o[ck]t|nov|de[cz])"
_WEEKDAYS = ("mon monday", "tue tues tuesday", "wed wednesday", "thu thur thurs thursday", "fri friday")
WEEKDAYS = {
    name: day
    for day, names in enumerate((*_WEEKDAYS, "sat saturday", "sun sunday"))
    for name in names.split()
}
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
