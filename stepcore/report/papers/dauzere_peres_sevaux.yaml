title: Dauzère-Pérès and Sevaux
citation: >-
  S. Dauzère-Pérès and M. Sevaux. Using Lagrangean relaxation to minimize the (weighted) number of late jobs
  on a single machine. Preprint, 28 June 1999.
suites: [dauzere-peres-sevaux, dauzere-peres-sevaux-steps]
hardware: a Sun UltraSparc workstation
grid:
  jobs: [20, 40, 60, 80, 100, 120, 140]
  k1: [1, 5, 10, 20]
  k2: [1, 5, 10, 20]
  weighted: [false, true]
replicates: 10
stats: [relaxation, iterations, positions, positions_past_due, total_weight]
differences:
  - The instances are drawn again from the paper's generator, so only means and shares can be compared.
  - >-
    Corrections to printed rules that lose optima: a dominating job must weigh at least as much as the job that
    it removes; the reduced D lets an earlier job run past an empty position, where the printed one is always 0;
    RR refers to the due date of the copy's generator; and section 7's bound counts each length once.
  - Step 6 divides the subgradient by its Euclidean norm. The printed bars could also mean each component's size.
  - >-
    The paper shrinks the step after sd iterations "without improvement". We count an improvement on the best bound
    since the step last shrank. Counted on the best of the whole run, the weighted gaps are far larger.
  - >-
    The weighted model also has due dates by position, which the paper uses only without weights. They are taken
    over d + D.
  - >-
    Without weights, dynamic programming keeps the most jobs of the relaxation's order on time. The paper has
    the rule of Kise, Ibaraki and Mine, which is not exact for such orders.
  - Optima come from refine, where the paper has a branch-and-bound for the unweighted case.
  - The paper gives no figures for its linear and mixed-integer programs. Ours run on HiGHS.
causes:
  weighted gaps from 20: >-
    At 20 jobs it is the relaxation, whose distance from the optimum alone passes the paper's gap. The printed D is
    always 0, which tightens the model and loses optima, and ours is corrected. On more jobs the steps also shrink
    too early.
  weighted gaps from 100: >-
    With weights, the steps shrink before the multipliers settle, which spoils both bounds. Ten times the paper's
    patience mends that, as the table of gaps by steps shows. We found no reading of its step rule that does so with
    its own parameters.
  schedule: >-
    Our schedules are better than the paper's. The likely cause is that we keep the most jobs of each relaxed order on
    time by dynamic programming, where the paper's rule of Kise, Ibaraki and Mine can miss some.
  adjusted steps: >-
    The paper's ratio rests on ten instances, and depends on its rule for shrinking the step, which it leaves open.
  lengths: >-
    At K2 = 1 windows are tight, and the length depends on the dominance rules. The paper's unweighted runs may have
    used the further rules that it cites and does not print. We could not check that.
  linear bound: >-
    The two are equal at the best multipliers, as the paper proves. Its subgradient steps stop short of those.
  linear solver: >-
    The algorithm takes thousands of steps at every size, and the primal simplex method of HiGHS starts from a
    feasible basis. The paper's solver dates from the 1990s, and it gives no times.
  start times: >-
    RR as printed can raise the bound, but also past the optimum. We use the corrected RR, which is weaker.
