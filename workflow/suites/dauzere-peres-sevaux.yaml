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
  # The paper's own adjustments for its hardest class, then ours.
  - &unweighted_steps
    method: master-lagrangian
    parameters: {step: 0.5}
    where: {jobs: 140, k1: 1, k2: 20, weighted: false}
  - &weighted_steps
    method: master-lagrangian
    parameters: {step: 2.6, patience: 80}
    where: {jobs: 140, k1: 1, k2: 20, weighted: true}
  - {method: master-lagrangian, parameters: &other_steps [{reset: false}, {patience: 400}], where: {weighted: true}}
  - {method: master-lp, parameters: {improvements: [true, false]}}
  - {method: master-mip, where: {jobs: {max: 60}}, time_limit: 600}
  - refine
sizes:
  quick:
    grid:
      jobs: [20, 60]
      k1: [1, 20]
      k2: [1, 20]
      weighted: [false, true]
    replicates: 1
    time_limit: 1
    shard_by: []
    methods:
      - {method: master-lagrangian, time_limit: 10}
      - {method: master-lp, time_limit: 10}
      - {method: master-mip, where: {jobs: 20}, time_limit: 0.5}
      - refine
  reduced:
    time_limit: 60
    shard_by: []
    methods:
      - {method: master-lagrangian, where: &most [{replicate: {max: 4}}, {jobs: 140, k1: 1, k2: 20}]}
      - {method: master-lagrangian, parameters: {improvements: false}, where: {replicate: 1}}
      - *unweighted_steps
      - *weighted_steps
      - {method: master-lagrangian, parameters: *other_steps, where: {weighted: true, replicate: 1}}
      - {method: master-lp, where: {replicate: 1}}
      - {method: master-lp, parameters: {improvements: false}, where: {jobs: {max: 60}, replicate: 1}}
      - {method: refine, where: *most, time_limit: 1}
  full:
    shard_by: [jobs, weighted]
