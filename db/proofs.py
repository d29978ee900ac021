"""What the bound of a run rests on, for runs that were stored before they said so."""

import json
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any

# The methods of schemas 0001 and 0002 that worked out their own bounds. A killed run's solver may be `auto`.
_EXACT = frozenset(
    {
        *("auto", "refine", "ssdp", "machine-flow", "equal-length-flow", "shop", "local-search"),
        *("dof-lp", "dof-lagrangian", "dof-heuristic", "path-removal", "dof-branch-bound", "time-indexed-lp"),
        *("master-lp", "master-lagrangian", "assignment-bound", "alpha-points", "assignment-branch-bound"),
        *("equal-length-lp", "equal-length-branch", "frame-columns"),
    }
)


def exact_solvers(config: Mapping[str, Any]) -> frozenset[str]:
    """A method that the experiment defines is trusted, even under the name of one of ours."""
    return _EXACT.difference(config.get("methods") or ())


def planned_exact_solvers(plan: Path) -> frozenset[str]:
    """`exact_solvers` for the experiment of this plan.json, which may be absent."""
    return exact_solvers(json.loads(plan.read_bytes())["config"] if plan.exists() else {})


def proof_of(run: Mapping[str, Any], exact: Collection[str]) -> str | None:
    if run["lower_bound"] is None and run["status"] != "infeasible":
        return None
    return run["proof"] or ("exact" if run["solver"] in exact else "trusted")
