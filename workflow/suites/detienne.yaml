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
  - {method: dof-heuristic, parameters: &no_local_search {ascent: subgradient, local_search: false}}
  - dof-mip
  - {method: time-indexed-mip, where: {jobs: {max: 30}}}
  - {method: path-removal, parameters: {ascent: subgradient, iterations: 600, rules: [basic, structural, all]}}
  - {method: dof-branch-bound, parameters: {ascent: subgradient}}
  - ssdp
  - refine
# An exact method has no figure for the cells that it did not finish in seconds, and so counts with its limit there.
estimate:
  - {method: dof-lp, where: {jobs: {min: 200}}, seconds: 0.2}
  - {method: refine, where: {jobs: {min: 200}}, seconds: 0.3, megabytes: 400}
  - {method: [dof-lp, refine], seconds: 0.02, megabytes: 220}
  - {method: time-indexed-lp, where: {jobs: 10}, seconds: 0.15}
  - {method: time-indexed-lp, where: {jobs: {max: 30}}, seconds: 2.5}
  - {method: time-indexed-lp, seconds: 22, megabytes: 200}
  - {method: dof-mip, where: [{jobs: {max: 20}}, {steps: {max: 4}, jobs: {max: 50}}], seconds: 0.4, megabytes: 200}
  - {method: dof-mip, where: [{steps: {max: 4}, jobs: 100}, {steps: 2, jobs: 200}], seconds: 2, megabytes: 200}
  - {method: ssdp, where: {jobs: {max: 50}}, seconds: 0.05, megabytes: 200}
  - {method: ssdp, where: {jobs: 100}, seconds: 1, megabytes: 400}
  - {method: ssdp, where: {jobs: 200, steps: 2}, seconds: 4.5, megabytes: 800}
  - method: &lagrangean [dof-lagrangian, dof-heuristic, path-removal, dof-branch-bound]
    where: {jobs: {max: 30}}
    seconds: 0.03
    megabytes: 130
  - {method: *lagrangean, where: {jobs: 50}, seconds: 0.1, megabytes: 130}
  - {method: *lagrangean, where: {jobs: 100, steps: {max: 4}}, seconds: 0.25, megabytes: 150}
  - {method: *lagrangean, where: {jobs: [200, 300], steps: 2}, seconds: 0.5, megabytes: 130}
  - {method: path-removal, where: {jobs: 100}, seconds: 1.3, megabytes: 300}
  - {method: path-removal, where: [{steps: {max: 3}}, {steps: 4, jobs: {max: 300}}], seconds: 2.2, megabytes: 200}
  - {method: [dof-lagrangian, dof-heuristic], where: {jobs: {max: 200}}, seconds: 0.7, megabytes: 130}
  - {method: [dof-lagrangian, dof-heuristic], seconds: 4, megabytes: 130}
sizes:
  # The cheapest claims: on the linear relaxation, the branch-and-bound, SSDP, and the MIP at two steps.
  quick:
    replicates: 10
    time_limit: 20
    shard_by: []
    methods:
      - {method: dof-lp, where: &every_cell [{jobs: {max: 30}}, {replicate: 1}]}
      - {method: time-indexed-lp, where: {jobs: 10, replicate: 1}}
      - {method: dof-lagrangian, parameters: {ascent: subgradient}, where: &first {jobs: {max: 50}, replicate: 1}}
      - {method: dof-heuristic, parameters: {ascent: subgradient, runs: [2, 200]}, where: *first}
      - method: dof-mip
        where: &two_steps [{steps: 2, replicate: 1}, {steps: 2, jobs: {max: 50}, replicate: 2}]
        time_limit: 3
      - {method: path-removal, parameters: {ascent: subgradient, iterations: 600}, where: *two_steps}
      - &branching
        method: dof-branch-bound
        parameters: {ascent: subgradient}
        where:
          - {steps: 2, jobs: {max: 300}, replicate: {max: 4}}
          - {steps: [3, 4], jobs: {max: 100}, replicate: {max: 4}}
          - {steps: 9, jobs: {max: 50}, replicate: {max: 4}}
      - {method: ssdp, where: {jobs: 200, steps: 2, replicate: 1}}
      - {method: refine, where: *every_cell}
  # Every cell has an instance. Gaps vary most on the smallest instances, which also cost least.
  reduced:
    replicates: 40
    time_limit: 60
    shard_by: []
    shard_replicates: 40
    methods:
      - method: dof-lp
        where: &many
          - {jobs: {max: 30}}
          - {jobs: 50, replicate: {max: 20}}
          - {jobs: 100, replicate: {max: 10}}
          - {replicate: {max: 3}}
      - method: time-indexed-lp
        where:
          - {jobs: 10, replicate: {max: 20}}
          - {jobs: 20, replicate: {max: 5}}
          - {jobs: 30, replicate: {max: 2}}
          - {jobs: 50, replicate: 1}
      - method: dof-lagrangian
        parameters: {ascent: subgradient}
        where: &tapering
          - {jobs: {max: 30}}
          - {jobs: 50, replicate: {max: 20}}
          - {jobs: 100, replicate: {max: 10}}
          - {jobs: 200, replicate: {max: 2}}
          - {replicate: 1}
      - {method: dof-lagrangian, where: &few {jobs: {max: 100}, replicate: {max: 2}}}
      - {method: dof-heuristic, parameters: {ascent: subgradient, runs: [2, 200]}, where: *tapering}
      - {method: dof-heuristic, parameters: *no_local_search, where: *tapering}
      - {method: dof-heuristic, parameters: {ascent: subgradient, runs: [5, 10, 50, 100]}, where: *few}
      - method: dof-mip
        where:
          - {steps: 2, replicate: {max: 2}}
          - {steps: 3, replicate: 1}
          - {steps: 4, jobs: {max: 300}, replicate: 1}
          - {jobs: {max: 100}, replicate: 1}
        time_limit: 3
      - method: path-removal
        parameters: {ascent: subgradient, iterations: 600}
        where:
          - {steps: 2, replicate: {max: 2}}
          - {steps: 3, replicate: 1}
          - {steps: 4, jobs: {max: 300}, replicate: 1}
          - &to_100 {jobs: {max: 100}, replicate: {max: 10}}
      - method: path-removal
        parameters: {ascent: subgradient, iterations: 600, rules: [basic, structural]}
        where: *to_100
      - *branching
      - method: ssdp
        where: [{jobs: {max: 50}, replicate: 1}, {jobs: [100, 200], steps: 2, replicate: {max: 2}}]
        time_limit: 20
      - {method: refine, where: *many, time_limit: 10}
  full:
    shard_by: [jobs, steps]
