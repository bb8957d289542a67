"""What a plan gets wrong without a column, sheet or field that is not read, by its name's words.

A name that djsp learns to read goes into the tables' vocabulary, and then no longer gets here.
"""

import re
from collections.abc import Collection

WRONG_UNIT = "count its times in the wrong unit"

# The first entry that fits is the one that is told.
_RISKS = {
    "double-book an operator": r"op[eé]ra(tor|teur|rio)|worker|employee|staff|^person"
    r"|labou?r|crew|technician|assign(ed to|ee)|skill"
    r"|bediener|arbeiter|werker|技工|操作[员工者人]|工人|员工|人员|班组",
    "double-book a tool": r"tool|fixture|mou?ld|\bjig|^die\b"
    r"|werkzeug|vorrichtung|[模刀夹]具|工装",
    "leave no time for changeovers": r"change ?over|famil[yi]|umrüst|wechsel|换[型模线产]|切换",
    "leave no time for setups": r"set ?up|\bprep(?!ared)|tear ?down|clean|r(ü|ue)st"
    r"|vorbereit|reinig|准备|调机|装夹",
    "use one machine where there are several": r"(machine|resource)s? ?(count|qty|quantity)"
    r"|(number|no|num)( of)? machines|^count$|copies|capacit|parallel"
    r"|anzahl.*maschinen|maschinen.*zahl|kapazit|台数|(机器|设备|机床)数|产能",
    "overlook machines that could do the work": r"alternat|\balt\b|ausweich|替代|备[选用]"
    r"|(backup|second|other|fallback|spare) machine|^(machine|maschine) ?[2-9]$|ersatzmasch",
    "double-book a second resource": r"^resource ?[2-9]$|(second|additional)\w* resource",
    "hold pieces that are already made": r"(qty|quantity) (produced|completed|finished|done|made)"
    r"|(produced|completed|finished|confirmed|remaining|open) (qty|quantity)|gutmenge|完工数量",
    "be far too short, if the times are for one piece": r"qty|quantit|cantidad|\bpiece|\bpcs?\b"
    r"|per unit|(lot|batch) ?size|^amount$|menge"
    r"|\bst(ü|ue)ck|\bstk|losgr|anzahl|数量|件数|批量|单件",
    "start work before what it depends on": r"\bpred|successor|preced|depend|\bafter\b|parent"
    r"|follows|prerequisite|\bbom\b|vorg(ä|ae)nger|nachfolger|abhängig|前[置序道]|紧[前后]|依赖",
    "start work too early": r"release|earliest|\bready|freigabe|frühest|最早"
    r"|\bstart( ?(date|termin|datum|after|from)|$)",
    "miss due dates without saying so": r"\bdue|deadline|promised|fällig|termin\b|lieferdatum"
    r"|(need|requir|ship|finish|complete)\w* (by|date)|^end date|交期|交货|截止",
    "put work where a machine is closed": r"shift|calendar|holiday|down ?time|maintenance"
    r"|availab|(working|opening) hours|closed|\bbreak|schicht|kalender|feiertag|wartung|pause"
    r"|verfügbar|班次|[排轮]班|日历|假[日期]|停机|维护",
    "leave no time for waiting or transport": r"\bwait|queue|\blag\b|\bmove|transport|transfer"
    r"|(cool|dry|cur)ing|travel|delivery ?time|liegezeit|warte|lieferzeit|等待|转运|运输",
    "keep the more important jobs waiting": r"\bprio|weight(?!.*\b(kg|g|t|lbs?)\b)|penalty|urgen"
    r"|优先|权重",
    WRONG_UNIT: r"^(time )?(units?|uom)$|^(zeit)?einheit$|^单位$",
    "take the shortest of several times": r"\bmax\w* (time|duration)|(time|duration) max",
    "hold work that is already done": r"remaining|progress|\bdone\b|^(completed|finished)$"
    r"|restzeit|erledigt|剩余|已完成",
}
# By a word of the harm: the role that could take such a column, and on what condition.
_REMEDIES = {
    "setups": ("setup_time", "it is the operation's setup time"),
    "several$": ("machine_count", "it counts identical machines"),
    "one piece": ("quantity", "it is the order's quantity"),
    "depends on": ("after", "it names jobs that must be complete first"),
    "too early": ("release", "it is the earliest start"),
    "due dates": ("due", "it is the due date"),
    "waiting or": ("wait", "it is time after the operation"),
    "important": ("weight", "a larger number is more important"),
}
_GAPS = re.compile(r"[\W_]+|(?<=[a-z])(?=[A-Z])")


def words(name: str) -> str:
    """ "setupTime_min" as "setup time min"."""
    return _GAPS.sub(" ", name[:200]).strip().lower()


def risk(*names: str) -> str | None:
    """What a plan may do if it ignores a column, sheet or field with the first such name."""
    texts = map(words, filter(None, names))
    return next((harm for t in texts for harm, sign in _RISKS.items() if re.search(sign, t)), None)


def remedy(harm: str, header: str, roles: Collection[str]) -> str:
    """A sentence that says how to have a column read, if one of `roles` could take it."""
    for sign, (role, condition) in _REMEDIES.items():
        if header and role in roles and re.search(sign, harm):
            return f" If {condition}, give {column_option(role, header)}."
    return ""


def column_option(role: str, header: str) -> str:
    """As a shell takes it."""
    if re.fullmatch(r"\w{1,40}", header):
        return f"--column {role}={header}"
    is_safe = header.isprintable() and re.fullmatch(r'[^"$`\\!]{1,60}', header)
    return f'--column "{role}={header}"' if is_safe else f"--column {role}=HEADER"


def unused(subject: str, harm: str | None) -> str:
    return f"{subject} is not used" + (f", so the plan may {harm}." if harm else ".")
