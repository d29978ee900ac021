# What the experiment runs. docs/experiments.md describes every key.
# Any of the plain ones can be set for one run: snakemake --cores 2 --config only=test-bed size=full

size: quick          # quick solves for minutes, and reduced for over an hour. full is for a cluster.
only: []             # The suites to run. Empty means all: those below, and those in workflow/suites/.

# For each run, unless its suite says otherwise.
time_limit: 60       # seconds
memory_limit: 4000   # megabytes
seed: 0
seeds: 1             # how many seeds, from that one
threads: 1           # cores

# On a cluster:
# job_hours: 4                             # the most wall time that a job asks for
# database: ~/databases/experiment.sqlite  # if this folder's file system has no locks

suites:
  instances:
    title: Job tables
    files: instances
    time_limit: 20
    methods: [auto]
    estimate: {seconds: 2}   # for a table that has not been solved yet
    # Options of `stepcore solve` for some of the files:
    # read:
    #   "orders-*.csv": {objective: late-jobs}

# Methods of your own, for any suite to list (docs/own-methods.md):
# methods:
#   my-heuristic: {kind: heuristic, function: "my_module:solve"}
#   my-program: {kind: exact, command: [./my-program, "{instance}", "{time_limit}"]}

# Generators of your own, for any suite's `family` (docs/study.md):
# families:
#   my-family: {function: "my_module:draw"}
