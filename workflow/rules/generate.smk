rule generate:
    """Draw a suite's instances, or read its job tables. Of the files that it writes, the output is the last."""
    output:
        update("results/instances/{suite}/{job}.parquet"),
    log:
        "logs/generate/{suite}/{job}.log",
    conda:
        "../envs/stepcore.yaml"
    resources:
        mem_mb=lambda wildcards, attempt: 1000 * min(attempt, 3) ** 2,
        runtime=lambda wildcards, attempt: generation_of(wildcards).minutes * min(attempt, 3),
    message:
        "Generate the instances of {wildcards.suite}"
    shell:
        '"$STEPCORE_PYTHON" -m stepcore.experiment generate {output:q} --jobs "$STEPCORE_JOBS" > {log:q} 2>&1'
