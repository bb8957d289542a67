"""The words that tables use. Names of columns have no spaces, and the most telling come first."""

import re
from collections.abc import Mapping
from typing import TypeAlias

Vocabulary: TypeAlias = Mapping[str, Mapping[str, tuple[int, int]]]
"""For each role, each name's rank. Of two columns, the one with the lower rank takes the role."""

_SUFFIXES = ("", "id", "no", "nr", "number", "num", "index", "idx", "code", "name", "type")
_GERMAN_SUFFIXES = tuple(joint + end for joint in ("", "s", "n", "e") for end in ("nr", "nummer"))
_CHINESE_SUFFIXES = ("号", "编号", "序号", "编码", "代码", "名称", "名")


def named(*tiers: str) -> dict[str, tuple[int, int]]:
    """Words that may be followed by "id", "no", "name" and the like."""
    ranks: dict[str, tuple[int, int]] = {}
    for tier, words in enumerate(tiers):
        for word in words.split():
            for rank, suffix in enumerate(_SUFFIXES + _CHINESE_SUFFIXES + _GERMAN_SUFFIXES):
                ranks.setdefault(word + suffix, (tier, rank))
    return ranks


def plain(*tiers: str) -> dict[str, tuple[int, int]]:
    return {word: (tier, 0) for tier, words in enumerate(tiers) for word in words.split()}


def ranked(words: str) -> dict[str, tuple[int, int]]:
    """Each word wins over those that follow it."""
    return plain(*words.split())


_ORDERS = "order productionorder shoporder 订单 生产订单 auftrag"
_WORK_ORDERS = "workorder wo 工单 arbeitsauftrag"
_PARTS = "part product item lot batch teil bauteil artikel produkt 零件 产品 批次"
_JOBS = (
    "job 工件 作业",
    "manufacturingorder mo fertigungsauftrag produktionsauftrag aufnr 制造订单 制造单",
    f"{_ORDERS} {_WORK_ORDERS}",
    f"jobs route 任务 {_PARTS}",
)
_STEPS = "operation op oper step 工序 工步 步骤 arbeitsgang vorgang"
_SEQUENCES = "sequence seq position pos 顺序 加工顺序"
_PLACES = (
    "positioninjob operationorder operationsequence operationseq oporder opsequence opseq "
    "steporder stepsequence taskorder tasksequence routeno routestep routingstep processstep "
    "工序顺序 工艺顺序 operationactivity"
)
_MACHINE = named(
    "machine 机器 机床 加工机器 maschine",
    "workcenter workcentre workstation resource equipment arbeitsplatz 设备 加工设备 工作中心",
    "machines station equ mach mc subdivision department 工位 资源 机台",
    "arbpl workctr 工作站",
)
_FACTORY = named("factory plant 工厂 werk", "site facility werks 厂区 分厂")
_AS_PLANNED = "planned plan expected estimated soll vorgabe geplante erwartete 计划 预计 预期"
_PLANNED = " ".join(
    f"{kind}{time} {time}{kind}"
    for kind in _AS_PLANNED.split()
    for time in ("duration", "time", "dauer", "zeit", "工时", "时长", "时间")
)
_DURATION = plain(
    "duration processingtime processtime proctime dur 加工时间 加工时长 工时 加工工时 dauer",
    "runtime operationtime optime tasktime machiningtime machinetime taskduration "
    "operationduration 处理时间 持续时间 工序时间 时长 耗时 bearbeitungszeit",
    "time pt processing 时间 用时 zeit",
    f"standardtime 标准工时 {_PLANNED}",
    "manualduration defaultduration timecyclemanual standarddauer maschinenzeit",
)
_START_TIMES = "starttime startdate startdatetime startsat begintime 开始时间 开工时间 开始时刻"
_END_TIMES = (
    "endtime enddate enddatetime endsat finishtime finishdate completiontime 结束时间 完工时间 "
    "完成时间 结束时刻"
)

