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
