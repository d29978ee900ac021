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
  - {method: equal-length-branch, parameters: &rules {sifting: true}}
  # The same tree without the paper's rules.
  - method: equal-length-branch
    parameters: &no_rules {sifting: true, pairs: false, rewrite: false, tight_windows: false}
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
      - {method: equal-length-branch, parameters: [*rules, *no_rules]}
      - equal-length-flow
  # Every cell has an instance, and those of the shortest jobs have more.
  reduced:
    replicates: 4
    time_limit: 15
    shard_by: []
    methods:
      - {method: equal-length-lp, where: &smallest {jobs: 70, length: 5}}
      - {method: frame-columns, where: *smallest}
      - {method: equal-length-mip, where: {jobs: 70, length: 5, replicate: 1}}
      - {method: equal-length-branch, parameters: *rules, where: &tapering [{length: 5}, {replicate: 1}]}
      - {method: equal-length-branch, parameters: *no_rules, where: {length: 5}, time_limit: 60}
      - {method: equal-length-flow, where: *tapering}
  full:
    shard_by: [jobs, length, objective]
