title: Detienne, Dauzère-Pérès and Yugma
citation: >-
  B. Detienne, S. Dauzère-Pérès and C. Yugma. An exact approach for scheduling jobs with regular step cost
  functions on a single machine. Preprint submitted to Computers & Operations Research.
suites: [detienne, detienne-short-limit, detienne-release-dates]
hardware: a laptop with a 2.5 GHz Intel Core 2 Duo and 3.5 GB of memory, at 3,600 s a run
grid: {jobs: [10, 20, 30, 50, 100, 200, 300, 400, 500], steps: [2, 3, 4, 9], release_spread: 0}
replicates: 10
time_limit: 3600
memory_limit: 3500
stats: [relaxation, heuristic_seconds, local_search_gain, paths_removed]
differences:
  - The instances are drawn again from the paper's generator, so only means and counts can be compared.
  - HiGHS stands in for XPRESS-MP. Both linear relaxations are solved in a sparse form with the same value.
  - >-
    The paper only cites Held, Wolfe and Crowder for its subgradient method. Ours takes at most 600 of Polyak's
    steps, from a factor of 2 that halves after 15 without gain. For the "modified" method that it runs on the
    graph, and does not describe, we use the volume algorithm.
  - >-
    The paper does not describe its branch-and-bound, the number of dual steps between rounds of path removal,
    or how its local search breaks ties. These are our own.
  - >-
    Corrections to the printed algorithms: a job with s jump points has s + 1 occurrences; an occurrence must
    end by its own deadline; the recurrences for "job j exactly once" extend over the edges that hold j;
    Proposition 7 tests the head of the forced edge; and Algorithm 3 copies neither the sub-path's own next
    edge nor those that leave its last node.
  - Table 9 has our ssdp, where the paper has the program of Tanaka, Fujikuma and Araki.
  - A mean of ours gives the same weight to each cell that we ran, and the paper's covers all of its own.
  - >-
    For release dates, the paper names neither its instances nor the details of its model. Our order has copies of
    jobs, as a master sequence does, a path may hold idle time, and one that lacks a job loses the part that passes
    all of that job's occurrences.
causes:
  gap: >-
    Our gaps are to optima that refine proves, where the paper has only a heuristic's cost for its largest instances.
    Our step sizes are also our own.
  ssdp: >-
    Ours is another program than that of Tanaka, Fujikuma and Araki, and runs on a faster machine.
  two steps: >-
    Our path removal takes a small fraction of the paper's time, and HiGHS takes longer than XPRESS-MP did. Tables 6
    and 8 show both.
  paths: >-
    The number of paths depends on the dual steps between rounds of removal, which the paper does not describe. Its
    mean also takes in some instances of 200 jobs, where the rules matter most, and ours stops at 100.
