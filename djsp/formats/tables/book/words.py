"""What the sheets and their columns are called. docs/workbook.md names the sources."""

import re

from ....model.calendars import WEEKDAYS
from ..vocabulary import INSTANCE, ORDER_NAMES, Vocabulary, named, plain, ranked

_SHEETS = {
    "orders": r"((work|sales|production|manufacturing|open|customer|shop) ?)?order( ?headers?)?"
    r"|demand|mrp production|afko|(fertigungs|produktions|kunden)?auftr(ä|ae|a)ge?"
    r"|(生产|制造|销售)?(订单|工单)",
    "routings": r"routing|route|operation|bom( ?operation)?|bills? of materials?|work center usage"
    r"|mrp (routing workcenter|bom)|plpo|afvc|arbeitspl(ä|ae|a)ne?|vorgänge|工艺路线|工序",
    "machines": r"machine|work ?cent(er|re)|workstation|resource|equipment|mrp workcenter|crhd"
    r"|maschinen|arbeitspl(ä|ae|a)tze?|ressourcen|设备|机器|工作中心",
    "shifts": r"shift( ?(plan|pattern))?|calendar( ?bucket)?|work(ing)? ?(hour|time|detail)"
    r"|opening ?hour|resource calendar( attendance)?|schicht(en|plan)|kalender|arbeitszeiten"
    r"|班次|排班|日历|工作时间",
    "closed": r"closed( ?(time|period))?|closure|(public )?holiday( ?list)?|time ?off|down ?time"
    r"|maintenance|shutdown|resource calendar leave|geschlossen|feiertage|stillstand|stillstände"
    r"|betriebsferien|wartung|停机|停工|节?假日|假期",
    "settings": r"setting|parameter|einstellungen|设置|参数",
}
# Odoo ends a file's name with the model's, and people number their sheets.
_DECORATION = re.compile(r"^\d+\W*|\(\w+(?:\.\w+)+\)|(?<=\W)\d{4}[-\d ]*$")
CHANGEOVER_WORDS = re.compile(
    r"change[ -]?overs?(?: ?(?:times?|matrix|list))?|set[ -]?up ?(?:matri(?:x|ces)|rules?)"
    r"|(?:um)?rüstmatrix|umrüst\w*|(?:换型|换模|切换)(?:时间|矩阵)?"
    r"|(?P<vague>set[ -]?ups?(?: ?times?)?|rüstzeiten)",
    re.IGNORECASE,
)


def sheet_kind(name: str) -> str | None:
    """What a sheet or a file holds, by its name."""
    if not name:
        return None
    text = " ".join(re.split(r"[\s._-]+", _DECORATION.sub("", name.replace("_", " ")))).strip()
    if CHANGEOVER_WORDS.search(text):
        return "changeovers"
    kinds = (kind for kind, sign in _SHEETS.items() if re.fullmatch(f"(?:{sign})s?", text.lower()))
    return next(kinds, None)


def _then(first: Vocabulary, role: str, words: str) -> dict[str, tuple[int, int]]:
    """The names of a role, and further ones that count only where those are absent."""
    return {word: (100 + rank, 0) for rank, word in enumerate(words.split())} | dict(first[role])


PRODUCT = named(
    "product produkt 产品",
    "item itemtomanufacture productionitem material matnr plnbez article artikel 物料",
    "part teil bauteil sku 零件 图号",
    "billofmaterialproduct productvariant producttemplate producttmpl",
)
ROUTING = named("routing route arbeitsplan 工艺路线", "bom billofmaterial billofmaterials plnnr")
_SHARED: Vocabulary = {
    "machine": INSTANCE["machine"],
    "factory": INSTANCE["factory"],
    "remark": ranked(
        "reason remark remarks note notes comment comments description grund bemerkung "
        "beschreibung bezeichnung 原因 备注 描述"
    ),
}
_CALENDAR = named(
    "calendar kalender 日历",
    "workinghours workingtime resourcecalendar resourcescalendar shiftplan shiftpattern shiftmodel "
    "schichtmodell schichtplan 工作日历",
    "available availablecalendar",
)
_FROM, _TO = "from von 从", "to until bis 到 至"

