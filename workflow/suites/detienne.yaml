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
  - {method: dof-heuristic, parameters: {ascent: subgradient, runs: [2, 5, 10, 50, 100, 200]}}
  - dof-mip
  - {method: time-indexed-mip, where: {jobs: {max: 30}}}
  - {method: path-removal, parameters: {ascent: subgradient, iterations: 600, rules: [basic, structural, all]}}
  - {method: dof-branch-bound, parameters: {ascent: subgradient}}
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
      - {method: dof-lagrangian, parameters: {ascent: subgradient}, time_limit: 10}
      - {method: dof-heuristic, parameters: {ascent: subgradient, runs: [2, 200]}, time_limit: 10}
      - dof-mip
      - {method: path-removal, parameters: {ascent: subgradient, iterations: 600, rules: [basic, structural, all]}}
      - {method: dof-branch-bound, parameters: {ascent: subgradient}}
      - {method: ssdp, where: {jobs: {max: 30}}}
  # Every cell has an instance, and the cheap cells have more.
  reduced:
    time_limit: 60
    shard_by: []
    methods:
      - {method: dof-lp, where: &tapering [{jobs: {max: 100}}, {jobs: 200, replicate: {max: 3}}, {replicate: 1}]}
      - method: time-indexed-lp
        where: [{jobs: 10}, {jobs: {max: 30}, replicate: {max: 3}}, {jobs: 50, replicate: 1}]
      - {method: dof-lagrangian, parameters: {ascent: subgradient}, where: *tapering}
      - {method: dof-lagrangian, where: &to_200 [{jobs: {max: 100}, replicate: {max: 3}}, {jobs: 200, replicate: 1}]}
      - {method: dof-heuristic, parameters: {ascent: subgradient, runs: [2, 200]}, where: *tapering}
      - {method: dof-heuristic, parameters: {ascent: subgradient, runs: [5, 10, 50, 100]}, where: *to_200}
      - method: dof-mip
        where: [{jobs: {max: 30}, replicate: {max: 3}}, {steps: 2, replicate: {max: 2}}, {replicate: 1}]
        time_limit: 3
      - {method: path-removal, parameters: {ascent: subgradient, iterations: 600}, where: *tapering, time_limit: 12}
      - method: path-removal
        parameters: {ascent: subgradient, iterations: 600, rules: [basic, structural]}
        where: {jobs: {max: 100}}
        time_limit: 12
      - method: dof-branch-bound
        parameters: {ascent: subgradient}
        where:
          - {steps: 2, jobs: {max: 300}, replicate: {max: 5}}
          - {steps: [3, 4], jobs: {max: 100}, replicate: {max: 5}}
          - {steps: 9, jobs: {max: 50}, replicate: {max: 5}}
      - {method: ssdp, where: {jobs: {max: 200}, replicate: 1}, time_limit: 1}
      - {method: refine, where: *tapering, time_limit: 5}
  full:
    shard_by: [jobs, steps]
