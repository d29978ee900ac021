# Tables 2 to 5 of Dauzère-Pérès and Sevaux. refine supplies the optima.
title: Late jobs with release dates, as in Dauzère-Pérès and Sevaux
family: late-jobs
grid:
  jobs: [20, 40, 60, 80, 100, 120, 140]
  k1: [1, 5, 10, 20]
  k2: [1, 5, 10, 20]
  weighted: [false, true]
replicates: 10
time_limit: 3600
methods:
  - {method: master-lagrangian, parameters: {improvements: [true, false]}}
  - &other_steps
    method: master-lagrangian
    parameters: [{reset: false}, {patience: 400}]
    where: {weighted: true}
    estimate: {seconds: 0.6}
  - {method: master-lp, parameters: {improvements: [true, false]}}
  - {method: master-mip, where: {jobs: {max: 60}}, time_limit: 600}
  - refine
estimate:
  - {method: master-mip, where: {jobs: 20}, seconds: 5, megabytes: 200}  # a guess, as is the next
  - {method: master-mip, seconds: 300, megabytes: 500}
  - {method: refine, seconds: 0.05}
  - {where: {jobs: {max: 40}}, seconds: 0.02}
  - {where: {jobs: {max: 80}}, seconds: 0.07}
  - {method: master-lp, seconds: 0.4}
  - {seconds: 0.25, megabytes: 110}
sizes:
  # Two instances of each cell decide most claims, since they show the spread within a cell.
  quick:
    replicates: 2
    time_limit: 60
    shard_by: []
    methods:
      - master-lagrangian
      - {method: master-lagrangian, parameters: {improvements: false}, where: &small {jobs: {max: 60}, replicate: 1}}
      - {method: master-lp, parameters: {improvements: [true, false]}, where: *small}
      - {method: refine, where: {jobs: {min: 80}, weighted: false, replicate: 1}, time_limit: 1}
  # The unweighted gaps from 100 jobs on vary most against their tolerance, so they get the most instances.
  reduced:
    replicates: 12
    time_limit: 60
    shard_by: []
    methods:
      - method: master-lagrangian
        where:
          - {replicate: {max: 4}}
          - {jobs: {max: 80}, replicate: {max: 10}}
          - {jobs: {min: 100}, weighted: false}
      - {method: master-lagrangian, parameters: {improvements: false}, where: {replicate: 1}}
      - {<<: *other_steps, where: {jobs: [20, 140], weighted: true, replicate: 1}}
      - {method: master-lp, where: {replicate: 1}}
      - {method: master-lp, parameters: {improvements: false}, where: {jobs: {max: 60}, replicate: 1}}
      - {method: refine, where: {replicate: {max: 2}}, time_limit: 1}
  full:
    shard_by: [jobs, weighted]