tables:
  table-2:
    title: "Table 2: the Lagrangean algorithm without weights"
    rows: n
    columns: [proven, share proven, mean s, s.d. s, max s, mean gap, s.d. gap, max gap, relative gap]
    format: &formats
      proven: "{:.0f}"
      share proven: "{:.1f}%"
      mean s: "{:.2f}"
      s.d. s: "{:.2f}"
      max s: "{:.2f}"
      mean gap: "{:.2f}"
      s.d. gap: "{:.2f}"
      max gap: "{:.0f}"
      relative gap: "{:.2f}%"
      mean length: "{:,.0f}"
      s.d. length: "{:,.0f}"
    note: >-
      The gap is between the two bounds, in jobs, and the relative gap is its share of n. The paper has 160
      instances a row.
    values:
      20: [85, 53.1, 3.06, 2.45, 15.62, 0.54, 0.67, 3, 2.70]
      40: [75, 46.9, 13.18, 9.70, 49.16, 0.65, 0.71, 3, 1.63]
      60: [66, 41.3, 33.48, 23.41, 98.88, 0.85, 0.99, 5, 1.42]
      80: [55, 34.4, 66.63, 49.11, 216.78, 1.07, 1.22, 6, 1.34]
      100: [26, 16.3, 138.57, 107.73, 432.17, 2.34, 2.99, 18, 2.34]
      120: [11, 6.9, 226.33, 182.25, 663.83, 6.39, 7.66, 37, 5.33]
      140: [8, 5.0, 359.49, 275.53, 938.01, 11.57, 12.96, 44, 8.26]
  table-3:
    title: "Table 3: sensitivity to K2, without weights"
    rows: n, K2
    columns: [mean length, s.d. length, mean s, s.d. s, mean gap, s.d. gap]
    format: *formats
    note: The length is that of the master sequence, after the reductions.
    values:
      "100, 1": [147.95, 53.11, 29.38, 18.32, 2.67, 1.67]
      "100, 5": [991.80, 530.18, 84.27, 30.61, 1.00, 1.11]
      "100, 10": [1466.38, 545.92, 153.14, 51.86, 1.43, 2.45]
      "100, 20": [1877.05, 429.40, 287.48, 71.67, 4.28, 4.45]
      "120, 1": [236.05, 111.05, 36.30, 16.53, 2.62, 2.10]
      "120, 5": [1502.25, 843.39, 129.89, 55.72, 2.00, 2.74]
      "120, 10": [2190.62, 844.37, 253.41, 89.16, 5.25, 5.86]
      "120, 20": [2793.60, 654.81, 485.73, 88.01, 15.70, 8.27]
      "140, 1": [350.27, 186.30, 55.32, 29.94, 2.50, 1.93]
      "140, 5": [2077.15, 1154.75, 202.33, 68.82, 3.85, 4.89]
      "140, 10": [2980.35, 1132.38, 437.93, 130.68, 12.57, 12.61]
      "140, 20": [3791.62, 891.07, 742.39, 99.50, 27.38, 9.75]
  table-4:
    title: "Table 4: both bounds against the optimum, without weights"
    rows: n
    columns:
      [lower optimal, lower mean, lower s.d., lower max, upper optimal, upper mean, upper s.d., upper max]
    format:
      lower optimal: "{:.1f}%"
      lower mean: "{:.2f}"
      lower s.d.: "{:.2f}"
      lower max: "{:.0f}"
      upper optimal: "{:.1f}%"
      upper mean: "{:.2f}"
      upper s.d.: "{:.2f}"
      upper max: "{:.0f}"
    note: >-
      How often each bound equals the optimum, and its distance from it in jobs, over the instances that an
      exact method solved.
    values:
      80: [43.3, 0.87, 1.07, 5, 84.1, 0.20, 0.50, 3]
      100: [25.5, 1.85, 2.40, 16, 68.2, 0.52, 1.09, 7]
      120: [15.2, 4.46, 5.60, 27, 35.5, 2.38, 3.06, 12]
      140: [14.9, 9.19, 10.10, 38, 26.9, 3.88, 4.41, 20]
  table-5:
    title: "Table 5: the Lagrangean algorithm with weights"
    rows: n
    columns: [mean s, s.d. s, max s, mean gap, s.d. gap, max gap, relative gap]
    format: *formats
    note: >-
      The gap is between the two bounds, in weight. The paper does not define the relative gap; its figures fit
      a share of the total weight, which ours are.
    values:
      20: [4.18, 2.28, 12.46, 4.46, 3.54, 20, 4.07]
      40: [13.20, 8.58, 37.88, 7.65, 7.65, 31, 3.36]
      60: [30.66, 20.39, 83.28, 10.26, 6.37, 41, 3.09]
      80: [56.49, 38.79, 184.43, 11.40, 7.31, 36, 2.56]
      100: [86.21, 58.83, 231.57, 14.82, 8.78, 47, 2.70]
      120: [130.96, 90.47, 378.59, 18.17, 11.49, 72, 2.74]
      140: [184.66, 130.34, 496.85, 29.18, 21.46, 127, 3.82]
