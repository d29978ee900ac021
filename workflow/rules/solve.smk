# One rule for each method, named by its kind: bound_dof_lp, heuristic_local_search, exact_refine.
# An output's name holds a hash of its inputs, so the inputs are ancient: their dates mean nothing.
# Snakemake deletes an output before a forced job, as every job on a cluster is, unless it is to be updated.
for method, rule_name in plan.rules.items():

    rule:
        name:
            rule_name
        input:
            instances=lambda wildcards: ancient(shard_of(wildcards).instances),
            inherited=lambda wildcards: [ancient(path) for path in shard_of(wildcards).inherited],
        output:
            update("results/runs/{suite}/{method}/{shard}.parquet"),
        log:
            "logs/runs/{suite}/{method}/{shard}.log",
        wildcard_constraints:
            method=method,
        conda:
            "../envs/stepcore.yaml"
        threads: lambda wildcards: shard_of(wildcards).entry.settings["threads"]
        resources:
            mem_mb=lambda wildcards, attempt: shard_of(wildcards).megabytes(attempt),
            runtime=lambda wildcards, attempt: shard_of(wildcards).minutes(attempt),
        params:
            spec=lambda wildcards: shard_of(wildcards).spec,
        message:
            "Run {wildcards.method} on {wildcards.suite}/{wildcards.shard}"
        shell:
            '"$STEPCORE_PYTHON" -m stepcore.experiment solve {output:q} --spec {params.spec:q}'
            " --instances {input.instances:q} --inherited {input.inherited:q}"
            " --minutes {resources.runtime} --megabytes {resources.mem_mb} --cores {threads} > {log:q} 2>&1"
