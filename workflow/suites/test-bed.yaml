# Our exact method alone, from a cold start, on the test bed of Detienne, Dauzère-Pérès and Yugma.
title: Step costs, proven by refine
family: step
grid:
  jobs: [10, 20, 30, 50, 100, 200, 300, 400, 500]
  steps: [2, 3, 4, 9]
replicates: 10
time_limit: 60
memory_limit: 1000
methods: [refine]
estimate:
  - {where: {jobs: {min: 200}, steps: 9}, seconds: 2, megabytes: 1000}
  - {seconds: 0.08, megabytes: 400}
sizes:
  quick:
    grid:
      jobs: [50, 100, 200, 500]
      steps: [2, 4]
    replicates: 2
    time_limit: 10
    shard_by: []
  reduced: {}
  full: {}
