"""The kinds of table that a shop is made of, and the names of their sheets."""

import re
from collections.abc import Mapping
from typing import NamedTuple

from .fields import FIELDS, INSTANCE, ORDER_HEADERS, Field, Vocabulary, named, tiers, vocabulary


class Kind(NamedTuple):
    """What a table may hold. An ERP's export is one of ours with that system's headers added."""

    name: str
    vocabulary: Vocabulary
    needs: tuple[str, ...] = ()
    unplanned: Mapping[str, str] = {}
    """Patterns for the keys of headers that djsp cannot plan with, and what a plan may then do."""
    ignored: str = ""
    """A pattern for the keys of headers that never change the plan, whatever they look like."""
    system: str = ""
    own_fields: Mapping[str, Field] = {}
    """The fields that only its system has."""
    unit: str | None = None
    """What its plain numbers of time count."""
    parent: tuple[str, ...] = ()
    """The fields that stand only on the first of a record's rows."""

    def field(self, name: str) -> Field:
        """Return the field of a column, such as "duration" for "duration:North"."""
        name = name.partition(":")[0]
        return self.own_fields.get(name) or FIELDS[name]


def _or_else(known: Vocabulary, **further: str) -> Vocabulary:
    """Add headers that count only where a field's own are absent."""
    return {
        field: {word: (100 + n, 0) for n, word in enumerate(further.get(field, "").split())}
        | dict(ranks)
        for field, ranks in known.items()
    }


_CLOSED_MACHINE = "put work where a machine is closed"
_LINKS = {name: FIELDS[name].headers for name in ("routing", "product")}

ROUTES = Kind("routes", INSTANCE, ("job", "machine"))
ORDERS = Kind(
    "orders",
    _or_else(
        vocabulary("job", "shop") | {"job": ORDER_HEADERS} | _LINKS,
        job="reference referenz name id nr no number demand 编号",
    ),
    ("job",),
)
JOBS = Kind("orders", vocabulary("job", "shop"), ("job",))
"""Further terms of the jobs that a table of routes names."""
FOR_EVERY_STEP: Vocabulary = {
    "operator": named("operator"),  # An order's "employee" or "assignee" may be who sold it.
    "needs": tiers("needs"),
    **{name: FIELDS[name].headers for name in ("tool", "max_wait", "no_wait")},
}
"""An order may state these once for all its steps."""
# A routing has no due date, and its weight is a mass.
ROUTINGS = Kind(
    "routings",
    _LINKS
    | {
        name: ranks
        for name, ranks in INSTANCE.items()
        if name not in ("job", "due", "hard_deadline", "weight")
    },
    ("machine",),
)
_COUNTS = "count number copies units quantity qty maximum aznor anzahl 数量"
_SHIFT_NAMES = "shifts shift schicht 班次"
_HOURS = (
    r"(start|end|from|to|open|close)(time|s|ing)?|von|bis|stunden.*|hours|.*shifts.*"
    r"|.*(hours|h)(per|a)?(day|week)"
)
_STATES = r".*(status|state|zustand|状态)|outof(order|service)|broken|down|defe[ck]t"
MACHINES = Kind(
    "machines",
    _or_else(
        vocabulary("machine"), machine="name id", machine_count=_COUNTS, calendar=_SHIFT_NAMES
    ),
    ("machine",),
    {_HOURS: _CLOSED_MACHINE, _STATES: "put work on a machine that is out of service"},
)
RESOURCES = Kind(
    "resources",
    _or_else(
        vocabulary("resource"),
        resource="equipment name id",
        machine_count=f"{_COUNTS} headcount capacity 人数",
        calendar=_SHIFT_NAMES,
    ),
    ("resource",),
    {
        f"{_HOURS}|{_STATES}|absen(t|ce)|sick": "count on a resource that is not there",
        "machines?|workcent(er|re)s?|maschinen?": "leave a machine without what it needs",
    },
)
SHIFTS = Kind(
    "shifts",
    _or_else(vocabulary("shift"), calendar="name"),
    ("shift_from", "shift_to"),
    {
        r"(start|starting|end|ending|from|to)date|date(from|to)|(valid|effective|gültig).*"
        r"|weeks?(type|no|number)?|woche|kw|value|.*(break|lunch|pause).*": _CLOSED_MACHINE
    },
)
CLOSED = Kind(
    "closed",
    vocabulary("closure"),
    ("closed_from",),
    {r".*(recur|repeat|every|annual|yearly|weekly|jährlich|wiederhol).*": _CLOSED_MACHINE},
)
ABSENCES = CLOSED._replace(
    vocabulary=_or_else(
        {name: ranks for name, ranks in CLOSED.vocabulary.items() if name != "machine"},
        resource="name who",
    ),
    needs=("closed_from", "resource"),
)
"""Closed periods that each name a resource, and so never close the whole shop."""
CHANGEOVERS = Kind(
    "changeovers", vocabulary("changeover"), ("to_family", "from_family", "changeover")
)
SETTINGS = Kind(
    "settings",
    {
        "origin": tiers(
            "origin timeorigin start planstart planningstart startdate currentdate "
            "planungsbeginn beginn 起点 开始时间"
        ),
        "time_unit": tiers("timeunit unit zeiteinheit einheit 时间单位 单位"),
        "time_zone": tiers("timezone zone zeitzone 时区"),
        "objective": tiers("objective goal ziel zielfunktion 目标"),
        "permutation": tiers("permutation"),
        "factories": tiers("factories plants factorycount numberoffactories werke 工厂"),
        "all_factories": tiers("allfactories"),
        "calendar": tiers("calendar defaultcalendar kalender 日历"),
        "format": tiers("format"),
    },
)
SHOP_KINDS = (SETTINGS, MACHINES, RESOURCES, SHIFTS, CLOSED, ABSENCES, CHANGEOVERS)
"""Those that may stand beside the routes, and are told by the names of their sheets."""

