# Without the extra stepcore[cp-sat], cp-sat is left out, with a note.
title: Shops, against CP-SAT
family: shop
grid:
  jobs: [10, 25, 100]
  machines: [1, 3]
  objective: [step, tardiness, earliness-tardiness, makespan]
  features: [breaks, no-pause, setups, precedences, unrelated-machines, rejection, all]
replicates: 3
time_limit: 10
memory_limit: 2000
methods:
  - auto
  - {method: cp-sat, threads: 2}
estimate:
  - {where: {jobs: {max: 6}}, seconds: 0.2, megabytes: 200}
  - {method: auto, where: {jobs: {max: 25}}, seconds: 0.5, megabytes: 200}
  - {where: {jobs: 10}, seconds: 2}
  - {seconds: 9}
sizes:
  quick:
    grid:
      jobs: [6]
      machines: [1, 2]
      objective: [step, tardiness]
    replicates: 1
    time_limit: 2
    methods: [auto, cp-sat]
    shard_by: []
  reduced:
    grid:
      jobs: [10, 25, 100]
      machines: [1, 3]
      objective: [step, tardiness]
      features: [breaks, setups, precedences, all]
    replicates: 1
    time_limit: 3
  full: {}
