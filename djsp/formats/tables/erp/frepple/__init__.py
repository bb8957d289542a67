"""frePPLe, after its model reference. A plain number of time is seconds there."""

from ....source import Source
from ...fields import FIELDS, Type
from ...kinds import MACHINES, ORDERS, SETTINGS, SHIFTS, Kind
from ...records import Records
from ..preset import Export, Preset, adapted
from .calendars import with_calendars
from .operations import with_routings
from .setups import with_changeovers

_FREPPLE = "frePPLe"
_IGNORED = (
    r"description|(sub)?category|source|lastmodified|customer|cost|owner|type|search(mode)?"
    r"|(min|max)(imum)?(shipment|lateness|early)|planned.*|delay|deliverydate|batch(ing)?window"
    r"|fixedquantity|quantityfixed"
)
_Entry = str | tuple[Type, str]
_LOCATION: _Entry = ("name", "location")
_PRIORITY: _Entry = ("signed number", "priority")
_OPERATION: _Entry = ("text", "operation")
_EFFECTIVE: dict[str, _Entry] = {
    "first_day": ("date", "effectivestart"),
    "last_day": ("date", "effectiveend"),
}


def _table(name: str, needs: tuple[str, ...], headers: dict[str, _Entry], **more: object) -> Kind:
    return adapted(
        Kind(name, {}, needs), _FREPPLE, headers, unit="seconds", ignored=_IGNORED, **more
    )


_ORDERS = adapted(
    ORDERS,
    _FREPPLE,
    {"job": "name reference", "routing": "operation", "location": _LOCATION, "priority": _PRIORITY},
    ignored=_IGNORED,
)
_OPERATIONS = _table(
    "routings",
    ("routing",),
    {
        "routing": "name",
        "type": ("text", "type"),
        "product": "item",
        "location": _LOCATION,
        "owner": ("text", "owner"),
        "priority": _PRIORITY,
        "machine": " ".join(["resource", *FIELDS["machine"].headers]),
        "duration": "duration",
        "piece_time": "durationperunit durationper timeperpiece",
        "wait": "postoptime posttime",
        "calendar": "available",
        "least": ("number", "sizeminimum"),
        "multiple": ("number", "sizemultiple"),
        "most": ("number", "sizemaximum"),
        **_EFFECTIVE,
    },
    unplanned={
        "(release)?fence": "start work too early",
        "sizeminimumcalendar": "make too few pieces",
    },
)
_RESOURCES = adapted(
    MACHINES,
    _FREPPLE,
    {
        "machine": "name",
        "machine_count": "maximum",
        "calendar": "available",
        "type": ("text", "type"),
        "owner": ("text", "owner"),
        "location": _LOCATION,
        "is_constrained": ("flag", "constrained"),
        "matrix": ("text", "setupmatrix"),
        "setup": ("text", "setup"),
    },
    unplanned={"(maximum|efficiency.*)calendar": "count on capacity that is not there"},
    ignored=_IGNORED,
)
_LOADS = _table(
    "loads",
    ("of_operation", "resource"),
    {
        "of_operation": _OPERATION,
        "resource": ("text", "resource"),
        "skill": ("text", "skill"),
        "quantity": "quantity",
        "group": ("text", "name"),
        "priority": _PRIORITY,
        "family": "setup",
        **_EFFECTIVE,
    },
)
_SKILLS = _table(
    "skills",
    ("resource", "skill"),
    {
        "resource": ("text", "resource"),
        "skill": ("text", "skill"),
        "priority": _PRIORITY,
        **_EFFECTIVE,
    },
)
_SUBOPERATIONS = _table(
    "suboperations",
    ("of_operation", "child"),
    {
        "of_operation": _OPERATION,
        "child": ("text", "suboperation"),
        "priority": _PRIORITY,
        **_EFFECTIVE,
    },
)
_MATERIALS = _table(
    "materials",
    ("of_operation", "product"),
    {"of_operation": _OPERATION, "product": "item", "amount": ("signed number", "quantity")},
)
_LOCATIONS = _table(
    "locations", ("location",), {"location": ("name", "name"), "calendar": "available"}
)
_DISTRIBUTIONS = _table(
    "distributions",
    ("location", "source"),
    {
        "product": "item",
        "location": _LOCATION,
        "source": ("name", "origin"),
        "delivery": "leadtime",
    },
)
_CALENDARS = _table(
    "calendars",
    ("calendar",),
    {"calendar": "name", "value": ("signed number", "defaultvalue default")},
)
_BUCKETS = adapted(
    Kind("buckets", SHIFTS.vocabulary, ("calendar", "value")),
    _FREPPLE,
    {
        "value": ("signed number", "value"),
        "priority": _PRIORITY,
        "first_day": ("date", "startdate"),
        "last_day": ("date", "enddate"),
    },
)
_RULES = _table(
    "rules",
    ("matrix", "changeover"),
    {
        "matrix": ("text", "setupmatrix"),
        "priority": _PRIORITY,
        "from_family": "fromsetup",
        "to_family": "tosetup",
        "changeover": "duration",
    },
)


def _convert(source: Source, records: Records) -> Records:
    if len({row.priority for row in records["orders"] if row.kind.system}) > 1:
        source.note(
            "the orders' priorities are not used, so the plan may keep the more important ones "
            'waiting. Give them a column "weight", in which a larger number is more important.'
        )
    if any(row.kind.system for row in records["routings"]):
        records = with_routings(source, records)
    return with_changeovers(with_calendars(records))


PRESET = Preset(
    _FREPPLE,
    [
        Export(
            _OPERATIONS,
            (
                "name item durationperunit|durationper location|resource|type",
                "name item duration location type",
            ),
            "operation",
            "name item|owner location duration|durationperunit|durationper",
        ),
        Export(
            _BUCKETS,
            ("calendar value starttime endtime", "calendar value startdate enddate"),
            "calendar ?bucket",
        ),
        Export(_RULES, ("setupmatrix fromsetup tosetup",), "setup ?rule"),
        Export(_ORDERS, (), "sales ?order|demand", "name|reference item|operation"),
        Export(_RESOURCES, (), "resource", "name"),
        Export(_LOADS, (), "operation ?resource|load"),
        Export(_SKILLS, (), "resource ?skill"),
        Export(_SUBOPERATIONS, (), "suboperation"),
        Export(_MATERIALS, (), "operation ?material|flow"),
        Export(_LOCATIONS, (), "location"),
        Export(_DISTRIBUTIONS, (), "item ?distribution"),
        Export(_CALENDARS, (), "calendar", "name"),
        Export(adapted(SETTINGS, _FREPPLE, {}, ignored=".*"), (), "parameter"),
    ],
    _convert,
    {
        "buffer": "stock",
        "supplier|item ?supplier|purchase ?order|distribution ?order": "purchasing or shipping",
        "forecast.*": "for forecasts",
        "item|customer|skill|setup ?matri(x|ce)": "",
    },
    {"operation ?dependenc(y|ie)": "dependencies between operations"},
)