CHOICE_HEADERS = named("eligiblemachines candidatemachines 可选机器 可选机器集 可选设备")
LATER_HEADERS = (
    "alternative",
    "wait",
    "step release",
    "pause",
    "family",
    "machine count",
    "weight",
    "after",
    "time zone",
    "objective",
)
"""Those that djsp writes, and its first release did not."""
PLANNED = plain(_PLANNED)
ORDER_NAMES = named(*_JOBS[:-1], "salesorder customerorder kundenauftrag 销售订单")
"""Those of a job's names that no product has."""
WORK_ORDERS = named(_WORK_ORDERS)
"""A job in some ERPs, and a step of one in others."""
PARTS = named(
    f"{_ORDERS} {_PARTS} component subassembly article material sku variant drawing orderitem "
    "orderline salesorder customerorder workpiece partdescription itemdescription komponente "
    "baugruppe werkstück kundenauftrag los charge "
    "subjob assembly pièce pieza 部件 组件 物料 图号 工件 销售订单"
)
"""Where one of these changes within a job's rows, the rows may be several jobs."""
_STEP_WORDS = f"{_STEPS} {_WORK_ORDERS} task process activity arbeitsschritt tätigkeit"
DESCRIPTIONS = plain(
    "description operationshorttext opshorttext shorttext ltxa1 bezeichnung beschreibung "
    "kurztext vorgangstext kurztextvorgang 描述 工序描述 工序内容"
)
STEP_NAMES = plain(
    " ".join(
        word + suffix
        for word in _STEP_WORDS.split()
        for suffix in ("", "name", "description", "desc", "text", "code", "id", "名称", "名")
    )
)

INSTANCE: Vocabulary = {
    "job": named(*_JOBS),
    "operation": named(_PLACES, _SEQUENCES, _STEPS, "task process stage", "order", "vornr"),
    "machine": {**dict.fromkeys(CHOICE_HEADERS, (3, 0)), **_MACHINE},
    "duration": _DURATION,
    "factory": _FACTORY,
    "release": plain(
        "release releasetime releasedate released 释放时间 投放时间 下达时间 freigabe",
        "arrival arrivaltime arrivaldate earlieststart earlieststarttime earlieststartdate "
        "availablefrom notbefore 到达时间 最早开始时间 最早开工时间",
        "ready readytime readydate",
    ),
    "due": plain(
        "due duedate duetime dueby 交货期 交期 交货日期 liefertermin",
        "deadline deliverydate 交付日期 交货时间 截止时间 截止日期",
        "expecteddeliverydate datedeadline basicfinishdate gltrp eckendtermin",
    ),
    "delivery": plain("delivery deliverytime 配送时间 运输时间 送货时间", "shippingtime shipping"),
    "factories": plain(
        "allowedfactories allowedplants allowedsites allowedfactory eligiblefactories 可选工厂 "
        "允许工厂 可用工厂",
        "factories plants allowed",
    ),
    "quantity": ranked(
        "quantity qty orderquantity orderqty quantitytoproduce qtytomanufacture productqty "
        "totalorderquantity targetquantity targetqty plannedqty plannedquantity gamng pieces pcs "
        "lotsize batchsize auftragsmenge menge stückzahl stueckzahl gesamtmenge sollmenge "
        "losgrösse 数量 订单数量 生产数量 计划数量 件数 批量"
    ),
    "setup_time": ranked(
        "setuptime setupduration setup preptime preparationtime rüstzeit ruestzeit rüstdauer "
        "rüsten 准备时间 准备工时 准结时间 调机时间 装夹时间 设置时间 vgw01"
    ),
    "piece_time": ranked(
        "timeperpiece timeperunit timeperpart runtimeperpiece runtimeperunit durationperunit "
        "durationper piecetime unittime unitruntime perpiece cycletime stückzeit stueckzeit "
        "einzelzeit zykluszeit 单件工时 单件时间 单件加工时间 每件时间 每件工时 单位工时 vgw02"
    ),
    "base_quantity": ranked("basequantity baseqty bmsch basismenge 基本数量 基准数量"),
    "wait": ranked(
        "wait waittime waitingtime waitafter waiting lag lagtime timelag postoptime posttime "
        "liegezeit wartezeit 等待时间 等待 静置时间"
    ),
    "weight": ranked(
        "weight jobweight orderweight tardinessweight priorityweight gewichtung gewicht 权重"
    ),
    "family": ranked(
        "family setupfamily changeoverfamily productfamily partfamily setupgroup familie "
        "rüstfamilie rüstgruppe produktfamilie teilefamilie 产品族 零件族 工件族 产品系列 族"
    ),
    "after": ranked(
        "after predecessor predecessors predecessorjob predecessorjobs predecessororder dependson "
        "dependencies prerequisite prerequisites blockedby vorgänger vorgaenger vorgängerauftrag "
        "前置订单 前置工单 前置工件 前置任务 紧前工件 紧前任务 紧前作业 前置"
    ),
    "machine_count": ranked(
        "machinecount numberofmachines noofmachines nummachines machinequantity machineqty "
        "parallelmachines anzahlmaschinen maschinenanzahl maschinenzahl 机器数量 设备数量 机床数量 "
        "机器数 设备数 设备台数 台数"
    ),
    "step_release": ranked(
        "steprelease stepreleasetime stepreleasedate operationrelease operationreleasetime "
        "operationreleasedate oprelease stepearlieststart operationearlieststart "
        "vorgangsfreigabe freigabevorgang 工序释放时间 工序最早开始时间 工序最早开工时间"
    ),
    "alternative": ranked(
        "alternative alternate alt isalternative alternativeno alternativ alternativvorgang "
        "替代 备选 替代工序 备选工序 是否替代"
    ),
    "pause": ranked("pause maypause canpause interruptible unterbrechbar 可中断 可暂停"),
    "operation_count": plain("operationcount numberofoperations numoperations 工序数 工序数量"),
    "factory_count": plain("factorycount numberoffactories numfactories 工厂数 工厂数量"),
    "all_factories": plain("allfactories"),
    "all_machines": plain("allmachines"),
    "time_unit": plain("timeunit 时间单位"),
    "origin": plain("timeorigin"),
    "time_zone": plain("timezone zeitzone 时区"),
    "objective": plain("objective"),
}

