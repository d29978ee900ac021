"""The experiment behind the Snakefile: its plan, and the steps that the rules run."""

from pathlib import Path

PACKAGE = Path(__file__).parent.parent
SNAKEFILE = PACKAGE / "Snakefile"
WORKFLOW = PACKAGE / "workflow"
