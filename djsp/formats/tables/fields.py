"""The one table of fields, and the table of headers that only look like one of them.

A field's row gives it its headers, its role under --column, the parser of its cells, the header
under which it is written, and an attribute of `records.Record`. A test holds docs/tables.md
against it. Headers are spelt here as `headers.header_key` spells them: without case or spaces.
"""

from collections.abc import Mapping
from typing import Literal, NamedTuple, TypeAlias

from ...model.calendars import WEEKDAYS
from ..unread import WRONG_UNIT

Ranks: TypeAlias = Mapping[str, tuple[int, int]]
"""Each header's rank. Of two columns, the one whose header has the lower rank takes the field."""
Vocabulary: TypeAlias = Mapping[str, Ranks]
"""The fields that one kind of table may have, in the order in which they take their columns."""

Type: TypeAlias = Literal[
    "text",  # Kept as it stands, for a later stage that knows the names that it may hold.
    "name",  # Text in which a dash or the like is no name.
    "job",
    "machines",  # One machine, a choice of several, or none.
    "needs",  # Resources, with counts and choices. Several columns of one field add up.
    "factories",
    "step",  # The number in "20", "O2" or "20 Milling".
    "number",
    "signed number",
    "percent",
    "flag",  # Yes or no.
    "mark",  # Anything but an empty cell or a no.
    "length",  # Of time, in the shop's unit.
    "earliest",  # A time or a date, of which one before the origin is 0.
    "moment",  # A time or a date. A day alone is its start.
    "deadline",  # A time or a date. A day alone is its end.
    "date",  # On the calendar, and not on the shop's clock.
    "days",
    "time of day",
    "hour",  # A time of day, where 6.3 is 06:18.
]
MOMENTS: tuple[Type, ...] = ("earliest", "moment", "deadline")
TIMES: tuple[Type, ...] = ("length", *MOMENTS)


class Field(NamedTuple):
    name: str
    levels: str
    """What it is said of, such as a job, step, machine, resource, shift, closure, shop or plan."""
    type: Type
    headers: Ranks
    spoken: str = ""
    """Its name in messages, where that is not its header."""
    written: str = ""

    @property
    def header(self) -> str:
        """The one under which djsp writes it."""
        return self.written or self.name.replace("_", " ")

    def __str__(self) -> str:
        return self.spoken or self.header


_SUFFIXES = (
    *("", "id", "no", "nr", "number", "num", "index", "idx", "code", "name", "type"),
    *("号", "编号", "序号", "编码", "代码", "名称", "名"),
    *(joint + end for joint in ("", "s", "n", "e") for end in ("nr", "nummer")),
)


def tiers(*groups: str) -> dict[str, tuple[int, int]]:
    """Rank headers by their group. Two columns from one group are in doubt."""
    return {word: (tier, 0) for tier, words in enumerate(groups) for word in words.split()}


def ranked(words: str) -> dict[str, tuple[int, int]]:
    """Rank each header above those that follow it."""
    return tiers(*words.split())


def named(*groups: str) -> dict[str, tuple[int, int]]:
    """Rank as `tiers` does, and let each header end in "id", "no", "name" or the like."""
    ranks: dict[str, tuple[int, int]] = {}
    for tier, words in enumerate(groups):
        for word in words.split():
            for rank, suffix in enumerate(_SUFFIXES):
                ranks.setdefault(word + suffix, (tier, rank))
    return ranks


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
_PLACES_IN_ROUTE = (
    "positioninjob operationorder operationsequence operationseq oporder opsequence opseq "
    "steporder stepsequence taskorder tasksequence routeno routestep routingstep processstep "
    "工序顺序 工艺顺序 operationactivity"
)
_AS_PLANNED = "planned plan expected estimated soll vorgabe geplante erwartete 计划 预计 预期"
_PLANNED = " ".join(
    f"{kind}{time} {time}{kind}"
    for kind in _AS_PLANNED.split()
    for time in ("duration", "time", "dauer", "zeit", "工时", "时长", "时间")
)
_START_TIMES = "starttime startdate startdatetime startsat begintime 开始时间 开工时间 开始时刻"
_END_TIMES = (
    "endtime enddate enddatetime endsat finishtime finishdate completiontime 结束时间 完工时间 "
    "完成时间 结束时刻"
)
_MARKS = (
    "deleted cancelled canceled void disabled archived onhold done complete completed finished "
    "closed shipped delivered loekz deletionflag deletionindicator löschkennzeichen "
    "löschvormerkung gelöscht storniert storno gesperrt erledigt fertig geliefert abgeschlossen"
)
_PEOPLE = (
    "operator worker employee person technician assignee assignedto assignedoperator bediener "
    "mitarbeiter werker opérateur operario 操作员 操作工 工人 员工 人员"
)
_CREWS = "operators workers employees people persons crew staff manpower personal"
_SKILLS = "skill skills qualification qualifications qualifikation 技能 工种"
_TOOLS = (
    "tool tools tooling requiredtool requiredtools werkzeug werkzeuge 刀具 工装",
    "fixture fixtures jig vorrichtung 夹具",
    "mould mold die 模具",
    "prt fhm fertigungshilfsmittel",
)
_FROM, _TO = "from von 从", "to until bis 到 至"

