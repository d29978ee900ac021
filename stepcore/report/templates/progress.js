// The runs' schedules from above and bounds from below, against time on a logarithmic axis.

const FASTEST = 1e-4;

function traceOf(run) {
  const points = JSON.parse(run.progress ?? "[]");
  if (points.length) points.push([run.seconds, ...points.at(-1).slice(1)]);
  return points.map(([at, cost, bound]) => ({
    at: Math.max(at + run.inherited_seconds, FASTEST),
    cost,
    bound,
  }));
}

// Null if no run has a cost or a bound. The first of those are far off, so `whole` is not the default.
function progress(runs, whole = false) {
  const traces = runs.map((run) => ({ run, points: traceOf(run) })).filter((trace) => trace.points.length);
  const costsOf = (points) =>
    points.flatMap((point) => [point.cost, point.bound]).filter((cost) => cost !== null);
  const points = traces.flatMap((trace) => trace.points);
  if (!costsOf(points).length) return null;
  let [low, high] = range(costsOf(whole ? points : traces.map((trace) => trace.points.at(-1))));
  const margin = Math.max((high - low) * (whole ? 0.05 : 0.3), Math.abs(high) * (whole ? 0.01 : 0.05)) || 1;
  [low, high] = [low - margin, high + margin];
  const seen = points.filter((point) => costsOf([point]).some((cost) => cost >= low && cost <= high));
  const [first, last] = range(seen.map((point) => Math.log10(point.at)));
  const [from, to] = [Math.floor(first - 0.05), Math.ceil(last + 0.05)];
  const [left, right, bottom] = [IS_NARROW ? 64 : 90, WIDTH - 20, 270];
  const x = (at) => left + (Math.max(Math.log10(at) - from, 0) / (to - from)) * (right - left);
  const y = (cost) => Math.max(-10, Math.min(bottom + 10, (bottom * (high - cost)) / (high - low)));
  const variants = [...new Set(traces.map((trace) => trace.run.variant))];
  const colour = (variant) => LOOKS.get(variant).colour;

  function staircase({ run, points }, key, sign) {
    const known = points.filter((point) => point[key] !== null);
    if (!known.length) return null;
    const steps = known.map((point, at) =>
      at ? `H${x(point.at)}V${y(point[key])}` : `M${x(point.at)} ${y(point[key])}`,
    );
    const end = known.at(-1);
    return shape(
      "g",
      {},
      shape("title", {}, `${run.variant}, seed ${run.seed}: ${key} ${inFull(end[key])}`),
      shape("path", {
        d: steps.join(""),
        fill: "none",
        stroke: colour(run.variant),
        "stroke-width": 1.5,
        "stroke-dasharray": LOOKS.get(run.variant).dashes.map((length) => 1.5 * length),
        opacity: 0.85,
      }),
      writing(x(end.at), y(end[key]), sign, "middle", colour(run.variant)),
    );
  }

  const curves = traces.map((trace) => [staircase(trace, "cost", "▼"), staircase(trace, "bound", "▲")]);
  const drawing = canvas(
    bottom + 36,
    "Progress",
    multiples(roundStep((high - low) / 6), low + (high - low) / 40, high - (high - low) / 40).map((cost) => [
      line(left, y(cost), right, y(cost)),
      writing(left - 8, y(cost), inFull(cost), "end", FAINT),
    ]),
    multiples(1, from, to).map((power) => [
      line(x(10 ** power), 0, x(10 ** power), bottom),
      writing(
        x(10 ** power),
        bottom + 12,
        (10 ** power).toLocaleString("en", { maximumSignificantDigits: 1 }),
        "middle",
        FAINT,
      ),
    ]),
    writing(right, bottom + 28, "seconds", "end", FAINT),
    // An inner svg cuts off what lies outside it.
    shape("svg", { width: WIDTH, height: bottom }, curves),
  );
  const switched = () => chart.replaceWith(progress(runs, !whole));
  const chart = element(
    "div",
    { className: "drawing" },
    legend(variants.map((variant) => [LOOKS.get(variant).dashes.length ? "╍" : "━", colour(variant), variant])),
    scrolling(drawing),
    element(
      "p",
      { className: "note" },
      "Schedules from above (▼) and bounds from below (▲), with a line for each seed.",
      element("button", { onclick: switched }, whole ? "Show the final costs" : "Show all costs"),
    ),
  );
  return chart;
}
