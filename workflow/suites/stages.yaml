# Each kind of method on the same step costs, and an exact method that starts from the earlier stages.
title: Step costs, stage by stage
family: step
grid:
  jobs: [50, 100, 200]
  steps: [2, 4, 9]
replicates: 2
time_limit: 30
methods:
  - dof-lp
  - dof-lagrangian
  - dof-heuristic
  - local-search
  - dof-mip
  - refine
  - {method: refine, inherit: [dof-lagrangian, dof-heuristic]}
# The MIP has no figure for the cells that it did not finish in seconds, and so counts with its limit there.
estimate:
  - {method: dof-mip, where: {jobs: {max: 50}, steps: {max: 4}}, seconds: 0.4, megabytes: 200}
  - {method: dof-mip, where: [{jobs: 100, steps: {max: 4}}, {jobs: 200, steps: 2}], seconds: 2, megabytes: 200}
  - {where: {jobs: {max: 30}}, seconds: 0.03, megabytes: 130}
  - {method: &others [dof-lp, dof-lagrangian, dof-heuristic, local-search, refine], where: {jobs: {max: 200}}, seconds: 0.4}
  - {method: *others, seconds: 3, megabytes: 1000}
sizes:
  quick:
    grid:
      jobs: [20, 30]
      steps: [2, 3]
    time_limit: 5
    shard_by: []
  reduced: {time_limit: 10}
  full:
    grid:
      jobs: [50, 100, 200, 500]
      steps: [2, 4, 9]
    replicates: 10
    time_limit: 3600
    shard_by: [jobs, steps]
