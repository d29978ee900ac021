title: Sourd and Kedad-Sidhoum
citation: F. Sourd and S. Kedad-Sidhoum. The one-machine problem with earliness and tardiness penalties.
suites: [sourd-kedad-sidhoum]
hardware: a 500 MHz Pentium III
grid: {jobs: [8, 10, 15, 20, 25, 30], due_range: [0.2, 0.4, 0.6, 0.8, 1.0], narrow: [false, true]}
replicates: 100
stats: [relaxation, nodes, plus_bounds, equal_bounds]
differences:
  - >-
    The instances are drawn again from the paper's generator, with both weights of each job uniform on 1 to 5.
    Node counts vary widely between instances, so the paper's means of five are only a rough guide.
  - >-
    The paper prints due dates up to P(1 + R/2), twice, and a claim is judged on that range unless it says otherwise.
    We also run a narrow range up to P(1 − R/2), which may be the one that the paper ran.
  - The paper does not define a node. Ours are the root and every child, including those that a rule discards.
  - >-
    The paper does not say which of several optimal assignments it takes, how mixed branching picks a side, or
    how its subgradient steps on λ and μ are sized. It only outlines the rule for moving one job. These are our own.
  - >-
    Corrections to the bounds: equation (1) prices the end of the last slot; dual updates are not limited to n;
    LB⁻ charges a slot what each chain would gain from that very slot; and in LB⁺ the jobs may fill the room
    between the chains exactly.
  - >-
    Corrections to dominance: conditions (1) to (3) are strict, take start times and hold only within a block;
    Smith's rule applies when the jobs are late even after the packed chain, and the sequence is then timed again.
causes:
  range: >-
    The printed range of due dates is probably not the one that was run: up to P(1 − R/2), the gaps come close to the
    paper's. On the printed range LB(λ*) alone is further than this from the optimum, so no heuristic would do. One
    pair of weights for all jobs, which the paper's words also allow, does not close the gap either.
  alpha: >-
    One α is too few, and the best of eleven comes much closer to the optimum. The paper sets α = 0.5, and also says
    that several can be tried.
  nodes: >-
    The paper does not define a node, and ours include every child that a rule discards. Its means are of five instances
    whose counts vary widely, and its range of due dates is in doubt.
  dominance: >-
    Our time follows our nodes, and start-up dilutes it on searches this short. The paper's time grows fourfold on 30%
    more nodes, so it must count or treat nodes otherwise.
tables:
  table-1-nodes:
    title: "Table I: mean nodes, by n and R"
    rows: n
    columns: &ranges [0.2, 0.4, 0.6, 0.8, 1.0]
    format: "{:,.0f}"
    values:
      8: [114, 65, 50, 36, 30]
      10: [125, 214, 117, 61, 108]
      15: [2064, 692, 919, 820, 497]
      20: [7073, 10610, 1138, 1907, 1075]
      25: [51055, 57432, 6922, 2920, 1572]
      30: [1216708, 97640, 9021, 14398, 6040]
  table-1-seconds:
    title: "Table I: mean seconds, by n and R"
    rows: n
    columns: *ranges
    format: "{:.2f}"
    values:
      8: [0.01, 0.01, 0.01, 0.01, 0.01]
      10: [0.03, 0.04, 0.01, 0.01, 0.01]
      15: [0.44, 0.14, 0.17, 0.15, 0.09]
      20: [2.19, 2.93, 0.27, 0.50, 0.24]
      25: [15.49, 15.70, 1.78, 1.07, 0.43]
      30: [403.7, 26.34, 3.01, 4.09, 1.69]
