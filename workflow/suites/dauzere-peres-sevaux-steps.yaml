# The step sizes that Dauzère-Pérès and Sevaux adjust for their hardest class, in section 8.
title: Late jobs with adjusted steps, as in Dauzère-Pérès and Sevaux
family: late-jobs
grid: {jobs: 140, k1: 1, k2: 20, weighted: [false, true]}
# The paper's ten leave a ratio of two mean gaps uncertain by a third.
replicates: 200
time_limit: 60
shard_by: []
shard_replicates: 50
methods:
  - master-lagrangian
  - {method: master-lagrangian, parameters: {step: 0.5}, where: {weighted: false}}
  - {method: master-lagrangian, parameters: {step: 2.6, patience: 80}, where: {weighted: true}}
estimate: {seconds: 0.7, megabytes: 90}
sizes:
  quick: {replicates: 1}
  reduced: {replicates: 50}
  full: {}
