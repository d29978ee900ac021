# Tables 1 to 13 of Detienne, Dauzère-Pérès and Yugma. refine supplies the optima that the gaps refer to.
title: Step costs, as in Detienne, Dauzère-Pérès and Yugma
family: step
grid:
  jobs: [10, 20, 30, 50, 100, 200, 300, 400, 500]
  steps: [2, 3, 4, 9]
replicates: 10
time_limit: 3600
methods:
  - dof-lp
  - {method: time-indexed-lp, where: {jobs: {max: 50}}}
  - {method: dof-lagrangian, parameters: {ascent: [volume, subgradient]}}
  - {method: dof-heuristic, parameters: {runs: [2, 5, 10, 50, 100, 200]}}
  - dof-mip
  - {method: time-indexed-mip, where: {jobs: {max: 30}}}
  - {method: path-removal, parameters: {rules: [basic, structural, all]}}
  - dof-branch-bound
  - ssdp
  - refine
sizes:
  quick:
    grid:
      jobs: [10, 30, 100]
      steps: [2, 4]
    replicates: 2
    time_limit: 1
    shard_by: []
    methods:
      - dof-lp
      - {method: time-indexed-lp, where: {jobs: 10}, time_limit: 10}
      - {method: dof-lagrangian, time_limit: 10}
      - {method: dof-heuristic, parameters: {runs: [2, 200]}, time_limit: 10}
      - dof-mip
      - {method: path-removal, parameters: {rules: [basic, structural, all]}}
      - dof-branch-bound
      - {method: ssdp, where: {jobs: {max: 30}}}
  reduced:
    grid:
      jobs: [10, 20, 30, 50, 100, 200, 300]
      steps: [2, 3, 4, 9]
    replicates: 3
    time_limit: 3
    shard_by: []
    methods:
      - dof-lp
      - {method: time-indexed-lp, where: {jobs: {max: 30}}, time_limit: 60}
      - {method: dof-lagrangian, parameters: {ascent: [volume, subgradient]}, time_limit: 60}
      - {method: dof-heuristic, parameters: {runs: [2, 5, 10, 50, 100, 200]}, time_limit: 60}
      - dof-mip
      - {method: time-indexed-mip, where: {jobs: 10}}
      - {method: path-removal, parameters: {rules: [basic, structural, all]}}
      - dof-branch-bound
      - ssdp
      - {method: refine, time_limit: 20}
  full:
    shard_by: [jobs, steps]
