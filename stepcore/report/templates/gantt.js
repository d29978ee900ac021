// A Gantt chart of what charts.py gives: a lane for each machine, and then a row for each job.

const FILLS = { "on time": "#4477aa", late: "#d55e00", early: "#e6b422" };
const SETUP = "#9aa3ad";
const BREAK = "#dcdfe4";
const MARKS = {
  due_dates: ["◆", "#222", "due date"],
  due_from: ["◇", "#222", "due from"],
  release_date: ["[", "#117733", "release"],
  deadline: ["]", "#aa0000", "deadline"],
};
const [LEFT, RIGHT] = IS_NARROW ? [90, WIDTH - 50] : [150, WIDTH - 80];
const [MOST_LETTERS, MOST_TICKS] = IS_NARROW ? [11, 4] : [22, 10];
const [LANE, ROW] = [24, 17];
const [MINUTE, HOUR, DAY] = [6e4, 36e5, 864e5];
const DATE_STEPS = [
  1e3,
  1e4,
  MINUTE,
  5 * MINUTE,
  15 * MINUTE,
  HOUR,
  3 * HOUR,
  6 * HOUR,
  12 * HOUR,
  DAY,
  2 * DAY,
  7 * DAY,
];

function barsOf(chart) {
  const columns = Object.entries(chart.bars);
  return chart.bars.state.map((_, at) =>
    Object.fromEntries(columns.map(([name, values]) => [name, values[at]])),
  );
}

function hasSetup(bar) {
  return (bar.setup_start ?? null) !== null;
}

function machineName(chart, machine) {
  return chart.machines?.[machine] ?? `machine ${machine}`;
}

function timeText(chart, time) {
  return chart.dated
    ? new Date(time)
        .toISOString()
        .slice(0, time % MINUTE ? 19 : 16)
        .replace("T", " ")
    : inFull(time);
}

// Round times between `low` and `high`, each with its label.
function timeTicks(chart, low, high) {
  const least = (high - low) / (MOST_TICKS * (high > 1e7 ? 0.8 : 1));
  if (!chart.dated) return multiples(roundStep(least), low, high).map((time) => [time, inFull(time)]);
  const step = DATE_STEPS.find((each) => each >= least) ?? DAY * roundStep(least / DAY);
  return multiples(step, low, high).map((time, at) => {
    const [date, clock] = timeText(chart, time).split(" ");
    return [time, step >= DAY || clock === "00:00" ? date : at ? clock : `${date} ${clock}`];
  });
}

// The schedule, with room for the due dates that are not so far off that the bars would shrink to nothing.
function wholeSpan(bars) {
  const [first, last] = range(bars.flatMap((bar) => [bar.setup_start ?? bar.start, bar.end]));
  const reach = (last - first) / 2;
  const near = bars
    .flatMap((bar) => bar.due_dates)
    .filter((due) => due >= first - reach && due <= last + reach);
  const [low, high] = range([first, last, ...near]);
  const margin = (high - low) / 50 || 1;
  return [low - margin, high + margin];
}

function shortened(name) {
  const letters = [...name];
  if (letters.length <= MOST_LETTERS) return name;
  const half = Math.floor(MOST_LETTERS / 2);
  return `${letters.slice(0, MOST_LETTERS - half - 1).join("")}…${letters.slice(-half).join("")}`;
}

