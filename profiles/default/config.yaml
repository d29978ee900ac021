# Snakemake reads this by itself, with or without another profile.
scheduler: greedy
keep-going: true
show-failed-logs: true
# A result's name holds a hash of its code and settings, so nothing else need start a job.
rerun-triggers: mtime
# Files appear by atomic rename, and the workflow has a lock that a kill releases.
ignore-incomplete: true
keep-incomplete: true
nolock: true