CHOICE_HEADERS = named("eligiblemachines candidatemachines 可选机器 可选机器集 可选设备")
PLANNED_TIMES = tiers(_PLANNED)
ORDER_HEADERS = named(*_JOBS[:-1], "salesorder customerorder kundenauftrag 销售订单")
"""Those of a job's headers that no product has."""
WORK_ORDER_HEADERS = named(_WORK_ORDERS)
"""A work order is a job in some ERPs, and a step of one in others."""
PART_HEADERS = named(
    f"{_ORDERS} {_PARTS} component subassembly article material sku variant drawing orderitem "
    "orderline salesorder customerorder workpiece partdescription itemdescription komponente "
    "baugruppe werkstück kundenauftrag los charge "
    "subjob assembly pièce pieza 部件 组件 物料 图号 工件 销售订单"
)
"""Where one of these changes within a job's rows, the rows may be several jobs."""
STEP_NAME_HEADERS = {
    word + suffix: (0, 0)
    for word in f"{_STEPS} {_WORK_ORDERS} task process activity arbeitsschritt tätigkeit".split()
    for suffix in ("", "name", "description", "desc", "text", "code", "id", "名称", "名")
}

# fmt: off
_FIELDS = (
    Field("job", "job plan", "job", named(*_JOBS)),
    Field("operation", "step plan", "step", named(
        _PLACES_IN_ROUTE, "sequence seq position pos 顺序 加工顺序", _STEPS, "task process stage",
        "order", "vornr"), "operation number"),
    Field("machine", "step machine shift closure changeover plan", "machines", {
        **dict.fromkeys(CHOICE_HEADERS, (3, 0)), **named(
        "machine 机器 机床 加工机器 maschine",
        "workcenter workcentre workstation resource equipment arbeitsplatz 设备 加工设备 工作中心",
        "machines station equ mach mc subdivision department 工位 资源 机台",
        "arbpl workctr 工作站")}),
    Field("duration", "step", "length", tiers(
        "duration processingtime processtime proctime dur 加工时间 加工时长 工时 加工工时 dauer",
        "runtime operationtime optime tasktime machiningtime machinetime taskduration "
        "operationduration 处理时间 持续时间 工序时间 时长 耗时 bearbeitungszeit",
        "time pt processing 时间 用时 zeit", f"standardtime 标准工时 {_PLANNED}",
        "manualduration defaultduration timecyclemanual standarddauer maschinenzeit")),
    Field("factory", "job step machine resource shift closure plan", "factories", named(
        "factory plant 工厂 werk", "site facility werks 厂区 分厂")),
    Field("release", "job", "earliest", tiers(
        "release releasetime releasedate released 释放时间 投放时间 下达时间 freigabe",
        "arrival arrivaltime arrivaldate earlieststart earlieststarttime earlieststartdate "
        "availablefrom notbefore 到达时间 最早开始时间 最早开工时间",
        "ready readytime readydate"), "release time"),
    Field("due", "job", "deadline", tiers(
        "due duedate duetime dueby 交货期 交期 交货日期 liefertermin",
        "deadline deliverydate frist 交付日期 交货时间 截止时间 截止日期",
        "expecteddeliverydate datedeadline basicfinishdate gltrp eckendtermin"), "due date"),
    Field("hard_deadline", "job", "deadline", tiers(
        "harddeadline harddue hardduedate mustfinishby mustendby mustshipby")),
    Field("delivery", "job", "length", tiers(
        "delivery deliverytime 配送时间 运输时间 送货时间", "shippingtime shipping"),
        "delivery time"),
    Field("factories", "job", "factories", tiers(
        "allowedfactories allowedplants allowedsites allowedfactory eligiblefactories 可选工厂 "
        "允许工厂 可用工厂", "factories plants allowed"), written="allowed factories"),
    Field("quantity", "job step", "number", ranked(
        "quantity qty orderquantity orderqty quantitytoproduce qtytomanufacture productqty "
        "qtyordered quantityordered orderedqty orderedquantity "
        "totalorderquantity targetquantity targetqty plannedqty plannedquantity gamng pieces pcs "
        "lotsize batchsize auftragsmenge menge stückzahl stueckzahl gesamtmenge sollmenge "
        "losgrösse 数量 订单数量 生产数量 计划数量 件数 批量")),
    Field("quantity_made", "job step", "number", ranked(
        "quantitymade qtymade quantityproduced qtyproduced producedquantity producedqty "
        "manufacturedqty manufacturedquantity quantitycompleted qtycompleted completedquantity "
        "completedqty quantitydone qtydone doneqty quantityfinished qtyfinished finishedquantity "
        "finishedqty confirmedqty confirmedquantity piecesdone piecesmade alreadymade produced "
        "made alreadyproduced goodpieces goodqty qtygood deliveredqty deliveredquantity "
        "qtydelivered gutmenge istmenge fertigmenge produziertemenge geliefertemenge gefertigt "
        "rückgemeldetemenge 完工数量 完成数量 已完成数量 已生产数量")),
    Field("quantity_left", "job step", "number", ranked(
        "quantityleft qtyleft quantityremaining qtyremaining remainingquantity remainingqty "
        "openquantity openqty qtyopen qtytogo outstandingqty qtyoutstanding restmenge offenemenge "
        "剩余数量")),
    Field("setup_time", "step machine", "length", ranked(
        "setuptime setupduration setup preptime preparationtime rüstzeit ruestzeit rüstdauer "
        "rüsten timeperorder timebeforeprod 准备时间 准备工时 准结时间 调机时间 装夹时间 "
        "设置时间")),
    Field("cleanup_time", "step machine", "length", ranked(
        "cleanuptime cleanup cleaningtime teardowntime teardown reinigungszeit abrüstzeit "
        "aufräumzeit timeafterprod 清理时间")),
    Field("piece_time", "step", "length", ranked(
        "timeperpiece timeperunit timeperpart runtimeperpiece runtimeperunit durationperunit "
        "durationper piecetime unittime unitruntime perpiece runperpiece timeeach cycletime "
        "timepercycle stückzeit stueckzeit einzelzeit zykluszeit 单件工时 单件时间 单件加工时间 "
        "每件时间 每件工时 单位工时"), written="time per piece"),
    Field("base_quantity", "step", "number", ranked(
        "basequantity baseqty bmsch basismenge 基本数量 基准数量")),
    Field("pieces_per_cycle", "step machine", "number", ranked(
        "piecespercycle partspercycle unitspercycle pcspercycle qtypercycle quantitypercycle "
        "capacitypercycle piecesperload cavities stückprozyklus kavitäten 模穴数")),
    Field("quantity_unit", "job step", "name", ranked(
        "quantityunit qtyunit orderunit unitofmeasure unitofmeasurement uom productuom stockuom um "
        "baseunit baseunitofmeasure basismengeneinheit unité unidad "
        "unit mengeneinheit masseinheit einheit me 计量单位 数量单位 单位"), "unit of measure"),
    Field("efficiency", "step machine", "percent", ranked(
        "efficiency timeefficiency efficiencyfactor efficiencypercent efficiencypct eff effizienz "
        "zeiteffizienz leistungsgrad wirkungsgrad zeitgrad 效率")),
    Field("wait", "step", "length", ranked(
        "wait waittime waitingtime minwait minimumwait minlag "
        "waitafter waiting lag lagtime timelag postoptime posttime "
        "liegezeit wartezeit 等待时间 等待 静置时间")),
    Field("max_wait", "step", "length", ranked(" ".join(
        f"{most}{wait}{time}" for most in ("max", "maximum", "longest")
        for wait in ("wait", "waiting", "lag", "timelag", "queue", "hold", "holding", "delay")
        for time in ("", "time", "after")) + " waitmax waitlimit maxliegezeit maximaleliegezeit "
        "maxwartezeit maximalewartezeit 最大等待时间 最长等待时间"), "longest wait"),
    Field("no_wait", "step", "flag", ranked("nowait zerowait")),
    Field("operator_count", "step", "number", ranked(
        "operatorcount numberofoperators noofoperators numoperators numberofworkers noofworkers "
        "numberofemployees headcount crewsize operatorsneeded operatorsrequired workersneeded "
        f"workersrequired anzahlmitarbeiter 人数 {_CREWS}"), "head count"),
    Field("operator", "step", "needs", {
        **dict.fromkeys(f"{_SKILLS} requiredskill skillrequired".split(), (0, 100)), **named(
        f"{_PEOPLE} {_CREWS} qualifiedoperators eligibleoperators qualifiedworkers "
        "eligibleworkers possibleoperators 可选工人", "helper secondoperator",
        *(f"operator{n} worker{n}" for n in range(1, 10)))}),
    Field("tool", "step", "needs", named(*_TOOLS, *(f"tool{n}" for n in range(1, 10)))),
    Field("needs", "step", "needs", tiers(
        "needs alsoneeds requires requiredresources resourcesneeded resourcesrequired",
        "secondresource secondaryresource additionalresource additionalresources extraresource "
        "auxiliaryresource resource2", *(f"resource{n}" for n in range(3, 10)))),
    Field("weight", "job", "number", ranked(
        "weight jobweight orderweight tardinessweight priorityweight gewichtung gewicht 权重")),
    Field("family", "job step", "name", ranked(
        "family setupfamily changeoverfamily productfamily partfamily setupgroup familie "
        "rüstfamilie rüstgruppe produktfamilie teilefamilie 产品族 零件族 工件族 产品系列 族")),
    Field("after", "job", "text", ranked(
        "after predecessor predecessors predecessorjob predecessorjobs predecessororder dependson "
        "dependencies prerequisite prerequisites blockedby vorgänger vorgaenger vorgängerauftrag "
        "前置订单 前置工单 前置工件 前置任务 紧前工件 紧前任务 紧前作业 前置")),
    Field("machine_count", "step machine resource", "number", ranked(
        "machinecount numberofmachines noofmachines nummachines machinequantity machineqty "
        "parallelmachines anzahlmaschinen maschinenanzahl maschinenzahl 机器数量 设备数量 机床数量 "
        "机器数 设备数 设备台数 台数")),
    Field("step_release", "step", "earliest", ranked(
        "steprelease stepreleasetime stepreleasedate operationrelease operationreleasetime "
        "operationreleasedate oprelease stepearlieststart operationearlieststart "
        "vorgangsfreigabe freigabevorgang 工序释放时间 工序最早开始时间 工序最早开工时间")),
    Field("alternative", "step", "mark", ranked(
        "alternative alternate alt isalternative alternativeno alternativ alternativvorgang "
        "替代 备选 替代工序 备选工序 是否替代")),
    Field("pause", "step", "flag", ranked(
        "pause maypause canpause interruptible unterbrechbar 可中断 可暂停")),
    Field("status", "job step", "text", ranked(
        "operationstatus opstatus stepstatus vorgangsstatus 工序状态 status state systemstatus "
        "currentstatus statuscode statustext stat stage phase zustand bearbeitungsstand statut "
        "sttxt état estado stato 状态")),
    Field("order_status", "job", "text", ranked(
        "orderstatus orderstate jobstatus workorderstatus wostatus mostatus productionstatus "
        "prodstatus auftragsstatus 订单状态 工单状态 status 状态")),
    Field("active", "job step machine resource shift", "flag", ranked(
        "active isactive enabled aktiv 启用")),
    Field("deleted", "job step machine resource", "mark",
        ranked(f"{_MARKS} is{' is'.join(_MARKS.split())}")),
    Field("operation_count", "job", "text", tiers(
        "operationcount numberofoperations numoperations 工序数 工序数量")),
    Field("product", "", "name", named(
        "product produkt 产品",
        "item itemtomanufacture productionitem material matnr plnbez article artikel 物料",
        "part teil bauteil sku 零件 图号",
        "billofmaterialproduct productvariant producttemplate producttmpl")),
    Field("routing", "", "text", named(
        "routing route arbeitsplan 工艺路线",
        "bom billofmaterial billofmaterials stückliste plnnr")),
    Field("step_name", "", "text", STEP_NAME_HEADERS | dict.fromkeys(tiers(
        "description operationshorttext opshorttext shorttext ltxa1 bezeichnung beschreibung "
        "kurztext vorgangstext kurztextvorgang 描述 工序描述 工序内容"), (1, 0))),

    Field("factory_count", "shop", "text", tiers(
        "factorycount numberoffactories numfactories 工厂数 工厂数量")),
    Field("all_factories", "shop", "text", tiers("allfactories")),
    Field("all_machines", "shop", "text", tiers("allmachines")),
    Field("time_unit", "shop", "text", tiers("timeunit 时间单位")),
    Field("origin", "shop", "text", tiers("timeorigin"), written="time origin"),
    Field("time_zone", "shop", "text", tiers("timezone zeitzone 时区")),
    Field("objective", "shop", "text", tiers("objective")),
    Field("permutation", "shop", "text", tiers("permutation")),

    Field("resource", "resource shift closure", "text", named(
        _PEOPLE, " ".join(_TOOLS), "resource ressource 资源")),
    Field("skills", "resource", "text", ranked(f"{_SKILLS} role roles trade group pool")),
    Field("calendar", "machine resource shift closure", "name", named(
        "calendar kalender 日历",
        "workinghours workingtime resourcecalendar resourcescalendar shiftplan shiftpattern "
        "shiftmodel schichtmodell schichtplan 工作日历", "available availablecalendar")),
    Field("days", "shift", "days", ranked(
        "days day weekdays weekday dayofweek date tage tag wochentag wochentage datum "
        "星期 工作日 日期")),
    Field("shift_from", "shift", "time of day", ranked(
        f"{_FROM} workfrom hourfrom starttime fromtime start beginn 开始时间 开始")),
    Field("shift_to", "shift", "time of day", ranked(
        f"{_TO} workto hourto endtime totime end ende 结束时间 结束")),
    *(Field(day, "shift", "flag", tiers(f"{day} {day}{rest}day"))
      for day, rest in zip(WEEKDAYS, ("", "s", "nes", "rs", "", "ur", ""), strict=True)),
    Field("closed_from", "closure", "moment", ranked(
        f"{_FROM} holidaydate datefrom startdate start starttime fromtime beginn date datum "
        "开始时间 开始日期 开始 日期"), "closed period's start"),
    Field("closed_to", "closure", "deadline", ranked(
        f"{_TO} dateto enddate end endtime totime ende 结束时间 结束日期 结束"),
        "closed period's end"),
    Field("from_family", "changeover", "text", ranked(
        f"{_FROM} fromfamily fromproduct fromsetup fromjob fromitem previous predecessor before "
        "vorher vorgänger 前 前产品")),
    Field("to_family", "changeover", "text", ranked(
        "to nach zu 到 至 tofamily toproduct tosetup tojob toitem next successor after nachher "
        "nachfolger 后 后产品")),
    Field("changeover", "changeover", "length", ranked(
        "time changeovertime changeover duration setuptime setup minutes min hours zeit dauer "
        "umrüstzeit rüstzeit 时间 换型时间 切换时间 时长")),
    Field("remark", "machine resource shift closure changeover", "text", ranked(
        "reason remark remarks note notes comment comments description grund bemerkung "
        "beschreibung bezeichnung 原因 备注 描述")),

    Field("start", "plan", "moment", tiers(
        "start begin starts 开始 开工 beginn", _START_TIMES, "from plannedstart")),
    Field("end", "plan", "moment", tiers(
        "end finish ends stop completion 结束 完工 ende", _END_TIMES, "to plannedend")),
    Field("start_time", "plan", "moment", tiers(_START_TIMES)),
    Field("end_time", "plan", "moment", tiers(_END_TIMES)),
    Field("resources", "plan", "text", tiers("resources resourcesheld")),
    Field("pinned", "plan", "flag", tiers("pinned ispinned fixiert 固定 已固定")),
    Field("begun", "plan", "flag", tiers("begun")),
    Field("plan_state", "plan", "text", tiers("planstate")),
    Field("written_start", "plan", "text", tiers("startaswritten")),
    Field("written_end", "plan", "text", tiers("endaswritten")),

    Field("step", "report", "text", tiers("step stepno stepnr stepnumber stepnum routingstep")),
    Field("done", "report", "flag", tiers("done isdone complete erledigt fertig 完成 已完成")),
)
# fmt: on
FIELDS = {field.name: field for field in _FIELDS}
BY_FACTORY = ("duration", "delivery")
"""These may have a column for each factory, which is spelt "duration:North"."""
NEEDS = ("operator_count", "operator", "tool", "needs")
"""These say what a step holds beside its machine."""