// The two drawings of the times from `low` to `high`. Only the `most` costliest jobs there get a row.
function drawGantt(chart, bars, [low, high], most) {
  const x = (time) => LEFT + ((Math.min(Math.max(time, low), high) - low) / (high - low)) * (RIGHT - LEFT);
  const box = (from, to, y, height, fill, more = {}) =>
    to > low &&
    from < high &&
    shape("rect", {
      x: x(from),
      y: y - height / 2,
      width: Math.max(x(to) - x(from), 0.6),
      height,
      fill,
      ...more,
    });
  // One path for all of a machine's breaks that are wide enough to see, since a calendar may have thousands.
  const outlines = Object.fromEntries(
    Object.entries(chart.breaks ?? {}).map(([machine, spans]) => [
      machine,
      spans
        .map(([from, to]) => (x(to) - x(from) > 0.4 ? `M${x(from)} -.5H${x(to)}V.5H${x(from)}Z` : ""))
        .join(""),
    ]),
  );
  const breaks = (machine, y, height) =>
    outlines[machine] &&
    shape("path", {
      class: "break",
      d: outlines[machine],
      transform: `translate(0 ${y}) scale(1 ${height})`,
      fill: BREAK,
      opacity: 0.85,
    });
  const work = (bar, y, height, more) =>
    shape(
      "g",
      { class: "bar" },
      shape(
        "title",
        {},
        `${bar.job} on ${machineName(chart, bar.machine)}: ${timeText(chart, bar.start)} to ${timeText(chart, bar.end)}, cost ${inFull(bar.cost)}`,
      ),
      hasSetup(bar) && box(bar.setup_start, bar.start, y, height * 0.6, SETUP, { class: "setup" }),
      box(bar.start, bar.end, y, height, FILLS[bar.state], more),
    );
  const ticks = timeTicks(chart, low, high);
  const grid = (top, bottom) => ticks.map(([time]) => line(x(time), top, x(time), bottom));
  const inView = bars.filter((bar) => bar.end > low && (bar.setup_start ?? bar.start) < high);

  const machines = chart.machines
    ? [...chart.machines.keys()]
    : [...new Set(bars.map((bar) => bar.machine))].sort((a, b) => a - b);
  const lane = new Map(machines.map((machine, at) => [machine, (at + 0.5) * LANE]));
  const bottom = machines.length * LANE;
  const outline = inView.length <= 150 * machines.length ? { stroke: "white", "stroke-width": 0.6 } : {};
  const lanes = canvas(
    bottom + 26,
    "Machines",
    grid(0, bottom),
    inView.map((bar) => work(bar, lane.get(bar.machine), LANE - 6, outline)),
    machines.map((machine) => [
      breaks(machine, lane.get(machine), LANE),
      writing(LEFT - 8, lane.get(machine), shortened(machineName(chart, machine))),
    ]),
    ticks.map(([time, text]) => [
      line(x(time), bottom, x(time), bottom + 5, FAINT),
      writing(x(time), bottom + 14, text, "middle", FAINT),
    ]),
    !chart.dated && writing(LEFT - 24, bottom + 14, chart.unit ?? "time", "end", FAINT),
    writing(WIDTH - 4, bottom + 14, "cost", "end", FAINT),
  );

  function marks(bar, y) {
    return Object.entries(MARKS)
      .flatMap(([key, [sign, colour]]) =>
        [bar[key] ?? []].flat().map((time) => {
          if (time >= low && time <= high) return writing(x(time), y, sign, "middle", colour);
          return key === "due_dates" && writing(x(time), y, time < low ? "◂" : "▸", "middle", FAINT);
        }),
      )
      .reverse();
  }

  const listed = [...inView].sort((a, b) => b.cost - a.cost).slice(0, most);
  listed.sort((a, b) => a.machine - b.machine || a.start - b.start);
  const rows = listed.map((bar, at) => {
    const y = (at + 0.5) * ROW;
    const missed =
      bar.state === "late" ? Math.min(...bar.due_dates) : bar.state === "early" ? bar.due_from : bar.end;
    return [
      at % 2 === 0 && box(low, high, y, ROW, "#1c2530", { opacity: 0.04 }),
      line(x(missed), y, x(bar.end), y, FILLS[bar.state]),
      work(bar, y, ROW - 6),
      breaks(bar.machine, y, ROW),
      machines.length > 1 &&
        bar.machine !== listed[at - 1]?.machine && [
          line(LEFT, at * ROW, RIGHT, at * ROW, FAINT),
          writing(RIGHT - 24, y, shortened(machineName(chart, bar.machine)), "end", FAINT),
        ],
      marks(bar, y),
      writing(LEFT - 8, y, shortened(bar.job)),
      writing(WIDTH - 4, y, inFull(bar.cost), "end", bar.cost ? "#222" : FAINT),
    ];
  });
  const jobs = canvas(listed.length * ROW, "Jobs", grid(0, listed.length * ROW), rows);
  const note =
    listed.length < inView.length
      ? `The rows are the ${most} costliest of the ${inFull(inView.length)} jobs in view. `
      : "";
  return { lanes, jobs, note };
}

