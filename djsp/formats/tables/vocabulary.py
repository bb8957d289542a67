"""The words that tables use. Names of columns have no spaces, and the most telling come first."""

import re
from collections.abc import Mapping
from typing import TypeAlias

Vocabulary: TypeAlias = Mapping[str, Mapping[str, tuple[int, int]]]
"""For each role, each name's rank. Of two columns, the one with the lower rank takes the role."""

_SUFFIXES = ("", "id", "no", "nr", "number", "num", "index", "idx", "code", "name", "type")
_GERMAN_SUFFIXES = tuple(joint + end for joint in ("", "s", "n", "e") for end in ("nr", "nummer"))
_CHINESE_SUFFIXES = ("号", "编号", "序号", "编码", "代码", "名称", "名")


def _named(*tiers: str) -> dict[str, tuple[int, int]]:
    """Words that may be followed by "id", "no", "name" and the like."""
    ranks: dict[str, tuple[int, int]] = {}
    for tier, words in enumerate(tiers):
        for word in words.split():
            for rank, suffix in enumerate(_SUFFIXES + _CHINESE_SUFFIXES + _GERMAN_SUFFIXES):
                ranks.setdefault(word + suffix, (tier, rank))
    return ranks


def _plain(*tiers: str) -> dict[str, tuple[int, int]]:
    return {word: (tier, 0) for tier, words in enumerate(tiers) for word in words.split()}


_ORDERS = "order productionorder shoporder 订单 生产订单 auftrag"
_WORK_ORDERS = "workorder wo 工单 arbeitsauftrag"
_PARTS = "part product item lot batch teil bauteil artikel produkt 零件 产品 批次"
_JOBS = (
    "job 工件 作业",
    "manufacturingorder mo fertigungsauftrag produktionsauftrag 制造订单 制造单",
    f"{_ORDERS} {_WORK_ORDERS}",
    f"jobs route 任务 {_PARTS}",
)
_STEPS = "operation op oper step 工序 工步 步骤 arbeitsgang vorgang"
_SEQUENCES = "sequence seq position pos 顺序 加工顺序"
_PLACES = (
    "positioninjob operationorder operationsequence operationseq oporder opsequence opseq "
    "steporder stepsequence taskorder tasksequence routeno routestep routingstep processstep "
    "工序顺序 工艺顺序"
)
_MACHINE = _named(
    "machine 机器 机床 加工机器 maschine",
    "workcenter workcentre workstation resource equipment arbeitsplatz 设备 加工设备 工作中心",
    "machines station equ mach mc subdivision department 工位 资源 机台",
)
_FACTORY = _named("factory plant 工厂 werk", "site facility 厂区 分厂")
_AS_PLANNED = "planned plan expected estimated soll vorgabe geplante erwartete 计划 预计 预期"
_PLANNED = " ".join(
    f"{kind}{time} {time}{kind}"
    for kind in _AS_PLANNED.split()
    for time in ("duration", "time", "dauer", "zeit", "工时", "时长", "时间")
)
_DURATION = _plain(
    "duration processingtime processtime proctime dur 加工时间 加工时长 工时 加工工时 dauer",
    "runtime operationtime optime tasktime machiningtime machinetime taskduration "
    "operationduration 处理时间 持续时间 工序时间 时长 耗时 bearbeitungszeit",
    "time pt processing 时间 用时 zeit",
    f"standardtime 标准工时 {_PLANNED}",
)
_START_TIMES = "starttime startdate startdatetime startsat begintime 开始时间 开工时间 开始时刻"
_END_TIMES = (
    "endtime enddate enddatetime endsat finishtime finishdate completiontime 结束时间 完工时间 "
    "完成时间 结束时刻"
)

CHOICE_HEADERS = _named("eligiblemachines candidatemachines 可选机器 可选机器集 可选设备")
PLANNED = _plain(_PLANNED)
WORK_ORDERS = _named(_WORK_ORDERS)
"""A job in some ERPs, and a step of one in others."""
PARTS = _named(
    f"{_ORDERS} {_PARTS} component subassembly article material sku variant drawing orderitem "
    "orderline salesorder customerorder workpiece partdescription itemdescription komponente "
    "baugruppe werkstück kundenauftrag los charge "
    "subjob assembly pièce pieza 部件 组件 物料 图号 工件 销售订单"
)
"""Where one of these changes within a job's rows, the rows may be several jobs."""
_STEP_WORDS = f"{_STEPS} {_WORK_ORDERS} task process activity arbeitsschritt tätigkeit"
STEP_NAMES = _plain(
    " ".join(
        word + suffix
        for word in _STEP_WORDS.split()
        for suffix in ("", "name", "description", "desc", "text", "code", "id", "名称", "名")
    )
)

