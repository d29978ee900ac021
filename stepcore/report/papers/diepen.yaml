title: Diepen, van den Akker and Hoogeveen
citation: >-
  G. Diepen, J. M. van den Akker and J. A. Hoogeveen. Minimizing total weighted tardiness on a single machine with
  release dates and equal-length jobs. Technical report UU-CS-2005-054, Utrecht University.
suites: [diepen]
hardware: a 3 GHz Pentium 4 with 1 GB, in Java
grid:
  jobs: [70, 80, 90, 100]
  length: [5, 10, 15, 20, 25, 30]
  objective: [tardiness, late-jobs, late-work]
  machines: 1
replicates: 50
stats: [relaxation, relaxation_seconds, nodes, iterations, nonzeros, full_nonzeros]
differences:
  - The instances are drawn again from the paper's generator, and separately for each objective.
  - >-
    HiGHS stands in for CPLEX 9.1. The paper runs its two rules inside CPLEX, with CPLEX's cuts at the root. Ours run
    in a tree of their own over warm-started LPs, with no cuts.
  - >-
    So the rules are judged against that same tree without them, which branches on the earliest fraction. The
    columns for the MIP are HiGHS's own search.
  - >-
    Both trees solve their LPs by sifting, which takes HiGHS less time on these models, and several times the
    iterations. Only the two trees' iterations can be compared.
  - HiGHS counts the root as a node once it has finished with it. CPLEX does not, and nor does our tree.
  - >-
    Corrections: the perturbation grows with time and with the job's urgency; the rewrite rule opens a slot whenever
    the fractions add up to another job; pairs are judged on the node's release dates; a node without an eligible
    pair can still branch; and the pricing problem has the right dual and a row for every time.
causes:
  cuts: The paper's rules run after the cuts that CPLEX adds at the root, and our tree has no cuts.
  branching: >-
    The paper compares its rules with the whole search of CPLEX, and we compare them with a bare tree. On a typical
    instance that tree needs only a few nodes, and the root LP is most of the work. The rules then save a node or two, but
    their nodes take more iterations each.
  memory: >-
    Nearly all of our memory is the model, which both trees hold. The paper's saving is in the tree that CPLEX keeps.
