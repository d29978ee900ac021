# One rule for each method, named by its kind: bound_dof_lp, heuristic_local_search, exact_refine.
# A job's name is new with each packing, so the inputs are ancient: their dates mean nothing.
# Snakemake deletes an output before a forced job, as every job on a cluster is, unless it is to be updated.
for method, rule_name in launch.jobs.rules.items():

    rule:
        name:
            rule_name
        input:
            lambda wildcards: [ancient(path) for path in job_of(wildcards).inputs],
        output:
            update("results/runs/{suite}/{method}/{job}.parquet"),
        log:
            "logs/runs/{suite}/{method}/{job}.log",
        wildcard_constraints:
            method=method,
        # Long jobs start first, so that the cores finish together.
        priority: lambda wildcards: round(job_of(wildcards).seconds)
        conda:
            "../envs/stepcore.yaml"
        threads: lambda wildcards: job_of(wildcards).threads
        resources:
            mem_mb=lambda wildcards, attempt: job_of(wildcards).megabytes(attempt),
            runtime=lambda wildcards, attempt: job_of(wildcards).minutes(attempt),
        params:
            runs=lambda wildcards: job_of(wildcards).runs,
        message:
            "Run {wildcards.method} on {wildcards.suite} (runs: {params.runs})"
        shell:
            '"$STEPCORE_PYTHON" -m stepcore.experiment solve {output:q} --jobs "$STEPCORE_JOBS"'
            " --minutes {resources.runtime} --megabytes {resources.mem_mb}"
            " --cores {threads} > {log:q} 2>&1"
