# Detienne, Dauzère-Pérès and Yugma count the instances that each exact method solves in an hour. This counts
# them at one limit that a laptop can afford. The suite detienne has the hour itself, at the size full.
title: Step costs, with two seconds for each exact method
family: step
grid:
  jobs: [10, 20, 30, 50, 100, 200, 300, 400, 500]
  steps: [2, 3, 4, 9]
replicates: 20
time_limit: 2
shard_by: []
shard_replicates: 20
methods:
  - {method: dof-mip, where: &tapering [{jobs: {max: 200}, replicate: {max: 2}}, {replicate: 1}]}
  - {method: ssdp, where: *tapering}
  - {method: time-indexed-mip, where: {jobs: 30, replicate: {max: 3}}}
  # These share their root, and so can differ only in the cells where that leaves time for a search.
  - method: path-removal
    parameters: {ascent: subgradient, iterations: 600, rules: [basic, structural, all]}
    where: &searching
      - {jobs: 100, steps: 9}
      - {jobs: [200, 300], replicate: {max: 5}}
      - {replicate: {max: 2}}
  - {method: dof-branch-bound, parameters: {ascent: subgradient}, where: *searching}
estimate:
  - {method: time-indexed-mip, seconds: 2}
  - {method: dof-mip, where: {jobs: {max: 20}}, seconds: 0.2}
  - {method: dof-mip, seconds: 1.7, megabytes: 900}
  - {where: {jobs: {max: 50}}, seconds: 0.05}
  - {where: {jobs: {max: 200}}, seconds: 1}
  - {method: ssdp, megabytes: 700}
  - {seconds: 2, megabytes: 200}
sizes:
  quick: {grid: {jobs: [10, 20], steps: [2, 4]}, replicates: 1}
  reduced: {}
  full: {}
