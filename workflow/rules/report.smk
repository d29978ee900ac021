from stepcore.report.outline import OUTLINE, code_files


# These open the database, so they run where Snakemake does.
localrules:
    outline,
    suite_page,
    paper_page,
    report,


# A checkpoint, since only the loaded database tells whose rows have changed: a merge may bring a suite,
# and one suite's runs may improve the best known cost in another.
checkpoint outline:
    """List the report's pages, and remove those whose rows or code have changed."""
    input:
        LOADED,
        lambda wildcards: code_files(),
    output:
        OUTLINE,
    log:
        "logs/report/outline.log",
    conda:
        "../envs/stepcore.yaml"
    message:
        "Find the pages that are out of date"
    shell:
        '"$STEPCORE_PYTHON" -m stepcore.experiment outline {output:q} > {log:q} 2>&1'


rule suite_page:
    """Render a suite's page, tables and plots. Like a paper's, it is rendered only when it is missing."""
    input:
        ancient(OUTLINE),
    output:
        page=report("reports/suites/{suite}/index.html", category="Suites", labels={"suite": "{suite}"}),
        summary="reports/suites/{suite}/summary.json",
    log:
        "logs/report/suites/{suite}.log",
    conda:
        "../envs/stepcore.yaml"
    message:
        "Render the suite {wildcards.suite}"
    shell:
        '"$STEPCORE_PYTHON" -m stepcore.experiment page {output.page:q} > {log:q} 2>&1'


rule paper_page:
    """Render a paper's page, with its verdicts."""
    input:
        ancient(OUTLINE),
    output:
        page=report("reports/papers/{paper}/index.html", category="Papers", labels={"paper": "{paper}"}),
        summary="reports/papers/{paper}/summary.json",
    log:
        "logs/report/papers/{paper}.log",
    conda:
        "../envs/stepcore.yaml"
    message:
        "Render the paper {wildcards.paper}"
    shell:
        '"$STEPCORE_PYTHON" -m stepcore.experiment page {output.page:q} > {log:q} 2>&1'


rule report:
    """Render the index, with failures first, and the papers that have no runs."""
    input:
        OUTLINE,
        report_pages,
    output:
        report(REPORT, category="Overview", labels={"page": "index"}),
    log:
        "logs/report/index.log",
    conda:
        "../envs/stepcore.yaml"
    message:
        "Render the report"
    shell:
        '"$STEPCORE_PYTHON" -m stepcore.experiment report {output:q} > {log:q} 2>&1'
