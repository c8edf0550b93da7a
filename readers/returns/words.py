"""The words of a table of field returns: headings by their role, and what a status says."""

import re
import unicodedata
from enum import Enum

from rotawatt.readers.headings import AMBIENT, heading

ROLES = (
    "hours",  # the age at the failure, or so far
    "status",  # failed or running
    "count",  # the channels in the row
    "failed",  # yes or no, or how many failed
    "running",  # yes or no, or how many more still run at that age
    "remaining",  # how many are left of all
    "at_risk",  # how many there were before the row's failures
    "failure_hours",  # a list of ages at failure
    "running_hours",  # a list of survivors' ages
    "entered",  # the age from which the channel was watched
    "failed_after",  # the age at which it was last seen sound
    "cause",  # what failed
    "temperature",  # at which it ran
    "serial",  # names a channel that may have many rows
    "installed",  # the date on which it began to run
    "failed_on",  # the date of its failure
    "ended",  # the date on which it was last seen
)
"""Those that a user may give to a column."""

_UNIT = r"(k ?)?(h|hrs?|hours?)|days?|weeks?|months?|years?|yrs|minutes"
_TIME = rf"({_UNIT}|times?|age)"
_HOW_MANY = r"(number|num|no|n|#|count|qty|quantity|total)"
_FAIL = r"(fail(s|ed|ures?)?|deaths?|dead|died|returns?|returned|broken|defective)"
_SURVIVE = (
    r"((right )?censor(ed|ings)|suspen(ded|sions?)|surviv(ed|ors?|ing)|(still )?(running|working)|alive|withdrawn)"
)
_THINGS = r"(units?|items?|channels?|modules?|devices?|parts?|supplies|psus?|samples?|events?|obs\w*|cases|systems?)"
_OF_RUNNING = r"(run|running|operating|operation|op|power ?on|powered|service|total|field|elapsed|usage|survival|test)"

# Besides `ROLES`, some that only the layout settles.
HEADINGS = {
    "failure_hours": rf"ttf|{_TIME} (to|at|of) fail(ure)?|fail(ure|ed)? {_TIME}|failed at",
    "running_hours": rf"(suspen(sion|ded)|(right )?censor(ed|ing)|survivors?'?s?) {_TIME}"
    rf"|{_TIME} ((to|at|of) suspension|without failure)|{_SURVIVE} at",
    "entered": rf"((delayed |late )?entry|entered|(left )?truncat(ed|ion)|tl|initial)( at| {_TIME})*"
    rf"|{_TIME} (at|on) (entry|start)( of \w+)?",
    "failed_after": rf"last (inspect(ed|ion)|seen (ok|good|working|sound)|good|ok)( {_TIME})*|previous inspection"
    rf"|failed after|(left|lower|xl)( bound| limit| end| {_TIME})*|interval start|{_TIME} left",
    "start": rf"(start|begin|from|tstart|time ?1|t0)( {_TIME})*|{_TIME} (from|start)",
    "end": rf"(end|stop|to|until|tstop|time ?2|t1|right|upper|xr|exit|failed by|(found|first) failed)"
    rf"( bound| limit| end| {_TIME})*|{_TIME} (to|right|(at )?(end|exit))( of \w+)?|interval end|state end time",
    "hours": rf"(({_OF_RUNNING}|event|inspection|readout) )*({_TIME}|life|lifetime|duration|runtime|uptime)"
    rf"( (in|on|of) (service|test|operation|use|field)| run| running| operated)?( (in )?({_UNIT}))?"
    r"|poh|smart 9 raw|t|x|наработка|часы|время|напрацювання|години",
    "status": r"((unit|event|failure|censoring) )?(status|state|event|outcome|result|condition|indicator)( flag| \d.*)?"
    r"|(event )?type|category|(state )?f ?(/|or) ?s|(event )?observed|e|delta|c|cens"
    r"|censor(ing)?( code| type| flag| indicator)?|статус|состояние|стан",
    "failed_count": rf"{_HOW_MANY}( of)? {_FAIL}|{_FAIL} ({_HOW_MANY}|{_THINGS})|{_THINGS} {_FAIL}|n event",
    "running_count": rf"{_HOW_MANY}( of)? {_SURVIVE}|{_SURVIVE} ({_HOW_MANY}|{_THINGS})|{_THINGS} {_SURVIVE}|n censor",
    "failed": rf"((is|has) )?{_FAIL}( flag)?|отказы?|відмова",
    "running": rf"(is )?{_SURVIVE}",
    "remaining": rf"(({_HOW_MANY}|{_THINGS}) )?remaining|({_HOW_MANY}|{_THINGS}) left",
    "at_risk": rf"(({_HOW_MANY}|{_THINGS}) )?(at )?risk|({_HOW_MANY}|{_THINGS}) (at start|entering)",
    "count": rf"({_HOW_MANY} (of )?)?{_THINGS}(?<=s)|(unit )?counts?|number|num|n|qty|quantity|freq(uency)?"
    r"|multiplicity|group size|number in (state|group)|pcs|количество|кол во|кількість",
    "cause": r"((failure|fail|fault|root) )?(cause|mode|mechanism|reason)( of failure)?|failure (type|code)|fault"
    r"|failed (part|component)|причина( отказа)?",
    "temperature": rf"((case|stress) )?({AMBIENT})",
    "serial": r"((unit|module|psu) )?(serial|s/?n)( (number|num|no|nr|#))?|(серийный|заводской) номер",
    "label": rf"({_THINGS} |asset |record |row )?(id|no|nr|#|№|name|tag|index)|{_THINGS}|row|unnamed: 0|№ п/п",
    "date": r".*\b(date|дата)\b.*",
}
DATES = {
    "failed_on": r"fail|return|rma|death|отказ",
    "installed": r"install|ship|commission|start|first|\bmin\b|\bin\b|deploy|from|sold|sale|purchas|deliver|ввод",
    "ended": r"\bend|last|\bmax\b|remov|\bout\b|stop|\bto\b|until|as of|report|retire|censor|today|current",
}


