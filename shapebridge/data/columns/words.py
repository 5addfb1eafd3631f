"""What the names of columns, and the words in them, suggest. Python, R and files share this."""

import re
from collections.abc import Collection, Sequence
from unicodedata import normalize

from shapebridge._base import caution
from shapebridge.messages import Message, Terms

_FAILED = set("1 true yes y dead died death deceased failed failure fail event".split())
# The one list of labels that mean still working. Only a whole label has a meaning.
_SURVIVORS = {
    *"censored censor cens suspended alive living survived survivor surviving running working".split(),
    *"operating intact ok good unfailed unbroken".split(),
    *("right censored", "still alive", "still running", "still working", "in service"),
    *("not failed", "no failure", "no event", "no fault"),
}
# These often do, but may be outcomes in their own right. So they are asked about.
_OPEN = {
    *("end of study", "study end", "end of follow up", "lost", "lost to follow up", "ltfu"),
    *(
        "emigrated",
        "emigration",
        "moved",
        "transferred",
        "transferred out",
        "dropout",
        "dropped out",
    ),
    *("removed", "suspension", "completed", "administrative"),
}
_CENSORED = {"0", "false", "no", "n", "suspension", *_SURVIVORS}
YES_OR_NO = {"0", "1", "true", "false", "yes", "no", "y", "n", "t", "f"}
_NOTHING = {"", "na", "n/a", "nan", "nat", "null", "?", ".", "[not applicable]"}
MISSING = {*_NOTHING, "none", "*", "-", "--", "---", "----", "–", "—"}
# There is a value, but it is not known. So unlike an empty cell, these never mean still working.
WITHHELD = {"[not available]", "[unknown]", "[not evaluated]", "[discrepancy]"}
NOT_KNOWN = _NOTHING | WITHHELD
RELATIONS = (
    "arrhenius",
    "arrhenius-kelvin",
    "power",
    "exponential",
    "factor",
)  # of life to a stress
EFFECTS = ("linear", "smooth", "rises", "falls", "hump", "bathtub", "factor")  # of a covariate
MARKS_FAILURES = re.compile("event|fail|dead|death|died|status|observed")
_NEGATED = (
    rf"(not|never|without|n['’]t|(?<![a-z])(no|non|un))(\W|_|yet|an?)*({MARKS_FAILURES.pattern})"
)
MAY_MARK_SURVIVORS = re.compile(
    f"cens|cnsr|surviv|alive|living|suspen|running|working|free|{_NEGATED}"
)
# Narrower: a plain `cens` or `survival_status` often marks failures.
_MARKS_SURVIVORS = re.compile(f"(?<!un)(?<!not.)censored|cnsr|alive$|suspen|survived|{_NEGATED}")
_ID = re.compile(
    r"(?!.*(site|cent(re|er)|group|arm|study|trial|batch|lot|hospital|model|type|cohort|treat|"
    r"supplier|vendor|plant|operator|doctor|physician|surgeon|clinic))"
    r"(.*[ _.]id|(u?subj(ect)?|pat(ient)?|p|pt|person|unit|serial|asset|machine|"
    r"pump|engine|motor|vehicle|truck|aircraft|turbine|device|equipment|system|participant|animal|"
    r"compressor|vin)[ _.]?(id|no|number|name|#)?|id|no|number)"
)
_ORDINARY = re.compile(
    r"site|cent(re|er)|sex|gender|male|group|arm$|treat|trt|rx|batch|lot|hospital|clinic|model|"
    r"cohort|study|trial|region|country|stage|grade|note|comment|remark|^age|race|dose|temp|"
    r"supplier|vendor|plant|year|month|strat|colou?r|operator|shift|line|smok"
)
_NUMBERED = "site center centre inst hospital batch lot group arm cohort id".split()
_OUTCOME = re.compile(
    r"cause|reason|(?<![a-z])(modes?|cod)(?![a-z])|fail|fault|defect|outcome|status|event|death|cens"
)
COUNTS_IN_A_LOG = (
    "count counts n events quantity qty repairs failures replacements episodes".split()
)
_EVENTS = re.compile(r"dead|(?<![a-z])died|deceased|observed|alive|fustat|^(e|delta)$")
# A label with such a part is a reason to ask, and never gets a meaning from it.
_LIKE_A_SURVIVOR = re.compile(
    r"(right.)?cens|suspen|surviv|alive|living|running|working|in.service|operating|intact|"
    rf"lost|loss.to|prevent|planned|schedul|withdr|still|no.(fault|defect|cause|mode)|{_NEGATED}"
)
_STILL = re.compile("alive|still|(right.)?cens|surviv|running|working")
_CAUSES = Terms("`fit_causes`", "fit_causes()", "--cause")
ADVICE_ON_CAUSES = Message("Fit all the units together, with {causes}.", causes=_CAUSES)


