# These run where Snakemake does: SQLite must never be opened from several nodes.
localrules:
    load,
    check,


rule load:
    """Load the new Parquet files into db/results.sqlite, in one transaction."""
    input:
        launch.load_inputs,
    output:
        LOADED,
    log:
        "logs/load.log",
    conda:
        "../envs/stepcore.yaml"
    message:
        "Load the database"
    shell:
        '"$STEPCORE_PYTHON" -m stepcore.experiment load {output:q} --jobs "$STEPCORE_JOBS" > {log:q} 2>&1'


rule check:
    """Fail if methods contradict each other. The report comes first, since it shows where they do."""
    input:
        LOADED,
        REPORT,
    output:
        CHECKED,
    log:
        "logs/check.log",
    conda:
        "../envs/stepcore.yaml"
    message:
        "Check the methods against each other"
    shell:
        '"$STEPCORE_PYTHON" -m stepcore.experiment check {output:q} > {log:q} 2>&1'