OWN_FORMAT = "djsp-workbook 1"
"""The setting by which a written workbook says that it states everything, and to the letter."""

_SHEETS = (
    (
        ORDERS,
        r"((work|sales|production|manufacturing|open|customer|shop) ?)?order( ?headers?)?"
        r"|demand|mrp production|afko|(fertigungs|produktions|kunden)?auftr(ä|ae|a)ge?"
        r"|(生产|制造|销售)?(订单|工单)",
    ),
    (
        ROUTINGS,
        r"routing|route|operation|bom( ?operation)?|bills? of materials?|work center usage"
        r"|mrp (routing( workcenter)?|bom)|plpo|afvc|arbeitspl(ä|ae|a)ne?|vorgänge|工艺路线|工序",
    ),
    (
        MACHINES,
        r"machine|work ?cent(er|re)|workstation|resource|equipment|mrp workcenter|crhd"
        r"|maschinen|arbeitspl(ä|ae|a)tze?|ressourcen|设备|机器|工作中心",
    ),
    (
        RESOURCES,
        r"operator|worker|employee|staff|personnel|people|crew|labou?r|tool|tooling|fixture"
        r"|mou?ld|die|operators? (and|&) tool|mitarbeiter|bediener|personal|werkzeuge?"
        r"|人员|员工|工人|模具",
    ),
    (ABSENCES, r"absence|vacation|leave|abwesenheit(en)?|urlaub|请假|休假"),
    (
        SHIFTS,
        r"roster|((operator|worker|staff) )?shift( ?(plan|pattern|time|schedule))?"
        r"|calendar|opening ?(hour|time)"
        r"|(resource )?work(ing)? ?(hour|time|detail)|resource calendar( attendance)?"
        r"|schicht(en|plan)|kalender|arbeitszeiten"
        r"|班次|排班|日历|工作时间",
    ),
    (
        CLOSED,
        r"closed( ?(time|period))?|(resource )?time ?off( detail)?|resource calendar leave"
        r"|((public|bank|company|plant|machine|planned) )?"
        r"(closure|holiday|down ?time|maintenance|shutdown)( ?(plan|schedule))?|geschlossen"
        r"|feiertage|stillstand|stillstände|betriebsferien|wartung|停机|停工|节?假日|假期",
    ),
    (SETTINGS, r"setting|parameter|einstellungen|设置|参数"),
)
CHANGEOVER_WORDS = re.compile(
    r"change[ -]?overs?(?: ?(?:times?|matrix|list))?|set[ -]?up ?(?:matri(?:x|ces)|rules?)"
    r"|(?:um)?rüstmatrix|umrüst\w*|(?:换型|换模|切换)(?:时间|矩阵)?"
    r"|(?P<vague>set[ -]?ups?(?: ?times?)?|rüstzeiten)",
    re.IGNORECASE,
)
# Odoo ends a file's name with the model's, people number their sheets, and browsers their copies.
_DECORATION = r"^\d+\W*|\(\w+(?:\.\w+)+\)|\(\d+\)|(?<=\W)\d{4}[-\d ]*$"


def plain_name(sheet: str) -> str:
    """Return the name of a sheet or a file in lower case, with single spaces and no numbers."""
    bare = re.sub(_DECORATION, "", sheet.replace("_", " "))
    return " ".join(re.split(r"[\s._-]+", bare)).strip().lower()


def may_list_resources(sheet: str) -> bool:
    """Whether a sheet of machines has a name under which operators and tools are listed too."""
    return re.match("ress?ource|equipment", plain_name(sheet)) is not None


def kind_named(sheet: str) -> Kind | None:
    """Return what a sheet or a file holds, to judge by its name."""
    if not (name := plain_name(sheet)):
        return None
    if CHANGEOVER_WORDS.search(name):
        return CHANGEOVERS
    fitting = (kind for kind, sign in _SHEETS if re.fullmatch(f"(?:{sign})s?(?: ?list)?", name))
    return next(fitting, None)
