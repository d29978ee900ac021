# Table I of Sourd and Kedad-Sidhoum, and the claims of its sections 3 and 4 and Appendix A.
title: Earliness and tardiness, as in Sourd and Kedad-Sidhoum
family: earliness-tardiness
grid:
  jobs: [8, 10, 15, 20, 25, 30]
  due_range: [0.2, 0.4, 0.6, 0.8, 1.0]
# The paper's five a cell are too few for an interval on its node counts.
replicates: 20
time_limit: 3600
methods:
  - {method: assignment-bound, parameters: {iterations: [0, 100]}}
  - {method: assignment-bound, parameters: &mu {iterations: 100, ascent: mu}, where: {jobs: 10}}
  - {method: time-indexed-lp, where: {jobs: 10}}
  - {method: alpha-points, parameters: {sweep: [0, 10]}}
  - {method: assignment-branch-bound, parameters: {branching: [forward, backward, mixed]}}
  - {method: assignment-branch-bound, parameters: &no_rules {swap: false, move: false, smith: false}}
  - {method: assignment-branch-bound, parameters: {bound: plus}, where: {jobs: {max: 20}}}
  - ssdp
sizes:
  quick:
    grid:
      jobs: [10, 15, 20]
      due_range: [0.4, 1.0]
    replicates: 2
    time_limit: 2
    shard_by: []
    methods:
      - {method: assignment-bound, parameters: {iterations: [0, 100]}, where: {jobs: 10}}
      - {method: alpha-points, parameters: {sweep: [0, 10]}}
      - assignment-branch-bound
      - {method: assignment-branch-bound, parameters: *no_rules}
      - {method: assignment-branch-bound, parameters: {bound: plus}, where: {jobs: 10}}
      - ssdp
  reduced:
    replicates: 10
    time_limit: 10
    shard_by: []
    methods:
      - method: assignment-bound
        parameters: [{}, {iterations: 100}, *mu]
        where: {jobs: 10, replicate: {max: 2}}
        time_limit: 60
      - {method: time-indexed-lp, where: {jobs: 10}}
      - {method: alpha-points, parameters: {sweep: [0, 10]}}
      - {method: assignment-branch-bound, where: [{jobs: {max: 20}}, {replicate: {max: 3}}]}
      - {method: assignment-branch-bound, parameters: *no_rules, where: [{jobs: 15}, {jobs: 20, replicate: {max: 6}}]}
      - method: assignment-branch-bound
        parameters: [{branching: [backward, mixed]}, {bound: plus}]
        where: {jobs: {max: 15}, replicate: {max: 3}}
      - ssdp
  full:
    shard_by: [jobs]
