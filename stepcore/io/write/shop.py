"""A shop as the tables that the readers take back."""

from collections.abc import Sequence
from typing import Any

from stepcore.errors import InputError
from stepcore.io.fields import ON_MACHINE
from stepcore.problem import Instance, Machine
from stepcore.problem.units import as_text

Record = dict[str, Any]


def job_columns(instance: Instance) -> dict[str, list[Any]]:
    """The shop's columns of the job table, with lists and mappings as JSON holds them."""
    units, given = instance.units, instance.columns()
    columns: dict[str, list[Any]] = {}
    lengths, machines = given["processing_time"], given["machines"]
    if isinstance(machines, list) and any("speed" in machine for machine in machines):
        # The model rounds each quotient up to a tick, so the lengths say more than the speeds.
        if instance.machine_names is None:
            raise InputError("a table cannot hold machines of different speeds that have no names")
        rows = instance.shop.lengths.tolist()
        lengths = [{m: t for m, t in zip(instance.machine_names, row, strict=True) if t} for row in rows]
    columns["processing_time"] = [
        {name: units.duration(t) for name, t in own.items()} if isinstance(own, dict) else units.duration(own)
        for own in lengths
    ]
    for name in (name for name in ("eligible", "family", "after", "pause") if name in given):
        columns["machine" if name == "eligible" else name] = given[name]
    if "setup_time" in given:
        columns["setup_time"] = list(map(units.duration, given["setup_time"]))
    if "rejection_cost" in given:
        columns["rejection_cost"] = [cost and units.cost(cost) for cost in given["rejection_cost"]]
    return columns


def flattened(columns: dict[str, list[Any]], names: Sequence[str] | None) -> dict[str, list[Any]]:
    """The same columns with one number or text in each cell."""
    flat = {}
    for header, cells in columns.items():
        if header == "processing_time" and any(isinstance(cell, dict) for cell in cells):
            if not all(isinstance(cell, dict) for cell in cells):
                flat[header] = [None if isinstance(cell, dict) else cell for cell in cells]
            for name in names or ():
                flat[ON_MACHINE + name] = [c.get(name) if isinstance(c, dict) else None for c in cells]
        elif header in ("machine", "after"):
            if any(len(cell or ()) > 1 and {*"".join(cell)} & {*",;\n"} for cell in cells):
                raise InputError(f"a name in the column {header} holds a comma or a semicolon; use .json")
            flat[header] = ["; ".join(cell or ()) or None for cell in cells]
        else:
            flat[header] = [("yes" if cell else "no") for cell in cells] if header == "pause" else cells
    return flat


def further_tables(instance: Instance) -> dict[str, list[Record]]:
    """The machines and the set-ups, where the job table does not tell them."""
    units, given = instance.units, instance.columns()
    tables = {}
    if isinstance(given["machines"], list):
        tables["machines"] = [_machine(instance, machine) for machine in instance.shop.machines]
    if "setups" in given:
        tables["setups"] = [{"from": a, "to": b, "time": units.duration(t)} for a, b, t in given["setups"]]
    return tables


def _machine(instance: Instance, machine: Machine) -> Record:
    units = instance.units
    record: Record = {
        "machine": machine.name,
        "available_from": units.time(machine.available_from) if machine.available_from else None,
        "family": machine.family,
        "shifts": [list(map(units.duration, shift)) for shift in machine.shifts] or None,
        "period": units.duration(machine.period) or None,
        "breaks": [list(map(units.time, span)) for span in machine.breaks] or None,
    }
    return {name: value for name, value in record.items() if value is not None or name == "machine"}


def sheets(tables: dict[str, list[Record]]) -> dict[str, list[list[Any]]]:
    """The further tables as a workbook's sheets, with the breaks on one of their own."""
    tables = {name: [dict(record) for record in records] for name, records in tables.items()}
    machines = tables.get("machines", [])
    breaks = [machine.pop("breaks", []) for machine in machines]
    is_shared = all(spans == breaks[0] for spans in breaks)
    if not is_shared and machines[0]["machine"] is None:
        raise InputError("a workbook cannot hold the breaks of machines that have no names; use .json")
    names = [None] if is_shared else [machine["machine"] for machine in machines]
    owners = zip(names, breaks, strict=False)
    tables["breaks"] = [{"from": a, "to": b, "machine": name} for name, spans in owners for a, b in spans]
    for machine in machines:
        if "shifts" in machine:
            machine["shifts"] = "; ".join(f"{as_text(a)} to {as_text(b)}" for a, b in machine["shifts"])
        machine["speed"] = 1  # So that the row of a machine with no name is not empty.
    rows: dict[str, list[list[Any]]] = {}
    for name, records in tables.items():
        header = list(dict.fromkeys(key for record in records for key in record))
        if records:
            rows[name.title()] = [header, *([record.get(key) for key in header] for record in records)]
    return rows
