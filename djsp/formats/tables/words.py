"""The words that cells use for nothing, yes and no, statuses and units. They are in lower case."""

import re

from ..unread import words

NOTHING = {"", "-", "--", "–", "—", "/", "x", "×", "na", "n/a", "nan", "none", "null", "无"}
"""These stand for an empty cell in a column of times."""
YES = {"yes", "y", "true", "1", "1.0", "x", "✓", "ja", "j", "wahr", "是", "oui", "si", "sí"}
NO = {"no", "n", "false", "0", "0.0", "nein", "falsch", "否", "non"}
UNMARKED = (NOTHING | NO) - {"x", "×"}
EVERY = {"*", "any", "all", "alle", "任意", "全部"}
"""These stand for every machine, or for every family."""
ANY_FACTORY = {*EVERY, "", "both", "-", "n/a", "beide", "egal", "不限"}
ALWAYS = "always"
"""As a shift's days, this is open round the clock."""
LONGEST_WAITS = {
    **dict.fromkeys(["no wait", "no-wait", "nowait", "no_wait", "zero wait", "zero-wait"], "0"),
    **dict.fromkeys(["immediately", "immediate", "at once", "sofort", "立即"], "0"),
    **dict.fromkeys(
        ["no limit", "unlimited", "any", "inf", "infinity", "∞", "unbegrenzt", "不限"], ""
    ),
}
"""The words for a longest wait, and the cells that they stand for."""
PIECES = (
    r"pieces?|pcs?|pce|units?|unit\(s\)|parts?|items?|sets?|each|ea|nos|stc?k|st|stück|stueck"
    r"|satz|pièces?|piezas?|einheit(?:en|\(en\))?|[件个套台只]"
)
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

_STATUSES = {
    "open": "open, new, planned, firm, firm planned, firmed, created, released, draft, "
    "confirmed, approved, submitted, scheduled, pending, waiting, queued, ready, to do, todo, "
    "not started, active, late, overdue, urgent, on time, ok, quote, proposed, backlog, "
    "waiting for components, waiting for another wo, stock reserved, stock partially reserved, "
    "offen, neu, geplant, eröffnet, freigegeben, entwurf, bestätigt, bereit, aktiv, "
    "not completed, not done, incomplete, nicht begonnen, ouvert, ouverte, abierto, abierta, "
    "新建, 计划, 已计划, 下达, 已下达, 已确认, 未开始, 待生产, 草稿",
    "begun": "in progress, progress, in process, work in progress, wip, started, running, partial, "
    "partially completed, in production, in arbeit, in bearbeitung, begonnen, gestartet, "
    "partially delivered, partially shipped, partially confirmed, teilrückgemeldet, teilgeliefert, "
    "en cours, en curso, 进行中, 生产中, 已开工",
    "done": "done, complete, completed, finished, closed, to close, shipped, delivered, invoiced, "
    "fulfilled, produced, ended, reported as finished, beendet, fertig gemeldet, terminé, "
    "terminée, terminado, terminada, cerrado, cerrada, "
    "fertig, erledigt, abgeschlossen, abzuschließen, geschlossen, "
    "geliefert, 完成, 已完成, 完工, 已完工, 关闭, 已关闭",
    "cancelled": "cancelled, canceled, cancel, void, voided, rejected, aborted, storniert, "
    "abgebrochen, annulé, annulée, cancelado, cancelada, 取消, 已取消, 作废",
    "on hold": "on hold, hold, stopped, suspended, paused, inquiry, blocked, locked, gesperrt, "
    "angehalten, 暂停",
    "deleted": "deleted, inactive, obsolete, archived, gelöscht, inaktiv, 停用",
}
STATUSES = {word: status for status, words in _STATUSES.items() for word in words.split(", ")}
"""What each word in a column of statuses says of an order or a step."""
# SAP lists several codes in one cell. The first of these statuses that one of them has, holds.
_SAP_CODES = {
    "deleted": {"dlfl", "dlt", "lövm"},
    "done": {"teco", "clsd", "cnf", "dlv", "tabg", "abgs", "rück", "glft"},
    "on hold": {"lkd", "sper"},
    "begun": {"pcnf", "pdlv", "trüc", "tgli"},
    "open": {"crtd", "rel", "prel", "eröf", "frei"},
}


def status_of(text: str) -> str | None:
    """Return what a cell such as "Done", "90 - Closed" or "REL PRT PCNF" says, if that is known."""
    said = re.sub(r"^\d+ ", "", words(text))
    codes = said.split()
    if codes and any(codes[0] in own for own in _SAP_CODES.values()) and max(map(len, codes)) < 5:
        return next(status for status, own in _SAP_CODES.items() if own.intersection(codes))
    return STATUSES.get(said)


_UNITS_OF_MEASURE = {
    PIECES: ("piece", 1),
    r"pairs?|prs?|paar|双|对": ("piece", 2),
    r"doz(?:en)?s?|dozen\(s\)|dz|dzn|dutzende?|dtzd|douzaines?|docenas?|打": ("piece", 12),
    r"hundreds?": ("piece", 100),
    r"gross": ("piece", 144),
    r"thousands?|tsd|千件": ("piece", 1000),
    r"g|grams?": ("kg", 0.001),
    r"kgs?|kilograms?": ("kg", 1),
    r"t|to|tonnes?": ("kg", 1000),
}


def measure(unit: str) -> tuple[str, float]:
    """Return a unit of measure as so many of a basic one, which for an unknown unit is itself."""
    word = unit.lower().rstrip(".")
    size = rf"([1-9]\d{{0,8}})[ -]?(?:{PIECES}|pack)?"
    if pack := re.fullmatch(rf"(?:\w+ (?:of |\())?{size}\)?", word):  # Box of 10, or Box (10).
        return "piece", int(pack[1])
    return next((m for sign, m in _UNITS_OF_MEASURE.items() if re.fullmatch(sign, word)), (word, 1))
