# Table I of Sourd and Kedad-Sidhoum, and the claims of its sections 3 and 4 and Appendix A.
title: Earliness and tardiness, as in Sourd and Kedad-Sidhoum
family: earliness-tardiness
grid:
  - {jobs: &jobs [8, 10, 15, 20, 25, 30], due_range: &ranges [0.2, 0.4, 0.6, 0.8, 1.0]}
  # Due dates that end at P(1 - R/2), where the paper prints P(1 + R/2).
  - {jobs: *jobs, due_range: *ranges, narrow: true}
# The paper's five a cell are too few for an interval on its node counts.
replicates: 100
time_limit: 3600
methods:
  - {method: assignment-bound, parameters: {iterations: [0, 100]}}
  - &mu {method: assignment-bound, parameters: {iterations: 100, ascent: mu}, where: {jobs: 10}, estimate: {seconds: 4.5}}
  - {method: time-indexed-lp, where: {jobs: 10}}
  - {method: alpha-points, parameters: {sweep: [0, 10]}}
  - {method: assignment-branch-bound, parameters: {branching: [forward, backward, mixed]}}
  - {method: assignment-branch-bound, parameters: &no_rules {swap: false, move: false, smith: false}}
  - {method: assignment-branch-bound, parameters: {bound: plus}, where: {jobs: {max: 20}}}
  - ssdp
estimate:
  - {method: time-indexed-lp, seconds: 0.3}
  - {method: ssdp, seconds: 0.03}
  - {method: [assignment-bound, alpha-points], seconds: 0.02}
  - {where: {jobs: {max: 15}}, seconds: 0.03}
  - {where: {jobs: 20}, seconds: 0.2}
  - {where: {jobs: 25, due_range: {max: 0.4}}, seconds: 3.5}
  - {where: {jobs: 30, due_range: {max: 0.4}}, seconds: 60}
  - {seconds: 0.4, megabytes: 100}
sizes:
  # A search that is cut short still shows that its instance is harder, or its ascent slower.
  quick:
    replicates: 60
    time_limit: 1
    shard_by: []
    shard_replicates: 60
    methods:
      - method: assignment-bound
        parameters: {iterations: [0, 100]}
        where: &ten {jobs: 10, narrow: false, replicate: {max: 2}}
      - {<<: *mu, where: *ten, time_limit: 0.3}
      - {method: time-indexed-lp, where: *ten, time_limit: 10}
      - method: alpha-points
        where: &some [{replicate: {max: 3}}, {jobs: 10, narrow: true, replicate: {max: 12}}]
      - {method: alpha-points, parameters: {sweep: 10}, where: {replicate: 1}}
      - method: assignment-branch-bound
        where: [{narrow: false, replicate: {max: 2}}, &fifteen {narrow: false, jobs: 15}]
      - {method: assignment-branch-bound, parameters: *no_rules, where: *fifteen, time_limit: 10}
      - method: assignment-branch-bound
        parameters: {bound: plus}
        where: {jobs: {max: 15}, narrow: false, replicate: 1}
      - {method: ssdp, where: *some, time_limit: 10}
  # Node counts have a long tail, so the cheap cells have many instances.
  reduced:
    replicates: 60
    time_limit: 600
    shard_by: []
    shard_replicates: 60
    methods:
      - {method: assignment-bound, parameters: {iterations: [0, 100]}, where: *ten}
      - {<<: *mu, where: *ten}
      - {method: time-indexed-lp, where: {jobs: 10, narrow: false, replicate: {max: 4}}}
      - method: alpha-points
        where: &gaps [{replicate: {max: 6}}, {jobs: [10, 20], narrow: true, replicate: {max: 40}}]
      - {method: alpha-points, parameters: {sweep: 10}, where: {replicate: {max: 6}}}
      - method: assignment-branch-bound
        where:
          - {jobs: {max: 20}, replicate: {max: 10}}
          - {narrow: false, jobs: {max: 10}, replicate: {max: 30}}
          - {narrow: false, jobs: [15, 20]}
          - {narrow: false, jobs: 25, replicate: {max: 6}}
          - {narrow: false, jobs: 30, replicate: {max: 4}}
          - {narrow: false, jobs: 30, due_range: 0.4, replicate: {max: 6}}
          - {narrow: false, jobs: 30, due_range: {min: 0.6}, replicate: {max: 12}}
      - method: assignment-branch-bound
        parameters: *no_rules
        where: [{narrow: false, jobs: 15}, {narrow: false, jobs: [20, 25], replicate: {max: 6}}]
        time_limit: 10
      - method: assignment-branch-bound
        parameters: [{branching: [backward, mixed]}, {bound: plus}]
        where: {jobs: {max: 15}, narrow: false, replicate: {max: 3}}
        time_limit: 10
      - {method: ssdp, where: *gaps, time_limit: 10}
  full:
    shard_by: [jobs]
