"""The usual names of columns, without spaces, the most telling first."""

from collections.abc import Mapping
from typing import TypeAlias

Vocabulary: TypeAlias = Mapping[str, Mapping[str, tuple[int, int]]]
"""For each role, each name's rank. Of two columns, the one with the lower rank takes the role."""

_SUFFIXES = ("", "id", "no", "nr", "number", "num", "index", "idx", "code", "name", "type")
_CHINESE_SUFFIXES = ("号", "编号", "序号", "编码", "代码", "名称", "名")


def _named(*tiers: str) -> dict[str, tuple[int, int]]:
    """Words that may be followed by "id", "no", "name" and the like."""
    ranks: dict[str, tuple[int, int]] = {}
    for tier, words in enumerate(tiers):
        for word in words.split():
            for rank, suffix in enumerate(_SUFFIXES + _CHINESE_SUFFIXES):
                ranks.setdefault(word + suffix, (tier, rank))
    return ranks


def _plain(*tiers: str) -> dict[str, tuple[int, int]]:
    return {word: (tier, 0) for tier, words in enumerate(tiers) for word in words.split()}


_JOBS = (
    "job 工件 作业",
    "order workorder productionorder shoporder wo 订单 工单 生产订单 auftrag",
    "jobs part product item lot batch route 零件 产品 任务 批次",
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
    "workcenter workcentre workstation resource equipment 设备 加工设备 工作中心",
    "machines station equ mach mc subdivision department 工位 资源 机台",
)
_FACTORY = _named("factory plant 工厂 werk", "site facility 厂区 分厂")
_DURATION = _plain(
    "duration processingtime processtime proctime dur 加工时间 加工时长 工时 加工工时 dauer",
    "runtime operationtime optime tasktime machiningtime machinetime taskduration "
    "operationduration 处理时间 持续时间 工序时间 时长 耗时 bearbeitungszeit",
    "time pt processing 时间 用时 zeit",
    "standardtime plannedtime plannedduration estimatedtime estimatedduration 标准工时 计划工时",
)
_START_TIMES = "starttime startdate startdatetime startsat begintime 开始时间 开工时间 开始时刻"
_END_TIMES = (
    "endtime enddate enddatetime endsat finishtime finishdate completiontime 结束时间 完工时间 "
    "完成时间 结束时刻"
)

CHOICE_HEADERS = _named("eligiblemachines candidatemachines 可选机器 可选机器集 可选设备")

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
}

BY_FACTORY_WORDS = {
    "duration": r"duration|processing[ _]?time|process[ _]?time|time|加工时间|加工时长|工时",
    "delivery": r"delivery[ _]?time|delivery|配送时间|运输时间",
}

NOT_FACTORIES = frozenset(
    """
    setup set changeover move transport transfer travel queue wait waiting idle lead cycle start
    finish due release ready arrival completion delivery total sum min max minimum maximum mean
    avg average std sd variance planned plan actual estimated est expected standard optimistic
    pessimistic per date address note notes status cost stamp window
    before after lag slack 准备 换型 等待 总 计划 实际 标准 单件 单位 最小 最大
    """.split()  # noqa: SIM905
)
"""Words beside "duration" or "time" that tell which time it is, not where it applies."""