ORDERS: Vocabulary = {
    **INSTANCE,
    "job": _then(
        {"job": ORDER_NAMES}, "job", "reference referenz name id nr no number demand 编号"
    ),
}
MACHINES: Vocabulary = {
    **_SHARED,
    "machine": _then(INSTANCE, "machine", "name id"),
    "machine_count": _then(
        INSTANCE,
        "machine_count",
        "count number copies units quantity qty maximum productioncapacity jobcapacity aznor "
        "anzahl 数量",
    ),
    "calendar": _then({"calendar": _CALENDAR}, "calendar", "shifts shift schicht 班次"),
    "matrix": plain("setupmatrix"),
}
SHIFTS: Vocabulary = {
    **_SHARED,
    "calendar": _then({"calendar": _CALENDAR}, "calendar", "name"),
    "days": ranked(
        "days day weekdays weekday dayofweek date tage tag wochentag wochentage datum "
        "星期 工作日 日期"
    ),
    "shift_from": ranked(
        f"{_FROM} workfrom hourfrom starttime fromtime start beginn 开始时间 开始"
    ),
    "shift_to": ranked(f"{_TO} workto hourto endtime totime end ende 结束时间 结束"),
    "is_open": ranked("enabled dayperiod value"),
    **{
        day: plain(f"{day} {day}{rest}day")
        for day, rest in zip(WEEKDAYS, ("", "s", "nes", "rs", "", "ur", ""), strict=True)
    },
}
CLOSED: Vocabulary = {
    **_SHARED,
    "calendar": _CALENDAR,
    "closed_from": ranked(
        f"{_FROM} holidaydate datefrom startdate start starttime fromtime beginn date datum "
        "开始时间 开始日期 开始 日期"
    ),
    "closed_to": ranked(f"{_TO} dateto enddate end endtime totime ende 结束时间 结束日期 结束"),
}
CHANGEOVERS: Vocabulary = {
    "matrix": MACHINES["matrix"],
    "machine": _SHARED["machine"],
    "remark": _SHARED["remark"],
    "from_family": ranked(
        f"{_FROM} fromfamily fromproduct fromsetup fromjob fromitem previous predecessor before "
        "vorher vorgänger 前 前产品"
    ),
    "to_family": ranked(
        "to nach zu 到 至 tofamily toproduct tosetup tojob toitem next successor after nachher "
        "nachfolger 后 后产品"
    ),
    "changeover": ranked(
        "time changeovertime changeover duration setuptime setup minutes min hours zeit dauer "
        "umrüstzeit rüstzeit 时间 换型时间 切换时间 时长"
    ),
}
SETTINGS: Vocabulary = {
    "origin": plain(
        "origin timeorigin start planstart planningstart startdate currentdate planungsbeginn "
        "beginn 起点 开始时间"
    ),
    "time_unit": plain("timeunit unit zeiteinheit einheit 时间单位 单位"),
    "factories": plain("factories plants factorycount numberoffactories werke 工厂"),
    "all_factories": plain("allfactories"),
    "calendar": plain("calendar defaultcalendar kalender 日历"),
    "time_zone": plain("timezone zone zeitzone 时区"),
    "objective": plain("objective goal ziel zielfunktion 目标"),
    "format": plain("format"),
}
OWN_FORMAT = "djsp-workbook 1"
"""The setting by which a written workbook says that it states everything, and to the letter."""

BOOK_ROLES: Vocabulary = {
    role: names
    for vocabulary in ({"product": PRODUCT}, MACHINES, SHIFTS, CLOSED, CHANGEOVERS)
    for role, names in vocabulary.items()
    if role not in (*INSTANCE, *WEEKDAYS, "remark", "is_open", "matrix")
}
"""Those that --column may name, beyond a single table's."""

EVERY = {"*", "any", "all", "alle", "任意", "全部"}
"""Stand for every machine, or for every family."""
