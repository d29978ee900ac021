# Table I of Sourd and Kedad-Sidhoum, and the claims of its sections 3 and 4.
title: Earliness and tardiness, as in Sourd and Kedad-Sidhoum
family: earliness-tardiness
grid:
  jobs: [8, 10, 15, 20, 25, 30]
  due_range: [0.2, 0.4, 0.6, 0.8, 1.0]
replicates: 5
time_limit: 3600
methods:
  - {method: assignment-bound, parameters: {iterations: [0, 100]}}
  - {method: alpha-points, parameters: {sweep: [0, 10]}}
  - {method: assignment-branch-bound, parameters: {branching: [forward, backward, mixed]}}
  - {method: assignment-branch-bound, parameters: {swap: false, move: false, smith: false}}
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
      - {method: assignment-branch-bound, parameters: {swap: false, move: false, smith: false}}
      - {method: assignment-branch-bound, parameters: {bound: plus}, where: {jobs: 10}}
      - ssdp
  reduced:
    time_limit: 20
    shard_by: []
    methods:
      - assignment-bound
      - {method: assignment-bound, parameters: {iterations: 100}, where: {jobs: {max: 20}}}
      - {method: alpha-points, parameters: {sweep: [0, 10]}}
      - assignment-branch-bound
      - {method: assignment-branch-bound, parameters: {branching: [backward, mixed]}, where: {jobs: {max: 15}}}
      - method: assignment-branch-bound
        parameters: {swap: false, move: false, smith: false}
        where: {jobs: {max: 20}}
      - {method: assignment-branch-bound, parameters: {bound: plus}, where: {jobs: {max: 15}}}
      - ssdp
  full:
    shard_by: [jobs]
