# Snakemake reads this by itself, with or without another profile.
scheduler: greedy
keep-going: true
show-failed-logs: true
# The plan has jobs only for the runs that are not stored, so nothing else need start one.
rerun-triggers: mtime
# Files appear by atomic rename, and the workflow has a lock that a kill releases.
ignore-incomplete: true
keep-incomplete: true
nolock: true
