# The experiment: generate, bound, heuristic, exact, load, report, check. config.yaml says what to run.

from snakemake.utils import min_version

min_version("9.27")


configfile: "config.yaml"


include: "workflow/rules/common.smk"
include: "workflow/rules/generate.smk"
include: "workflow/rules/solve.smk"
include: "workflow/rules/results.smk"
include: "workflow/rules/report.smk"


rule all:
    default_target: True
    input:
        # One missing file starts the work, whatever the dates of the others say.
        launch.jobs.outputs[:1],
        LOADED,
        report_pages,
        REPORT,
        CHECKED,


onstart:
    begin()


onsuccess:
    summarise()