SCHEDULE: Vocabulary = {
    "job": named(*_JOBS, "task"),
    "operation": named(_PLACES, _STEPS, "task"),
    "machine": _MACHINE,
    "factory": _FACTORY,
    "start": plain("start begin starts 开始 开工 beginn", _START_TIMES, "from plannedstart"),
    "end": plain("end finish ends stop completion 结束 完工 ende", _END_TIMES, "to plannedend"),
    "duration": {name: rank for name, rank in _DURATION.items() if rank[0] < 2},
    "start_time": plain(_START_TIMES),
    "end_time": plain(_END_TIMES),
    "pinned": plain("pinned ispinned fixiert 固定 已固定"),
    "written_start": plain("startaswritten"),
    "written_end": plain("endaswritten"),
}

WORK = ("duration", "setup_time", "piece_time")
"""The roles that add up to an operation's time."""
LENGTHS = (*WORK, "wait", "changeover")
MOMENTS = ("release", "due", "step_release", "closed_from", "closed_to")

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
YES = {"yes", "y", "true", "1", "x", "✓", "ja", "j", "wahr", "是"}
NO = {"no", "n", "false", "0", "nein", "falsch", "否"}
PIECES = r"pieces?|pcs?|units?|parts?|items?|each|ea|nos|stk|st|stück|件|个"
DITTO = {"-", "--", "–", "—", "/", "?", '"', "''", "〃", "同上", "ditto", "dito", "dto."}
UNDECIDED = {"any", "tbd", "tba", "unassigned", "unknown", "offen", "待定", "false", "na", "×"}
"""A machine may be needed there, though none is named."""
NO_MACHINE = (NOTHING - {"", "x"}) | {
    *UNDECIDED,
    *("nil", "no", "n.a.", "not applicable", "empty", "blank"),
    *("kein", "keine", "ohne", "k.a.", "entfällt", "leer"),
    *("没有", "空", "无设备", "无机器", "不需要", "无需设备", "なし", "нет", "n.a", "k. a."),
    *("aucun", "aucune", "ninguno", "ninguna", "nessuno", "nessuna", "geen"),
}