class Status(Enum):
    """What is known at the row's age. The value holds the words for it."""

    FAILED = (
        "f|fail|fails|failed|failure|faulty|dead|died|death|broken|defective|returned|event|exact|observed|uncensored"
        "|exact failure|отказ|отказал|відмова|відмовив"
    )
    FAILED_BY = "l|lc|left|left censored|found failed|discovery"
    FAILED_BETWEEN = "ic|interval|interval censored"
    RUNNING = (
        "s|c|rc|susp|suspended|suspension|censor|censored|right|right censored|running|still running|ok|good|working"
        "|operating|operational|active|in service|alive|survived|survivor|not failed|no failure|unfailed|pass|passed"
        "|работает|исправен|працює|справний"
    )
    RETIRED = "retired|decommissioned|withdrawn"

    @property
    def failed(self) -> bool:
        return self not in (Status.RUNNING, Status.RETIRED)


_STATUSES = {word: status for status in Status for word in status.value.split("|")}
_STATUSES |= dict.fromkeys(["failures", "returns", "отказы"], Status.FAILED)
_STATUSES |= dict.fromkeys(["suspensions", "survivors"], Status.RUNNING)
_YES = re.compile(r"1([.,]0+)?(e\+?0+)?|yes|y|true|x|да|истина|так")
_NO = re.compile(r"0([.,]0+)?(e\+?0+)?|no|n|false|нет|ложь|ні")


def keyword(cell: str) -> str:
    """`cell` in one spelling, whatever its case, spacing and punctuation."""
    return " ".join(re.findall(r"[^\W_]+", unicodedata.normalize("NFKC", cell).casefold()))


def status_of(cell: str) -> Status | None:
    """None if `cell` is no word for a status."""
    return _STATUSES.get(keyword(cell))


def flag_of(cell: str) -> bool | None:
    """None if `cell` says neither yes nor no."""
    text = heading(cell)
    return True if _YES.fullmatch(text) else False if _NO.fullmatch(text) else None


def coding(text: str, yes: Status) -> dict[str, Status] | None:
    """The codes that a heading such as "status (1 = running)" explains; None if it explains them in unknown words.

    `yes` is what the heading itself says of a channel, as in "failed (0 = yes)".
    """
    no = Status.RUNNING if yes.failed else Status.FAILED
    codes = {}
    legend = re.sub(r"^[^(\[]*[(\[]|^[^=:]*? (?=\d)|[)\]]", "", heading(text))
    for part in re.split(r"[,;/]| (?=\w+ ?=)", legend):
        sides = [side.strip() for side in re.split(r"[=:–]|(?<=\w) ?-(?= |(?<=\d-))| (?:if|for|is|means) ", part)]
        if len(sides) == 2:
            code, word = sorted(sides, key=lambda side: (not side.lstrip("-").isdigit(), len(side)))
            if (status := status_of(word) or {True: yes, False: no, None: None}[flag_of(word)]) is None:
                return None
            codes[code] = status
        elif re.search(r"\b[012]\b", part) and re.search(r"[^\W\d]{3}", part):
            return None
    return codes
