# Tables 1 to 3 of Diepen, van den Akker and Hoogeveen, and the claims of its section 6.
title: Equal-length jobs, as in Diepen, van den Akker and Hoogeveen
family: equal-length
grid:
  jobs: [70, 80, 90, 100]
  length: [5, 10, 15, 20, 25, 30]
  objective: &objectives [tardiness, late-jobs, late-work]
replicates: 50
time_limit: 3600
methods:
  - equal-length-lp
  - frame-columns
  - equal-length-mip
  - equal-length-branch
  - equal-length-flow
sizes:
  quick:
    grid: {jobs: [70], length: [5], objective: *objectives}
    replicates: 1
    time_limit: 5
    shard_by: []
    methods:
      - equal-length-lp
      - {method: frame-columns, where: {objective: late-jobs}}
      - equal-length-mip
      - equal-length-branch
      - equal-length-flow
  reduced:
    replicates: 1
    time_limit: 20
    shard_by: [objective]
    methods:
      - {method: equal-length-lp, where: &short {length: {max: 10}, jobs: {max: 80}}}
      - {method: frame-columns, where: *short}
      - {method: equal-length-mip, where: [*short, {length: 5}]}
      - {method: equal-length-branch, where: [{length: {max: 15}}, {jobs: 70}]}
      - equal-length-flow
  full:
    shard_by: [jobs, length, objective]
