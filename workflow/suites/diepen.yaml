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
  # Its claims are about its LP, and the integer master after it often takes all the time that it gets.
  - {method: frame-columns, where: {length: 5}, time_limit: 300}
  - equal-length-mip
  - {method: equal-length-branch, parameters: &rules {sifting: true}}
  # The same tree without the paper's rules.
  - method: equal-length-branch
    parameters: &no_rules {sifting: true, pairs: false, rewrite: false, tight_windows: false}
  - equal-length-flow
# The MIP, and the LP from p = 10 on, are guessed from the smallest cells. A few trees in a hundred pass 120 s.
estimate:
  - {method: equal-length-flow, seconds: 0.08, megabytes: 90}
  - {method: frame-columns, seconds: 200, megabytes: 200}
  - {method: equal-length-mip, where: {length: 5}, seconds: 10, megabytes: 300}
  - {method: equal-length-mip, seconds: 300, megabytes: 2000}
  - {where: {length: 5}, seconds: 0.8, megabytes: 120}
  - {where: {length: 10}, seconds: 3, megabytes: 150}
  - {method: equal-length-lp, megabytes: 2000}
  - {seconds: 7, megabytes: 260}
sizes:
  # The claims on column generation name no instances, so the smallest cells decide them.
  quick:
    grid: {jobs: [70], length: [5], objective: *objectives}
    replicates: 4
    time_limit: 6
    shard_by: []
    methods:
      - {method: equal-length-lp, where: &ten [{replicate: {max: 3}}, {objective: tardiness}]}
      - {method: frame-columns, where: *ten}
      - {method: equal-length-branch, parameters: *rules, where: {replicate: 1}}
      - {method: equal-length-flow, where: *ten}
  # Every cell has an instance, and the cheaper ones have more. A share of 95% takes the weight of 73.
  reduced:
    replicates: 10
    time_limit: 120
    shard_by: []
    methods:
      - {method: equal-length-lp, where: &smallest {jobs: 70, length: 5, replicate: {max: 4}}}
      - {method: frame-columns, where: *smallest, time_limit: 6}
      - {method: equal-length-mip, where: {jobs: 70, length: 5, replicate: 1}, time_limit: 10}
      - method: equal-length-branch
        parameters: *rules
        where: &tapering
          - {replicate: 1}
          - {length: 5}
          - {objective: [tardiness, late-jobs], length: 10, replicate: {max: 6}}
          - {objective: [tardiness, late-jobs], length: [15, 20], replicate: {max: 3}}
          - {objective: [tardiness, late-jobs], replicate: {max: 2}}
      - method: equal-length-branch
        parameters: *no_rules
        where: [{replicate: 1}, {length: 5}]
        time_limit: 30
      - {method: equal-length-flow, where: *tapering, time_limit: 15}
  full:
    shard_by: [jobs, length, objective]