tables:
  table-1:
    title: "Table 1: lower bounds, by n"
    rows: n
    columns: &bounds
      [Lagrangean gap, Lagrangean s, DOF linear gap, DOF linear s, time-indexed gap, time-indexed s]
    format: &bound_formats
      Lagrangean gap: "{:.2f}%"
      Lagrangean s: "{:.1f}"
      DOF linear gap: "{:.2f}%"
      DOF linear s: "{:.1f}"
      time-indexed gap: "{:.2f}%"
      time-indexed s: "{:.1f}"
    note: >-
      The gap is from the unrounded bound to the best known cost, relative to the bound, and leaves out instances
      where only the bound is 0. A star marks where the paper's solver ran out of memory.
    values:
      10: [0.07, 0.0, 34.51, 0.0, 12.91, 0.2]
      20: [0.31, 0.2, 14.58, 0.0, 7.29, 2.9]
      30: [0.34, 0.5, 10.80, 0.0, 6.09, 9.4]
      50: [0.27, 2.1, 6.04, 0.0, 3.82, 77.9]
      100: [0.17, 9.4, 2.84, 0.1, "*", "*"]
      200: [0.11, 43.4, 1.50, 0.4, "*", "*"]
      300: [0.15, 98.3, 0.95, 1.0, "*", "*"]
      400: [0.18, 183.2, 0.81, 2.0, "*", "*"]
      500: [0.22, 288.7, 0.72, 3.3, "*", "*"]
      Mean: [0.20, 69.9, 8.08, 0.8, 7.53, 22.6]
  table-2:
    title: "Table 2: lower bounds, by K"
    rows: K
    columns: *bounds
    format: *bound_formats
    note: >-
      As printed. The times and means of the two linear relaxations disagree with Table 1, and look swapped.
      The paper's time-indexed figures cover up to 50 jobs.
    values:
      2: [0.04, 30.9, 9.72, 20.1, 9.01, 0.1]
      3: [0.15, 53.3, 8.90, 23.9, 8.44, 0.2]
      4: [0.26, 68.1, 7.84, 22.7, 8.58, 0.4]
      9: [0.36, 127.3, 3.65, 23.8, 6.30, 2.4]
      Mean: [0.20, 69.9, 7.53, 22.6, 8.08, 0.8]
  table-3:
    title: "Table 3: gap of the heuristic, by n and runs"
    rows: n
    columns: &runs [2, 5, 10, 50, 100, 200]
    format: "{:.2f}%"
    note: >-
      From the Lagrangean bound, and relative to it. Only the last row includes the local search. A run stops once
      that proves an optimum, which on small instances can leave the other rows with a poor first schedule.
    values:
      10: [0.07, 0.07, 0.07, 0.07, 0.07, 0.07]
      20: [0.46, 0.49, 0.44, 0.43, 0.39, 0.37]
      30: [0.65, 0.50, 0.49, 0.45, 0.44, 0.44]
      50: [0.70, 0.59, 0.49, 0.45, 0.42, 0.42]
      100: [0.63, 0.59, 0.50, 0.39, 0.39, 0.33]
      200: [0.60, 0.48, 0.43, 0.32, 0.28, 0.24]
      300: [0.65, 0.54, 0.48, 0.38, 0.34, 0.32]
      400: [0.55, 0.44, 0.41, 0.32, 0.30, 0.27]
      500: [0.54, 0.47, 0.42, 0.35, 0.31, 0.29]
      Mean: [0.54, 0.46, 0.42, 0.35, 0.33, 0.30]
      With local search: [0.46, 0.41, 0.37, 0.31, 0.29, 0.27]
  table-4:
    title: "Table 4: seconds in the heuristic, by n and runs"
    rows: n
    columns: *runs
    format: "{:.1f}"
    note: Ours include the local search.
    values:
      10: [0.0, 0.0, 0.0, 0.0, 0.0, 0.0]
      20: [0.0, 0.0, 0.0, 0.1, 0.2, 0.3]
      30: [0.0, 0.0, 0.0, 0.1, 0.3, 0.5]
      50: [0.0, 0.0, 0.1, 0.4, 0.7, 1.3]
      100: [0.0, 0.1, 0.2, 1.1, 2.3, 4.2]
      200: [0.2, 0.4, 0.9, 3.8, 8.2, 14.7]
      300: [0.4, 0.9, 1.6, 7.7, 16.5, 29.8]
      400: [0.7, 1.5, 3.0, 13.3, 28.8, 51.1]
      500: [1.1, 2.4, 4.4, 23.1, 45.2, 81.9]
      Mean: [0.3, 0.6, 1.1, 5.5, 11.4, 20.4]
  table-5:
    title: "Table 5: solved by the MIP, by K and n"
    rows: K
    columns: &sizes_and_total [10, 20, 30, 50, 100, 200, 300, 400, 500, Total]
    note: &of_ten The paper has 10 instances for each K and n. Ours are shown out of those that we ran.
    values:
      2: [10, 10, 10, 10, 10, 10, 10, 10, 10, 90]
      3: [10, 10, 10, 10, 10, 10, 10, 9, 8, 87]
      4: [10, 10, 10, 10, 10, 10, 8, 0, 0, 68]
      9: [10, 10, 10, 10, 6, 0, 0, 0, 0, 46]
      Total: [40, 40, 40, 40, 36, 30, 28, 19, 18, 291]
  table-6:
    title: "Table 6: mean seconds of the MIP, by K and n"
    rows: K
    columns: &sizes_and_mean [10, 20, 30, 50, 100, 200, 300, 400, 500, Mean]
    format: "{:,.1f}"
    note: &by_both Over the instances that both the MIP and path removal solved.
    values:
      2: [0.0, 0.0, 0.0, 0.0, 0.4, 2.0, 4.5, 12.6, 21.2, 4.5]
      3: [0.0, 0.0, 0.1, 0.5, 2.4, 31.2, 425.5, 538.4, 1393.0, 225.8]
      4: [0.0, 0.1, 0.4, 1.0, 15.5, 278.2, 1265.3, null, null, 195.1]
      9: [0.1, 0.7, 7.2, 33.2, 1220.4, null, null, null, null, 168.1]
      Mean: [0.0, 0.2, 1.9, 8.7, 208.5, 103.8, 515.1, 261.7, 586.1, 140.3]
  table-7:
    title: "Table 7: solved by path removal, by K and n"
    rows: K
    columns: *sizes_and_total
    note: *of_ten
    values:
      2: [10, 10, 10, 10, 10, 10, 10, 10, 10, 90]
      3: [10, 10, 10, 10, 10, 10, 10, 10, 10, 90]
      4: [10, 10, 10, 10, 10, 10, 10, 9, 8, 87]
      9: [10, 10, 10, 10, 10, 8, 3, 0, 0, 61]
      Total: [40, 40, 40, 40, 40, 38, 33, 29, 28, 328]
  table-8:
    title: "Table 8: mean seconds of path removal, by K and n"
    rows: K
    columns: *sizes_and_mean
    format: "{:,.1f}"
    note: *by_both
    values:
      2: [0.0, 0.0, 0.1, 0.4, 2.6, 18.3, 40.9, 80.1, 146.3, 32.1]
      3: [0.0, 0.1, 0.2, 1.3, 5.9, 34.6, 125.9, 183.2, 572.0, 91.9]
      4: [0.0, 0.2, 0.5, 2.4, 10.7, 39.8, 306.9, null, null, 44.7]
      9: [0.0, 0.6, 1.5, 4.8, 28.4, null, null, null, null, 5.2]
      Mean: [0.0, 0.2, 0.6, 2.2, 10.1, 30.9, 147.3, 128.9, 335.5, 48.5]
  table-9:
    title: "Table 9: solved by SSDP, by K and n"
    rows: K
    columns: *sizes_and_total
    note: *of_ten
    values:
      2: [10, 10, 10, 9, 3, 0, 0, 0, 0, 42]
      3: [10, 10, 10, 10, 1, 0, 0, 0, 0, 41]
      4: [10, 10, 10, 9, 1, 0, 0, 0, 0, 40]
      9: [10, 10, 10, 10, 4, 0, 0, 0, 0, 44]
      Total: [40, 40, 40, 38, 9, 0, 0, 0, 0, 167]
  table-10:
    title: "Table 10: solved, by filtering rules and n"
    rows: propositions
    columns: *sizes_and_total
    note: The paper has 40 instances for each n.
    values:
      "10": [40, 40, 40, 40, 40, 36, 29, 26, 23, 314]
      6–10: [40, 40, 40, 40, 40, 37, 30, 28, 26, 321]
      6–12: [40, 40, 40, 40, 40, 38, 33, 29, 28, 328]
  table-11:
    title: "Table 11: solved, by filtering rules and K"
    rows: propositions
    columns: &steps_and_total [2, 3, 4, 9, Total]
    note: The paper has 90 instances for each K.
    values:
      "10": [90, 87, 80, 57, 314]
      6–10: [90, 89, 84, 58, 321]
      6–12: [90, 90, 87, 61, 328]
  table-12:
    title: "Table 12: mean paths removed, by filtering rules and n"
    rows: propositions
    columns: *sizes_and_total
    format: "{:,.1f}"
    note: >-
      Over the instances that all three rule sets solved. Only the last column is legible in our copy of the
      paper.
    values:
      "10": [null, null, null, null, null, null, null, null, null, 821.9]
      6–10: [null, null, null, null, null, null, null, null, null, 606.9]
      6–12: [null, null, null, null, null, null, null, null, null, 244.1]
  table-13:
    title: "Table 13: mean paths removed, by filtering rules and K"
    rows: propositions
    columns: *steps_and_total
    format: "{:,.1f}"
    note: Over the instances that all three rule sets solved.
    values:
      "10": [55.3, 585.3, 1263.3, 1773.8, 821.9]
      6–10: [46.6, 462.1, 1031.0, 1117.4, 606.9]
      6–12: [28.9, 214.9, 449.7, 340.1, 244.1]