function ganttLegend(chart, bars) {
  const hasMark = (key) =>
    bars.some(
      (bar) => [bar[key] ?? []].flat().length && (key !== "due_from" || !bar.due_dates.includes(bar[key])),
    );
  return legend([
    ...Object.entries(FILLS)
      .filter(([state]) => bars.some((bar) => bar.state === state))
      .map(([state, fill]) => ["■", fill, state]),
    ...(bars.some(hasSetup) ? [["■", SETUP, "set-up"]] : []),
    ...(Object.values(chart.breaks ?? {}).flat().length ? [["■", BREAK, "break"]] : []),
    ...Object.keys(MARKS)
      .filter(hasMark)
      .map((key) => MARKS[key]),
  ]);
}

function gantt(chart, most) {
  if (chart.error) return element("p", { className: "note" }, `The schedule cannot be drawn: ${chart.error}`);
  const bars = barsOf(chart);
  const root = element("div", { className: "drawing" });
  const rejected = chart.rejected?.map(([job, cost]) => `${job} (${inFull(cost)})`) ?? [];
  const unlisted = rejected.length > most ? `, and ${inFull(rejected.length - most)} more` : "";
  const rejections = element("p", { className: "note rejected", hidden: !rejected.length });
  rejections.append(
    element("b", {}, "Rejected, with their costs: "),
    `${rejected.slice(0, most).join(", ")}${unlisted}.`,
  );
  if (!bars.length) return element("div", {}, element("p", {}, "No job is scheduled."), rejections);

  function show(span) {
    const [low, high] = span ?? wholeSpan(bars);
    const { lanes, jobs, note } = drawGantt(chart, bars, [low, high], most);
    for (const drawing of [lanes, jobs]) {
      onDrag(drawing, (from, to) => {
        const [start, end] = [from, to].map((x) => low + ((x - LEFT) / (RIGHT - LEFT)) * (high - low));
        if (end - start > Math.max(1e-3, Math.abs(end) * 1e-12)) show([start, end]);
      });
    }
    const reset = element("button", { onclick: () => show(null), hidden: !span }, "Show it all");
    root.replaceChildren(
      ganttLegend(chart, bars),
      scrolling(element("div", { className: "lanes" }, lanes), element("div", { className: "jobs" }, jobs)),
      element("p", { className: "note" }, `${note}Drag across the chart to zoom in.`, reset),
      rejections,
    );
  }
  show(null);
  return root;
}

// Shade what the mouse drags across, and hand its two ends to `chosen`.
function onDrag(drawing, chosen) {
  const at = (event) =>
    Math.min(
      Math.max(new DOMPoint(event.clientX, 0).matrixTransform(drawing.getScreenCTM().inverse()).x, LEFT),
      RIGHT,
    );
  drawing.onpointerdown = (down) => {
    if (down.button || down.pointerType === "touch") return;
    const shade = drawing.appendChild(shape("rect", { height: "100%", fill: "#1f5fa8", opacity: 0.15 }));
    drawing.setPointerCapture(down.pointerId);
    drawing.onpointermove = (event) => {
      shade.setAttribute("x", Math.min(at(down), at(event)));
      shade.setAttribute("width", Math.abs(at(down) - at(event)));
    };
    drawing.onpointerup = (event) => {
      drawing.onpointermove = drawing.onpointerup = null;
      shade.remove();
      const [from, to] = range([at(down), at(event)]);
      if (to - from > 5) chosen(from, to);
    };
  };
}
