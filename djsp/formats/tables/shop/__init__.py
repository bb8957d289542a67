"""Stage 5: from records to an instance."""

from ....model import Instance, Machine, Resource
from ...loose_ends import note_limits_of_parts
from ...source import Source
from ..records import Records
from .calendars import Calendars, Held
from .changeovers import Changeovers
from .jobs import build_jobs
from .machines import Machines
from .orders import read_orders
from .resources import Resources


def build_instance(source: Source, records: Records) -> Instance:
    orders = read_orders(source, records)
    routings = [order.routing for order in orders]
    machines = Machines(source, records, routings)
    resources = Resources(source, records, routings, machines.names)
    jobs = build_jobs(source, records, orders, machines, resources)
    calendars = Calendars(source, records, machines, resources)
    changeovers = Changeovers(source, records, machines, jobs)
    details = [
        Machine(label, machines.counts.of(name), calendars.own[name], changeovers.of(name))
        for name, label in machines.labels.items()
    ]
    # Machines that are only named keep the order that the model gives them.
    is_described = records.all_machines or any(one != Machine(one.name) for one in details)
    objective = records.objective
    if records["routings"] and not records.is_ours and any(job.due is not None for job in jobs):
        objective = objective or "tardiness"
    with source.noting():
        instance = Instance(
            jobs,
            records.factories,
            source.stem,
            details if is_described else [],
            records.clock,
            calendars=calendars.by_name,
            calendar=calendars.usual,
            resources=[
                Resource(label, resources.counts.of(name), calendars.own[Held(name)])
                for name, label in resources.labels.items()
            ],
            objective=objective,
            permutation=records.permutation,
        )
    note_limits_of_parts(source, instance)
    if any(calendar.shifts for calendar in instance.calendars.values()):
        if records.odd_offset:
            raise records.odd_offset
        if not records.is_ours:
            calendars.note_always_open(instance)
            calendars.note_shifts_of_tools(instance)
    return instance
