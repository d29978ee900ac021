# The conclusion of Detienne, Dauzère-Pérès and Yugma. It names no generator, so the release dates are our choice.
title: Step costs with release dates, as in Detienne, Dauzère-Pérès and Yugma
family: step
grid:
  jobs: [10, 20, 30, 50]
  steps: [2, 3, 4, 9]
  release_spread: [0, 0.25, 0.5]
replicates: 10
time_limit: 3600
methods:
  - &removal {method: path-removal, parameters: {ascent: subgradient, iterations: 600}}
  - refine
# From 30 jobs on, some runs with release dates did not finish in seconds, so those count with their limit.
estimate:
  - {where: [{release_spread: 0}, {jobs: 10}], seconds: 0.04, megabytes: 60}
  - {where: {jobs: 20}, seconds: 0.2, megabytes: 130}
sizes:
  quick:
    grid: {jobs: [10, 20], steps: [2, 4], release_spread: [0, 0.5]}
    replicates: 1
    time_limit: 1
    shard_by: []
  reduced:
    replicates: 2
    time_limit: 5
    shard_by: []
    methods: [*removal, {method: refine, time_limit: 1}]
  full: {}
