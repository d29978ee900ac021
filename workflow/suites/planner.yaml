# Tables shaped like planners' order books, far from the papers' test beds.
title: Planners' order books
family: planner
grid:
  jobs: [40, 150, 600]
  machines: [1, 4]
  objective: [step, late-jobs, tardiness, late-work, earliness-tardiness, completion]
replicates: 3
time_limit: 10
memory_limit: 1000
methods: [auto, local-search]
estimate:
  - {where: {jobs: {max: 12}}, seconds: 0.05}
  - {method: local-search, where: {jobs: 40}, seconds: 0.1}
  - {method: local-search, seconds: 0.7, megabytes: 100}
  - {where: {jobs: 40}, seconds: 2}
  - {seconds: 8}
sizes:
  quick:
    grid:
      jobs: [12]
      machines: [1, 2]
      objective: [step, tardiness]
    replicates: 1
    time_limit: 2
    shard_by: []
  reduced:
    replicates: 1
    time_limit: 3
  full: {}
