// Shows the instance that the address names after its #.

const NAMES = PARTS.flatMap((part) => part.names).sort(COLLATOR.compare);
const known = new Map();
const loading = new Map();

// Each data file is a call of this.
function receive(entries) {
  for (const [name, facts] of entries) known.set(name, { ...known.get(name), ...facts });
}

function load(src) {
  if (!loading.has(src)) {
    const start = (onload, onerror) => document.head.append(element("script", { src, onload, onerror }));
    loading.set(src, new Promise(start));
  }
  return loading.get(src);
}

function brief(number) {
  return number.toLocaleString(
    "en",
    number >= 100 ? { maximumFractionDigits: 0 } : { maximumSignificantDigits: 3 },
  );
}

// Each column is a heading, a function of a row and, for numbers, their format. Empty columns are left out.
function tableOf(title, rows, columns, shown) {
  const filled = columns.filter(([, get]) => rows.some((row) => (get(row) ?? "") !== ""));
  function cell(value, format) {
    if (value === null || value === undefined)
      return element("td", { className: format ? "missing" : "text missing" }, "–");
    const node = element(
      "td",
      { className: format ? "" : value.length > 40 ? "text long" : "text" },
      format ? format(value) : value,
    );
    if (format) node.dataset.value = value;
    return node;
  }
  const nodes = rows.map((row) =>
    element("tr", {}, ...filled.map(([, get, format]) => cell(get(row), format))),
  );
  const heads = filled.map(([heading, , format]) =>
    element("th", { className: format ? "" : "text" }, heading),
  );
  const table = element(
    "table",
    {},
    element("thead", {}, element("tr", {}, ...heads)),
    element("tbody", {}, ...nodes.slice(0, shown)),
  );
  const rest = element("template");
  for (const node of nodes.slice(shown)) rest.content.append(node);
  const figure = titled(title, element("div", { className: "scroll" }, table), rest);
  figure.classList.add("table");
  Object.assign(figure.dataset, { name: figure.id, shown });
  makeInteractive(figure);
  return figure;
}

function titled(title, ...children) {
  const id = title.toLowerCase().replaceAll(" ", "-");
  return element("figure", { id }, element("figcaption", {}, element("b", {}, title)), ...children);
}

// A proof is late at once, and a schedule after the allowance that lateness.py gives.
function late(run) {
  if (["optimal", "infeasible"].includes(run.status)) return run.seconds > run.time_limit;
  const found = JSON.parse(run.progress ?? "[]").find(([, cost]) => cost !== null && cost === run.objective);
  return found !== undefined && found[0] > run.time_limit * 1.05 + 0.2;
}

function runsTable(title, runs) {
  const columns = [
    ["method", (run) => run.variant],
    ["seed", (run) => run.seed, String],
    ["status", (run) => run.status + (late(run) ? ", too late" : "")],
    ["stop", (run) => run.stop],
    ["cost", (run) => run.objective, inFull],
    ["bound", (run) => run.lower_bound, inFull],
    ["proof", (run) => run.proof],
    ["seconds", (run) => run.seconds, brief],
    ["inherited", (run) => run.inherited_seconds || null, brief],
    ["limit", (run) => run.time_limit, brief],
    ["peak MB", (run) => run.peak_memory, brief],
    ["code version", (run) => run.code_version],
    ["started, UTC", (run) => run.started_at.slice(0, 16)],
    ["message", (run) => run.message],
  ];
  return tableOf(title, runs, columns, 20);
}

function scheduleTable(chart) {
  const time = (value) => timeText(chart, value);
  const rejected = (chart.rejected ?? []).map(([job, cost]) => ({
    job,
    cost,
    state: "rejected",
    due_dates: [],
  }));
  const columns = [
    ["job", (bar) => bar.job],
    ["machine", (bar) => ("machine" in bar ? machineName(chart, bar.machine) : null)],
    ["set-up", (bar) => bar.setup_start, time],
    ["start", (bar) => bar.start, time],
    ["end", (bar) => bar.end, time],
    ["due", (bar) => bar.due_dates.map(time).join("; ")],
    ["cost", (bar) => bar.cost, inFull],
    ["state", (bar) => bar.state],
  ];
  return tableOf("Schedule", [...barsOf(chart), ...rejected], columns, 20);
}

function sections(facts) {
  const tile = (value, name, style = "") =>
    element("div", { className: `tile ${style}` }, element("b", {}, value), name);
  const figure = (value, format) => (value === null ? "–" : format(value));
  const styles = { optimal: "good", contradicted: "bad", error: "bad" };
  const isProven = ["optimal", "infeasible"].includes(facts.status);
  const counted = facts.runs.filter((run) => run.best_of_seed);
  const others = facts.runs.filter((run) => !run.best_of_seed);
  const curves = progress(counted);
  const machines = facts.machines === 1 ? "one machine" : `${inFull(facts.machines)} machines`;
  return [
    element(
      "p",
      { className: "lead" },
      `${inFull(facts.jobs)} jobs on ${machines}; the objective is ${facts.objective_name}.`,
    ),
    element(
      "div",
      { className: "tiles" },
      tile(facts.status, facts.proof && isProven ? `status (${facts.proof})` : "status", styles[facts.status]),
      tile(figure(facts.objective, inFull), "cost", facts.warnings.length ? "warned" : ""),
      tile(figure(facts.best_bound, inFull), facts.proof ? `bound (${facts.proof})` : "bound"),
      tile(
        figure(facts.gap, (gap) => `${gap.toFixed(2)}%`),
        "gap",
      ),
    ),
    ...facts.warnings.map((text) =>
      element("div", { className: "warning" }, element("p", {}, element("b", {}, "Warning: "), text)),
    ),
    runsTable("Runs", counted),
    curves && titled("Progress", curves),
    facts.chart && titled("Gantt chart", gantt(facts.chart, 200)),
    facts.chart?.bars && scheduleTable(facts.chart),
    others.length && runsTable("Superseded runs", others),
  ].filter(Boolean);
}

function namedInAddress() {
  try {
    return location.hash ? decodeURIComponent(location.hash.slice(1)) : (NAMES[0] ?? "");
  } catch {
    return location.hash.slice(1);
  }
}

async function showInstance() {
  const name = namedInAddress();
  const part = PARTS.find((each) => each.names.includes(name));
  const loaded = part && (await Promise.all(part.files.map(load)).catch(() => null));
  if (name !== namedInAddress()) return;
  const cause = part
    ? "Its data files are missing; `stepcore report` writes them again."
    : "This suite has no such instance now.";
  const body = loaded ? sections(known.get(name)) : [element("p", { className: "lead" }, cause)];
  document.title = name;
  document.querySelector("main").replaceChildren(element("h1", {}, name), ...body);
  for (const [id, step] of [
    ["previous", -1],
    ["next", 1],
  ]) {
    const neighbour = NAMES.at((NAMES.indexOf(name) + step) % NAMES.length) ?? "";
    document.getElementById(id).href = `#${encodeURIComponent(neighbour)}`;
  }
}

addEventListener("hashchange", showInstance);
showInstance();