tables:
  table-1:
    title: "Table 1: weighted tardiness"
    rows: n, p
    columns: &columns [MIP ms, rules ms, MIP nodes, rules nodes, MIP iterations, rules iterations, gap ‰]
    format: &formats
      {MIP ms: "{:,.0f}", rules ms: "{:,.0f}", MIP nodes: "{:.2f}", rules nodes: "{:.2f}",
       MIP iterations: "{:,.0f}", rules iterations: "{:,.0f}", gap ‰: "{:.1f}"}
    note: MIP is the solver alone, and rules is with the branching and rewrite rules. = marks a gap of 0 throughout.
    values:
      "70, 5": [1891.60, 1573.10, 0.12, 0.00, 985.08, 944.72, 0.8]
      "70, 10": [4780.08, 4036.70, 0.00, 0.00, 1721.20, 1641.18, "="]
      "70, 15": [10220.30, 6946.68, 0.14, 0.00, 2021.24, 1853.60, 0.0]
      "70, 20": [14435.70, 10444.10, 0.16, 0.00, 2364.98, 2213.54, "="]
      "70, 25": [19684.76, 15678.44, 0.22, 0.04, 2721.16, 2562.24, 0.1]
      "70, 30": [27206.66, 17545.42, 0.82, 0.04, 2897.80, 2584.78, 0.2]
      "80, 5": [2840.56, 2264.26, 0.48, 0.00, 1334.74, 1251.34, 0.2]
      "80, 10": [7877.82, 5957.82, 0.00, 0.00, 2002.34, 1876.98, 0.0]
      "80, 15": [14807.52, 10731.10, 0.10, 0.00, 2454.92, 2304.52, 0.2]
      "80, 20": [27111.76, 16999.60, 0.30, 0.00, 3043.64, 2756.76, 0.0]
      "80, 25": [36674.16, 20459.46, 0.48, 0.00, 3236.98, 2804.32, "="]
      "80, 30": [37105.58, 25986.88, 0.24, 0.02, 3363.52, 3075.04, 0.2]
      "90, 5": [4144.52, 2926.86, 0.00, 0.00, 1527.34, 1404.26, 0.0]
      "90, 10": [13632.42, 9153.16, 0.20, 0.02, 2458.74, 2251.18, 0.1]
      "90, 15": [25802.94, 15212.90, 0.40, 0.00, 3146.56, 2758.06, "="]
      "90, 20": [37260.04, 23841.70, 0.32, 0.00, 3578.20, 3257.10, "="]
      "90, 25": [47910.14, 31606.50, 0.20, 0.00, 3939.44, 3579.86, "="]
      "90, 30": [72489.82, 42054.82, 0.80, 0.00, 4322.44, 3817.04, "="]
      "100, 5": [5153.96, 4183.32, 0.00, 0.00, 1754.06, 1674.80, 0.0]
      "100, 10": [16928.82, 12230.32, 0.30, 0.00, 2805.62, 2608.72, "="]
      "100, 15": [32375.18, 23278.04, 0.18, 0.00, 3566.20, 3346.54, 0.0]
      "100, 20": [61929.32, 34486.50, 1.02, 0.00, 4463.46, 3873.96, "="]
      "100, 25": [100738.12, 50501.48, 1.12, 0.00, 5326.60, 4302.40, 0.0]
      "100, 30": [122807.82, 75730.52, 0.44, 0.08, 5655.16, 4979.72, 0.2]
  table-2:
    title: "Table 2: weighted late jobs"
    rows: n, p
    columns: *columns
    format: *formats
    note: CPLEX alone left instances unsolved at (90, 30) and (100, 30).
    values:
      "70, 5": [2173.76, 1614.40, 0.28, 0.00, 925.26, 824.52, 19.0]
      "70, 10": [6336.38, 4704.88, 0.22, 0.04, 1584.54, 1410.76, 5.2]
      "70, 15": [15812.24, 9536.66, 24.12, 0.18, 1852.96, 1590.34, 11.9]
      "70, 20": [19019.84, 14309.14, 2.08, 4.06, 2177.22, 2005.26, 7.1]
      "70, 25": [32457.72, 20199.04, 33.20, 0.14, 2592.64, 2149.72, 18.1]
      "70, 30": [32067.36, 21591.08, 0.50, 0.10, 2335.52, 2082.78, 4.0]
      "80, 5": [4115.68, 2787.94, 17.38, 0.14, 1251.30, 1098.20, 14.1]
      "80, 10": [11372.56, 6780.58, 14.86, 0.04, 1903.24, 1623.14, 1.3]
      "80, 15": [19108.02, 11399.24, 0.36, 0.00, 2292.64, 1943.30, 0.8]
      "80, 20": [39983.62, 21466.40, 23.50, 0.34, 2880.24, 2369.90, 23.1]
      "80, 25": [57937.80, 38194.18, 2.58, 0.36, 3281.24, 2534.72, 13.1]
      "80, 30": [56392.76, 45024.90, 2.48, 15.24, 3182.84, 3000.28, 4.7]
      "90, 5": [5204.18, 3042.52, 0.56, 0.00, 1436.70, 1226.82, 11.6]
      "90, 10": [18414.40, 9015.18, 1.04, 0.00, 2364.08, 1901.80, 3.5]
      "90, 15": [45076.90, 21474.64, 19.16, 0.12, 3167.76, 2452.88, 17.0]
      "90, 20": [55830.74, 29861.64, 0.94, 0.18, 3482.40, 2812.38, 12.9]
      "90, 25": [96773.20, 44125.78, 40.16, 0.14, 4263.70, 3109.56, 0.9]
      "90, 30": [210834.68, 74404.14, 365.88, 0.60, 6117.14, 3750.76, 23.2]
      "100, 5": [6671.16, 4945.88, 1.38, 0.10, 1683.70, 1495.80, 9.0]
      "100, 10": [36198.62, 18203.18, 48.52, 0.20, 3201.30, 2416.08, 10.9]
      "100, 15": [53255.30, 26856.22, 1.64, 0.04, 3546.68, 2911.34, 7.3]
      "100, 20": [125703.80, 44362.66, 3.72, 0.24, 4959.40, 3313.70, 13.9]
      "100, 25": [189431.78, 78217.88, 356.50, 0.84, 7652.92, 4092.86, 4.2]
      "100, 30": [374531.18, 173092.26, 326.68, 1.04, 11306.32, 5049.76, 21.4]
  table-3:
    title: "Table 3: weighted late work"
    rows: n, p
    columns: *columns
    format: *formats
    values:
      "70, 5": [2080.66, 1489.94, 0.00, 0.00, 901.72, 816.60, 0.9]
      "70, 10": [5456.00, 3844.50, 0.00, 0.00, 1534.30, 1380.56, 1.3]
      "70, 15": [12834.56, 7676.14, 10.92, 0.04, 1868.04, 1636.96, 1.0]
      "70, 20": [16126.78, 10842.42, 0.12, 0.40, 2077.12, 1876.96, 0.4]
      "70, 25": [30571.46, 19438.82, 21.00, 0.22, 2511.44, 2217.86, 3.1]
      "70, 30": [28914.50, 18249.92, 2.86, 0.24, 2495.60, 2169.92, 3.7]
      "80, 5": [3395.70, 2322.50, 0.54, 0.08, 1237.94, 1081.62, 0.9]
      "80, 10": [10167.48, 6547.82, 0.36, 0.02, 1971.60, 1695.80, 1.2]
      "80, 15": [16948.26, 11093.56, 0.24, 0.06, 2254.70, 2026.52, 0.2]
      "80, 20": [27690.58, 17443.74, 0.28, 0.08, 2679.92, 2351.72, 0.8]
      "80, 25": [73342.68, 31503.12, 60.88, 0.24, 3513.04, 2628.76, 3.3]
      "80, 30": [59537.10, 26996.18, 45.68, 0.22, 3220.96, 2599.38, 0.7]
      "90, 5": [5406.16, 2836.42, 1.26, 0.00, 1463.48, 1228.06, 0.2]
      "90, 10": [17117.94, 10031.40, 1.06, 0.34, 2462.54, 2007.40, 1.1]
      "90, 15": [31236.90, 15361.46, 0.72, 0.00, 2821.76, 2371.84, 0.2]
      "90, 20": [55840.70, 24638.02, 0.80, 0.00, 3455.44, 2759.28, 0.0]
      "90, 25": [74709.72, 34966.28, 12.50, 0.28, 3983.92, 3074.80, 1.2]
      "90, 30": [100073.20, 48197.24, 1.28, 0.06, 4391.50, 3459.70, 1.0]
      "100, 5": [5781.44, 4375.96, 0.68, 0.06, 1617.74, 1468.30, 4.4]
      "100, 10": [29789.30, 13383.64, 5.40, 0.06, 3111.58, 2428.16, 4.2]
      "100, 15": [46590.86, 32824.52, 1.30, 1.50, 3574.30, 3086.56, 1.4]
      "100, 20": [95535.26, 36192.38, 1.96, 0.08, 4732.06, 3283.82, 2.3]
      "100, 25": [184365.38, 67680.54, 3.98, 0.42, 6221.94, 4079.94, 0.9]
      "100, 30": [181203.72, 84013.28, 3.24, 0.48, 5599.68, 4349.68, 2.8]