def vocabulary(*levels: str) -> dict[str, Ranks]:
    """Return the headers of the fields that are said of one of these levels."""
    return {f.name: f.headers for f in _FIELDS if not set(levels).isdisjoint(f.levels.split())}


INSTANCE: Vocabulary = vocabulary("job", "step", "shop")
SCHEDULE: Vocabulary = vocabulary("plan") | {
    "job": named(*_JOBS, "task"),
    "operation": named(_PLACES_IN_ROUTE, _STEPS, "task"),
    "duration": {name: rank for name, rank in INSTANCE["duration"].items() if rank[0] < 2},
    "family": tiers("family"),
    "objective": tiers("objective"),
}


class Lookalike(NamedTuple):
    """What a column, sheet or field that is not read may be, to judge by the words of its name."""

    field: str
    """The field that would read it. Some, such as "blocking", are not in the table."""
    sign: str
    harm: str
    """What a plan may do without it."""
    binds: bool = True
    """Whether it decides if a plan can be carried out. A table is then refused."""
    condition: str = ""
    """When `field` is right for it. Without one, no advice is given."""


# The first row that fits is the one that is told.
# fmt: off
LOOKALIKES = (
    Lookalike("operator",
        r"^(last|actual|previous|letzter) (operator|worker|bediener)"
        r"|(operator|worker) (last|actual)",
        "double-book an operator, if that is more than a record", binds=False),
    Lookalike("operator",
        r"op[eé]ra(tor|teur|rio)|worker|employee|staff|^person|labou?r(?!.*(cost|rate))|crew"
        r"|technician|assign(ed to|ee)|skill|man ?power|head ?count|^(people|men)\b|bediener"
        r"|(?<!be)arbeiter|werker|技工|操作[员工者人]|工人|员工|人员|班组",
        "double-book an operator", condition="each step needs those that it names"),
    Lookalike("tool", r"tool|fixture|mou?ld|\bjig|^die\b|werkzeug|vorrichtung|[模刀夹]具|工装"
        r"|hilfsmittel|^(prt|fhm)$",
        "double-book a tool", condition="each step holds those that it names"),
    Lookalike("needs",
        r"^(resource|machine|maschine|work cent\w+) ?[2-9]$|^(also )?(needs|requires|uses)$"
        r"|(second|2nd|additional|extra|aux)\w* (resource|machine|work cent)|together|at once"
        r"|simultan|(machine|resource)s (needed|required)|required resource|^crane$"
        r"|(zweite|weitere|zusatz) ?(maschine|ressource)",
        "double-book a second resource", condition="each step holds those that it names"),
    Lookalike("max_wait",
        r"(max\w*|longest) ?(wait|lag|delay|queue|idle|gap|hold|liege|warte)|(wait|lag)\w* max"
        r"|(no|zero) ?wait|\bwithin\b|(queue|wait|time) limit|(shelf|pot) life|最[大长]等待",
        "let a job wait too long", condition="it is the longest wait after the operation"),
    Lookalike("hard_deadline", r"hard (deadline|due)|must (finish|end|ship)|latest (end|finish)",
        "miss a deadline that must be kept", condition="the job must be complete by then"),
    Lookalike("blocking",
        r"^block(s|ed)?$|blocking|blockier|no (\w+ )?(buffer|storage)|^buffer( size| cap\w*)?$"
        r"|^(holds|blocks|keeps|occupies) |hold (the )?machine|阻塞"
        r"|(stay|remain|wait)s? (on|in) (the )?(machine|tank)",
        "use a machine that the job before still holds"),
    Lookalike("transfer_batch",
        r"(transfer|move) (batch|lot|q|size)|overlap|send ?ahead|sub ?lot|streaming|^split"
        r"|(batch|lot) transfer|transport ?(batch|lo[st]|q|menge)|weitergabe|überlapp|转移批量",
        "take longer than needed, since lots do not overlap", binds=False),
    Lookalike("rate",
        r"^(?!.*(cost|price|kosten|eur|usd)).*(pcs|pieces|parts|units|output|stück|stk) "
        r"(per |pro )?(h|hr|hour|min|minute|shift|std|stunde)\b|throughput",
        "take the wrong time for the pieces"),
    Lookalike("multiplier", r"multipl|^(passes|repeats)$|pack size|per (box|pack|carton)"
        r"|(pcs|pieces) per unit|conversion factor|umrechnung",
        "take the times for the wrong number of pieces"),
    Lookalike("scrap", r"scrap|^yield|ausschuss|废品率", "make too few pieces"),
    Lookalike("family", r"famil[yi]", "leave no time for changeovers", binds=False),
    Lookalike("changeover", r"change ?over|umrüst|wechsel|换[型模线产]|切换",
        "leave no time for changeovers"),
    Lookalike("cleanup_time", r"tear ?down|cool ?down|clean|reinig|abrüst|清[理洗]"
        r"|wash ?(down|up)|^cip$|^unload(ing)?$",
        "leave no time for setups", condition="it follows the operation on its machine"),
    Lookalike("setup_time", r"set ?up|\bprep(?!ared)|warm ?up|r(ü|ue)st|vorbereit|准备|调机|装夹"
        r"|make ?ready|^s u$|^tr$|^loading$|einricht|anfahr|réglage",
        "leave no time for setups", condition="it is the operation's setup time"),
    Lookalike("efficiency",
        r"eff?i[cz]ien|\boee\b|(?<!spindle )(?<!cutting )speed|\bperf(ormance)?\b|productivity"
        r"|utili[sz]ation|uptime|time factor|nutzung(sgrad|$)|auslastung|rendement|效率|稼动率",
        "count on machines that are faster than they are",
        condition="it is the share of the full speed"),
    Lookalike("duration",
        r"(time|duration|zeit|minutes|hours) (per|pro|je) (batch|load|run|charge)",
        "be too short, if that time comes on top", condition="an order is one batch"),
    Lookalike("pieces_per_cycle",
        r"(per|pro|je) (cycle|batch|load|run|shot|zyklus)|cavit|(lot|batch) ?size|max batch|losgr"
        r"|^nutzen$|批量",
        "take the wrong number of cycles", condition="the time per piece is for so many at once"),
    Lookalike("machine_count",
        r"(machine|resource)s? ?(count|qty|quantity)|(number|no|num)( of)? machines|^count$|copies"
        r"|anzahl.*maschinen|maschinen.*zahl|台数|(机器|设备|机床)数",
        "use one machine where there are several", False, "it counts identical machines"),
    Lookalike("capacity", r"capacit|parallel|kapazit|产能",
        "use one machine where there are several, or make one piece at a time", binds=False),
    Lookalike("alternative",
        r"alternat|\balt\b|ausweich|替代|备[选用]|(backup|other|fallback|spare) machine|ersatzm",
        "overlook machines that could do the work", binds=False),
    Lookalike("quantity_made",
        r"(qty|quantity|pieces|pcs|units) "
        r".*(produced|complete|finished|done|made|delivered|shipped)"
        r"|(produced|complete|finished|good|delivered|shipped|received)\w* "
        r"(qty|quantity|pieces|pcs|units)|入库数",
        "hold pieces that are already made", condition="it counts those"),
    Lookalike("status",
        r"remaining|progress|\bdone\b|^(completed?|finished|closed|on hold|hold)$|percent complete"
        r"|^(outstanding|balance)$|cancel|^actual (end|finish)|(finish|complet)ed (on|at)"
        r"|^date (finish|complet)ed|restzeit|erledigt|剩余|已完成|是否完成|storn"
        r"|^(rest|left|to go)$"
        r"|^(shipped|delivered)( on| at)?$|^(fertig|geliefert)( am)?$"
        r"|^(open|offen|include|exclude|skip|locked|hold reason)$",
        "hold work that is already done"),
    Lookalike("quantity",
        r"qty|quantit|cantidad|\bpiece|\bpcs?\b|per unit|^amount$|menge|\bst(ü|ue)ck(?!liste)"
        r"|\bstk|anzahl|数量|件数|单件",
        "be far too short, if the times are for one piece", False, "it is the order's quantity"),
    Lookalike("after",
        r"\bpred|preced|depend|\bafter\b|follows|prerequisite|vorg(ä|ae)nger|abhängig|前[置序道]"
        r"|紧前|依赖", "start work before what it depends on",
        condition="it names jobs that must be complete first"),
    Lookalike("before", r"successor|parent(?! (company|customer))|nachfolger|紧后",
        "start work before what it depends on"),
    Lookalike("release",
        r"release(?!d by)|earliest|\bready|freigabe|frühest|最早|start (after|from)"
        r"|material\w* (date|avail|arriv)", "start work too early",
        condition="it is the earliest start"),
    Lookalike("release", r"\bstart( ?(date|termin|datum)|$)|scheduled date", "start work too early",
        False, "it is the earliest start, and not that of an old plan"),
    Lookalike("due",
        r"\bdue|deadline|promised|fällig|termin\b|lieferdatum|^end date|交期|交货|截止"
        r"|(need|requir|ship|finish|complete)\w* (by|date)",
        "miss due dates without saying so", False, "it is the due date"),
    Lookalike("calendar",
        r"calendar|holiday|down ?time|(?<!last )maintenance|availab"
        r"|(working|opening) (hour|time)|closed"
        r"|\bbreaks?\b|kalender|feiertag|wartung|pause|verfügbar|日历|假[日期]|停机|维护"
        r"|(days?|time) off|outage|ferien|urlaub",
        "put work where a machine is closed"),
    # Beside a step, this is most often the shift in an old plan.
    Lookalike("calendar", r"shift|schicht|班次|[排轮]班", "put work where a machine is closed",
        binds=False),
    # An ERP keeps these two as allowances for its own rough plan.
    Lookalike("wait", r"queue|\bmove", "leave no time for waiting or transport", False,
        "it is time after the operation"),
    Lookalike("wait",
        r"\bwait|\blag\b|transport|transfer time|(cool|dry|cur)ing|travel|liegezeit|warte"
        r"|trock(en|n)|kühlzeit|aushärt|等待|转运|运输", "leave no time for waiting or transport",
        condition="it is time after the operation"),
    Lookalike("delivery", r"delivery ?time|lieferzeit", "leave no time for waiting or transport",
        condition="it is the time from the last end to completion"),
    Lookalike("weight", r"\bprio|weight(?!.*\b(kg|g|t|lbs?)\b)|penalty|urgen|优先|权重",
        "keep the more important jobs waiting", False, "a larger number is more important"),
    Lookalike("setup_time", r"^(fixed|handling|inspection|dwell|load( unload)?)$|nebenzeit"
        r"|(prüf|zusatz|verteil)zeit",
        "be too short, if that time comes on top", condition="it counts once on top"),
    Lookalike("validity", r"^(valid|effective) (to|until)|gültig bis|expir",
        "hold what is no longer valid", binds=False),
    Lookalike("unit", r"^(time )?(units?|uom)$|^(zeit)?einheit$|^单位$", WRONG_UNIT, binds=False),
    Lookalike("duration", r"\bmax\w* (time|duration)|(time|duration) max",
        "take the shortest of several times", binds=False),
)
# fmt: on