INSTANCE: Vocabulary = {
    "job": _named(*_JOBS),
    "operation": _named(_PLACES, _SEQUENCES, _STEPS, "task process stage", "order"),
    "machine": {**dict.fromkeys(CHOICE_HEADERS, (3, 0)), **_MACHINE},
    "duration": _DURATION,
    "factory": _FACTORY,
    "release": _plain(
        "release releasetime releasedate released 释放时间 投放时间 下达时间 freigabe",
        "arrival arrivaltime arrivaldate earlieststart earlieststarttime earlieststartdate "
        "availablefrom notbefore 到达时间 最早开始时间 最早开工时间",
        "ready readytime readydate",
    ),
    "due": _plain(
        "due duedate duetime dueby 交货期 交期 交货日期 liefertermin",
        "deadline deliverydate 交付日期 交货时间 截止时间 截止日期",
    ),
    "delivery": _plain("delivery deliverytime 配送时间 运输时间 送货时间", "shippingtime shipping"),
    "factories": _plain(
        "allowedfactories allowedplants allowedsites allowedfactory eligiblefactories 可选工厂 "
        "允许工厂 可用工厂",
        "factories plants allowed",
    ),
    "operation_count": _plain("operationcount numberofoperations numoperations 工序数 工序数量"),
    "factory_count": _plain("factorycount numberoffactories numfactories 工厂数 工厂数量"),
    "all_factories": _plain("allfactories"),
    "all_machines": _plain("allmachines"),
    "time_unit": _plain("timeunit 时间单位"),
    "origin": _plain("timeorigin"),
}

SCHEDULE: Vocabulary = {
    "job": _named(*_JOBS, "task"),
    "operation": _named(_PLACES, _STEPS, "task"),
    "machine": _MACHINE,
    "factory": _FACTORY,
    "start": _plain("start begin starts 开始 开工 beginn", _START_TIMES, "from plannedstart"),
    "end": _plain("end finish ends stop completion 结束 完工 ende", _END_TIMES, "to plannedend"),
    "duration": {name: rank for name, rank in _DURATION.items() if rank[0] < 2},
    "start_time": _plain(_START_TIMES),
    "end_time": _plain(_END_TIMES),
    "pinned": _plain("pinned ispinned fixiert 固定 已固定"),
}

BY_FACTORY_WORDS = {
    "duration": r"duration|process(?:ing)?[ _]?time|time|dauer|(?:bearbeitungs)?zeit"
    r"|加工时间|加工时长|工时|时长|时间",
    "delivery": r"delivery[ _]?time|delivery|配送时间|运输时间",
}

PLACES = re.compile(
    r"^[a-z]$|^f ?\d+$|^[psw] ?[0-4]?\d$|\b(?:north|south|east|west|nord|süd|sued|ost)"
    r"|[厂东南西北]|车间|基地|\b(?:factory|plant|site|works|facility|shop|hall|unit|central|werk"
    r"|fabrik|standort|halle|mitte)(?:\b.|\d)|.\b(?:factory|plant|site|works|facility|werk)\b"
    r"|\b(?:berlin|hamburg|münchen|munich|köln|cologne|frankfurt|stuttgart|leipzig|dresden|bremen"
    r"|wien|vienna|zürich|london|leeds|manchester|birmingham|paris|lyon|madrid|milan|oslo|prague"
    r"|new york|chicago|detroit|boston|austin|dallas|houston|toronto|tokyo|beijing|shanghai"
    r"|shenzhen|suzhou|germany|poland|china|india|mexico|usa|uk)\b"
    r"|上海|深圳|天津|重庆|武汉|成都|[苏广杭常郑]州|无锡|宁波|青岛"
)
"""Words that show a header to name a factory."""
ACTIVITIES = re.compile(
    r"(?:ing|ung|tion|bly|ment)$|^(?:run|test|load|cut|work|machine|manual|best|worst|normal)"
    r"|^m ?\d|^(?:low|high|fast|slow|\d{4})$"
)
"""Words that a capital letter does not make a factory's name."""
OTHER_TIMES = re.compile(
    r"\b(?:actual|real|effective|spent|ist|tatsächlich|total|sum|gesamt|min|max|mean|avg|average"
    r"|st?d|variance|optimistic|pessimistic|planned|plan|est|estimated|expected|standard|idle|lead"
    r"|cycle|slack|start|finish|arrival|completion|delivery|date|stamp|window|before|per|address"
    r"|notes?|status|cost|durchlauf)(?:imum|e)?\b|^(?:end|new|old|units?|zone)$"
    r"|created|modified|updated|booked|confirmed|logged|gemeldet|实际|总|合计|最[小大]|单位"
)
"""Words beside "duration" or "time" that tell which time it is, not where it applies."""

NOTHING = {"", "-", "--", "–", "—", "/", "x", "×", "na", "n/a", "nan", "none", "null", "无"}
"""Stand for an empty cell in a column of times."""
DITTO = {"-", "--", "–", "—", "/", "?", '"', "''", "〃", "同上", "ditto", "dito", "dto."}
NO_MACHINE = (NOTHING - {"", "x"}) | {
    *("nil", "no", "n.a.", "not applicable", "empty", "blank", "false", "any", "tbd", "tba"),
    *("unassigned", "unknown", "kein", "keine", "ohne", "k.a.", "entfällt", "leer", "offen"),
    *(
        "没有",
        "空",
        "无设备",
        "无机器",
        "不需要",
        "无需设备",
        "待定",
        "なし",
        "нет",
        "n.a",
        "k. a.",
    ),
    *("aucun", "aucune", "ninguno", "ninguna", "nessuno", "nessuna", "geen"),
}
