"""Result files written by hand, for tests that need exact figures."""

import json
from itertools import count

from stepcore import Instance
from stepcore.db import parquet

_SERIAL = count()
_MACHINE = {"host": "node", "cpu": "Abacus", "cores": 1, "memory": 1, "system": "Linux", "python": "3"}
_VERSIONS = {"stepcore": "0", "numpy": "2", "highspy": "1"}


def run(instance, method, objective, lower_bound, seconds=1.0, **changes):
    """Each run starts later than the one before."""
    serial = next(_SERIAL)
    status = "unknown" if objective is None else "optimal" if objective == lower_bound else "feasible"
    row = {"uid": f"run{serial}", "task": "task", "suite": "suite", "instance": instance, "method": method}
    row |= {"instance_hash": instance, "variant": method, "solver": method, "kind": "exact", "seed": 0}
    row |= {"parameters": "{}", "stats": "{}", "code_version": "new", "time_limit": 100, "memory_limit": 1000}
    row |= {"status": status, "stop": "time-limit" if status == "feasible" else "finished"}
    row |= {"objective": objective, "lower_bound": lower_bound, "seconds": seconds, "inherited_seconds": 0}
    row |= {"peak_memory": 50, "started_at": f"2027-01-01 00:00:00.{serial:06}"}
    row |= {
        "environment": json.dumps(_MACHINE | _VERSIONS),
        "progress": json.dumps([[0.5, objective, lower_bound]]),
    }
    if objective is not None:
        row |= {"job_starts": "[0]", "job_machines": "[0]", "job_costs": f"[{objective}]"}
    return row | changes


def write(folder, name, runs, jobs=None, readings=()):
    """A file of these runs and one of their instances. ``jobs`` gives some instances a size other than 1.

    ``readings`` makes some of them job tables, with a ``file`` and ``warnings`` or an ``error``.
    """
    instances = {
        (row["suite"], row["instance"], row["instance_hash"]): {
            **{key: row[key] for key in ("suite", "instance", "instance_hash")},
            **{"family": "step", "instance_parameters": '{"steps": 2}', "objective_name": "tardiness"},
            **{"jobs": (jobs or {}).get(row["instance"], 1), "machines": 1, "horizon": 1},
            "data": json.dumps(Instance([1], due_date=[0], names=[row["instance"]]).columns()),
        }
        for row in runs
    }
    for reading in readings:
        key = reading["suite"], reading["instance"], reading.get("instance_hash", reading["instance"])
        instances[key] = instances.get(key, {}) | {"family": None} | reading
    parquet.write(folder / f"results/instances/{name}.parquet", parquet.INSTANCES, list(instances.values()))
    parquet.write(folder / f"results/runs/{name}.parquet", parquet.RUNS, runs)
    return folder / f"results/runs/{name}.parquet"