# What a row of a log of recurrent events may be, besides a failure or a survivor.
_IN_A_LOG = {
    "event": "repair repaired replacement replaced report breakdown recurrence relapse episode",
    "end": "end ended",
    "start": "start installed",
    "death": "dead died death deceased scrapped retired",
}


def kinds_in_log(labels: Sequence[str]) -> list[str | None]:
    """Whether each label marks an "event", or a watch's "start", "end" or end by "death"; or None."""
    own = {x: kind for kind, spellings in _IN_A_LOG.items() for x in spellings.split()}
    usual = {True: "event", False: "end", None: None}
    return [
        own.get(word(x)) or usual[meaning]
        for x, meaning in zip(labels, meanings_of(labels), strict=True)
    ]


def word(cell: str) -> str:
    """An event's spelling as it is compared: "1.0" is "1", and "1:DECEASED" is "deceased"."""
    plain = re.sub(r"^\d:\s*(?=[a-z])", "", " ".join(normalize("NFC", cell).casefold().split()))
    return re.sub(r"^\+?0*(\d+)([.,]0+)?$", r"\1", plain)


def meanings(words: Sequence[str]) -> list[bool | None]:
    """Whether each of a column's distinct words means a failure; None where that is not known."""
    known = {**dict.fromkeys(_FAILED, True), **dict.fromkeys(_CENSORED, False)}
    # F is false beside T, but failed beside S or C.
    if "t" in words:
        known |= {"t": True, "f": False}
    elif {"s", "c"} & set(words):
        known |= {"f": True, "s": False, "c": False}
    return [known.get(_spaced_out(word)) for word in words]


def _spaced_out(word: str) -> str:
    return re.sub(r"(?<=[a-z])[_-](?=[a-z])", " ", word).replace("followup", "follow up")


def meanings_of(labels: Sequence[str]) -> list[bool | None]:
    """The same from the labels. In "1:PROGRESSION" the code decides, unless the word is at odds."""
    found = meanings(list(map(word, labels)))
    if not all(re.match(r"\s*[01]:", label) for label in labels):
        return found
    codes = [label.strip()[0] == "1" for label in labels]
    return found if any(x is (not code) for x, code in zip(found, codes, strict=True)) else [*codes]


def marks_survivors(name: object) -> bool:
    """Whether a column's name says that 1 or yes is for those who did not fail."""
    return isinstance(name, str) and bool(_MARKS_SURVIVORS.search(name.casefold()))


def choice_of(name: object, code: object) -> Terms:
    """How to say that one code of a column means failure."""
    name = name if isinstance(name, str) else "status"
    return Terms(f"`{name} == {code!r}`", f"Surv(time, {name} == {code!r})", f"--failed {code}")


def advice_on_codes(name: object, codes: Collection[float]) -> Message:
    """What to do with a numeric status that is not all 0 and 1."""
    zero, one, two = (choice_of(name, code) for code in range(3))
    if marks_survivors(name):
        if 0 in codes:
            return Message(
                "by its name it counts kinds of censoring, and 0 is the failure.",
                "If so, use {zero}.",
                zero=zero,
            )
        return Message(
            "by its name it may mark those who did not fail.", "Say which code is the failure."
        )
    if set(codes) <= {1, 2}:
        return Message("this looks like R's 1/2 coding.", "If 2 means failed, use {two}.", two=two)
    if all(code >= 0 and float(code).is_integer() for code in codes):
        return Message(
            "there are several codes.",
            "If they are competing risks, use {causes}; or for one cause's hazard, {one}. If 0 is "
            "the failure, as in a trial's CNSR, use {zero}.",
            causes=_CAUSES._replace(
                r=f"fit_causes() with Surv(time, factor({name or 'status'})), "
                "and the code for censoring as its first level"
            ),
            one=one,
            zero=zero,
        )
    return Message("use 1 for a failure and 0 for a censored time.")


