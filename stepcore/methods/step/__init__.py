"""Methods for step costs on one machine. A late job is a step cost with one step."""

from stepcore.methods.method import Method, Scope
from stepcore.problem import Objective

_PAPER = "Detienne, Dauzère-Pérès and Yugma"
_READY_AT_ZERO = Scope((Objective.STEP, Objective.LATE_JOBS))

METHODS: tuple[Method, ...] = ()
