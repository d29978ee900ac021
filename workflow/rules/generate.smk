rule generate:
    """Draw one shard of a suite's instances, or read one job table."""
    output:
        update("results/instances/{suite}/{shard}.parquet"),
    log:
        "logs/generate/{suite}/{shard}.log",
    conda:
        "../envs/stepcore.yaml"
    resources:
        mem_mb=lambda wildcards, attempt: 1000 * attempt**2,
        runtime=lambda wildcards, attempt: (10 + batch_of(wildcards).size // 100) * attempt,
    params:
        spec=lambda wildcards: to_json(batch_of(wildcards).spec),
        version=lambda wildcards: batch_of(wildcards).version,
    message:
        "Generate {wildcards.suite}/{wildcards.shard}"
    shell:
        '"$STEPCORE_PYTHON" -m stepcore.experiment generate {output:q} --spec {params.spec:q}'
        " --version {params.version} > {log:q} 2>&1"