def doubt_direction(name: object) -> None:
    """Warn if a column of 0 and 1 that is taken as failures is named for the others."""
    if marks_survivors(name):
        caution(
            Message(
                "In {name!r}, 1 is taken as {#a failure}, but that name often marks those who did "
                "not {#fail}.",
                "If 0 is the {#failure}, use {zero}; if 1 is, {one} says so.",
                name=name,
                zero=choice_of(name, 0),
                one=choice_of(name, 1),
            )
        )


def doubt_kinds_of_censoring(name: object) -> None:
    """Warn if the codes of such a column are taken as causes, with 0 as censored."""
    if marks_survivors(name):
        text = "In {name!r}, 0 is taken as censored, but by that name 0 is the {#failure}."
        remedy = "If so, there is only one cause: fit a curve to {zero}."
        caution(Message(text, remedy, name=name, zero=choice_of(name, 0)))


def may_be_outcome(name: object) -> bool:
    """Whether a column's name suggests that it says how a life ended."""
    return isinstance(name, str) and bool(_OUTCOME.search(_spaced(name)))


def may_mark_events(name: object) -> bool:
    """The same, with the names that only a column of few values makes likely."""
    return may_be_outcome(name) or (isinstance(name, str) and bool(_EVENTS.search(_spaced(name))))


def is_ordinary(name: object) -> bool:
    """Whether a column is named as a site, a sex, a treatment, a note or the like."""
    return isinstance(name, str) and bool(_ORDINARY.search(name.casefold().strip()))


def is_numbered(name: str) -> bool:
    """Whether a column is named as sites, batches or the like, which have numbers for labels."""
    return not set(parts_of(name)).isdisjoint(_NUMBERED)


def means_no_cause(word: str) -> bool:
    """Whether a word, among causes of failure, stands for a survivor."""
    return word in MISSING or word == "0" or _spaced_out(word) in _SURVIVORS


def is_often_survivor(word: str) -> bool:
    """The same, or a word for those who were lost or taken out, which a user may mean either way."""
    return means_no_cause(word) or _spaced_out(word) in _OPEN


def may_be_survivor(word: str) -> bool:
    """Whether a word is worth asking about, if the user has not said which mean still working."""
    return is_often_survivor(word) or word in WITHHELD or bool(_LIKE_A_SURVIVOR.match(word))


def doubt_causes(labels: Sequence[object]) -> None:
    """Warn of any that the user has left as causes, though they often mean still working."""
    spelt = {label: word(str(label)) for label in labels}
    if withheld := [x for x, w in spelt.items() if w in WITHHELD]:
        text = "Rows with {label!r} are taken as {#failures}."
        caution(Message(text, "If their fate is not known, leave them out.", label=withheld[0]))
    if likely := [x for x, w in spelt.items() if is_often_survivor(w) or _STILL.match(w)]:
        caution(
            Message(
                "These are taken as {#causes of failure}, but often mean still {#working}: {labels}.",
                "If they do, {how}.",
                labels=", ".join(repr(x or "a blank") for x in likely),
                how=Terms(
                    "add them to `censored`",
                    "join them to the first level",
                    "name each with --censored",
                ),
            )
        )


def parts_of(name: str) -> list[str]:
    """The words and numbers in a name, however they are joined."""
    return re.findall(r"[^\W\d_]+|\d+", _spaced(name))


def _spaced(name: str) -> str:
    return re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).casefold().strip()


def may_be_id(name: object) -> bool:
    """Whether a column's name suggests that it identifies units."""
    return isinstance(name, str) and bool(name) and bool(_ID.fullmatch(name.casefold().strip()))


def doubt_rows_are_units(name: str) -> None:
    """Warn that a column which looks like an id has repeated values."""
    caution(
        Message(
            "Column {name!r} looks like an id and has repeats, but each row is taken as a "
            "separate {#unit}. If they are related, such as two eyes, the limits ignore that.",
            "If they are periods in one {#unit}'s {#life}, use {option}.",
            name=name,
            option=Terms(f"id_col={name!r}", f"id = {name}", f"--id {name!r}"),
        )
    )
