// The table of compounds, with its filters, its selection and the compound that is open.
const byId = (id) => document.getElementById(id);
const minus = (text) => text.replace(/^-/, "\u2212");
const fixed = (digits) => (value) => minus(value.toFixed(digits));
const significant = (value) => minus(Math.abs(value) < 1e-3 && value ? value.toExponential(1) : value.toPrecision(2));
const MOST_SHOWN = 5000;

const panels = studies.flatMap((study) => study.contrasts.map((contrast) => ({ study, contrast })));
const compounds = studies
  .flatMap((study) => study.rows.map((row) => ({
    ...row,
    polarity: study.polarity,
    panel: panels.find((each) => each.study === study && each.contrast.name === row.contrast),
    called: row.q_value !== null && row.q_value <= study.threshold,
    label: row.feature ?? `${row.channel ?? `m/z ${row.mz.toFixed(4)}`} at ${row.rt.toFixed(0)} s`,
  })))
  .sort((a, b) => (a.q_value ?? 1) - (b.q_value ?? 1) || b.score - a.score)
  .map((row, id) => ({ ...row, id }));

const columns = [
  ["compound", "No.", fixed(0)], ["feature", "Feature"], ["name", "Putative name"], ["polarity", "Polarity"], ["contrast", "Contrast"], ["channel", "Channel"],
  ["mz", "m/z", fixed(4)], ["rt", "Time (s)", fixed(1)], ["up_in", "Up in"], ["log2_fold_change", "log2 fold change", (value) => (Math.abs(value) < 0.1 ? significant(value) : fixed(2)(value))],
  ["q_value", "q", significant], ["auc", "AUC", fixed(2)], ["neutral_mass", "Neutral mass", fixed(4)],
  ["peptide", "Peptide"], ["protein", "Protein"], ["flags", "Flags"],
].filter(([key]) => compounds.some((row) => row[key]) && !(key === "mz" && compounds[0].channel) && !(key === "contrast" && studies[0].contrasts.length < 2));

const state = { shown: [], selected: new Set(), current: null, key: null, rising: true, mapped: [] };

function make(tag, text, parent) {
  const element = document.createElement(tag);
  element.textContent = text;
  return parent.appendChild(element);
}

// Every word must be in the row's text, or be a number that rounds its m/z or mass.
function isFound(row, words) {
  const text = ["feature", "name", "forms", "up_in", "flags", "peptide", "protein", "channel", "polarity"].map((key) => row[key] ?? "").join(" ").toLowerCase();
  return words.every((word) => {
    const reach = 10 ** -Math.min(word.split(".")[1]?.length ?? 0, 2.3);
    const masses = [row.mz ?? NaN, row.neutral_mass ?? NaN, ...row.panel.study.views[row.view].ions.map((ion) => ion[0])];
    return text.includes(word) || row.compound === Number(word) || masses.some((mass) => Math.abs(mass - Number(word)) < reach);
  });
}

function filtered() {
  const words = byId("search").value.toLowerCase().split(/\s+/).filter(Boolean);
  const panel = panels[byId("panel").value];
  const rows = compounds.filter((row) =>
    (!panel || row.panel === panel)
    && (row.called || !byId("called").checked)
    && (!row.flags || !byId("unflagged").checked)
    && (!byId("up").value || row.up_in === byId("up").value)
    && Math.abs(row.log2_fold_change) >= Number(byId("least").value)
    && isFound(row, words));
  const isEmpty = (row) => (row[state.key] ?? "") === "";
  const order = (a, b) => (typeof a === "string" ? a.localeCompare(b) : a - b) * (state.rising ? 1 : -1);
  return state.key ? rows.sort((a, b) => (isEmpty(a) || isEmpty(b) ? isEmpty(a) - isEmpty(b) : order(a[state.key], b[state.key]))) : rows;
}

function showCount() {
  const cut = state.shown.length > MOST_SHOWN ? `, of which the table has the first ${MOST_SHOWN}` : "";
  byId("count").textContent = `${state.shown.length} rows${cut}; ${state.selected.size} selected`;
  byId("save").textContent = state.selected.size ? "Save the selection" : "Save these rows";
}

function showRows() {
  state.shown = filtered();
  const body = document.createElement("tbody");
  for (const row of state.shown.slice(0, MOST_SHOWN)) {
    const line = Object.assign(make("tr", "", body), { id: `row${row.id}`, tabIndex: 0, className: row.called ? "" : "faint" });
    Object.assign(make("input", "", make("td", "", line)), { type: "checkbox", checked: state.selected.has(row), ariaLabel: "Select" });
    for (const [key, , format] of columns) {
      const text = format && row[key] !== null ? format(row[key]) : row[key] ?? "";
      Object.assign(make("td", text, line), format ? { className: "n" } : { title: text });
    }
  }
  byId("compounds").tBodies[0].replaceWith(body);
  showCount();
  openRow(state.shown.includes(state.current) ? state.current : state.shown[0] ?? state.current, true);
}

// In the other polarity: the same neutral mass, or the protonated and deprotonated ion of one.
function twinsOf(row) {
  const mass = (each) => each.neutral_mass ?? each.mz + (each.polarity === "negative" ? 1.007276 : -1.007276);
  const isTwin = (other) => other.polarity !== row.polarity && other.contrast === row.contrast
    && Math.abs(mass(other) / mass(row) - 1) < 1e-5 && other.rt > row.rt_start && other.rt < row.rt_end;
  return compounds.filter(isTwin);
}

function describe(row) {
  const box = byId("about");
  box.replaceChildren();
  make("h3", `${row.compound ? `Compound ${row.compound}` : "Summit"}: ${row.label}${row.polarity && `, ${row.polarity}`}`, box);
  const interval = row.log2_fold_change_low === null ? "" : ` (95 % from ${significant(row.log2_fold_change_low)} to ${significant(row.log2_fold_change_high)})`;
  const facts = [
    `Up in ${row.up_in}, log2 fold change ${significant(row.log2_fold_change)}${interval}`,
    row.q_value !== null && `q = ${significant(row.q_value)}`,
    row.auc !== null && `AUC ${row.auc.toFixed(2)} (95 % from ${row.auc_low.toFixed(2)} to ${row.auc_high.toFixed(2)})`,
    row.neutral_mass && `Neutral mass ${row.neutral_mass.toFixed(4)}, from ${row.forms}`,
    row.flags && `Flagged: ${row.flags}`,
    ...twinsOf(row).map((twin) => `Compound ${twin.compound} in ${twin.polarity} mode fits its mass and time, and is up in ${twin.up_in}`),
  ];
  make("p", `${facts.filter(Boolean).join(". ")}.`, box);
  if (row.name) make("p", `Name: ${row.name} (${row.evidence})`, box);
  const key = make("p", "", box);
  for (const name of new Set(row.panel.study.runs.map((run) => run.class))) {
    Object.assign(make("span", name, key), { className: "key" }).style.borderColor = row.panel.study.colour(name);
  }
}

function openRow(row, refiltered = false) {
  if (!row) return;
  const { study, contrast } = row.panel;
  const view = study.views[row.view];
  const rows = state.shown.filter((each) => each.panel === row.panel);
  if (refiltered || row.panel !== state.current.panel) {
    const map = drawHeatMap(study, rows.filter((each) => each.called));
    state.mapped = map.rows;
    onClick(map.element, (point) => state.mapped[point.y]);
  }
  state.current = row;
  document.querySelector("#compounds .open")?.classList.remove("open");
  byId(`row${row.id}`)?.classList.add("open");
  describe(row);
  onClick(drawVolcano(study, contrast, compounds.filter((each) => each.panel === row.panel), rows, row), (point) => compounds[point.customdata]);
  drawTraces(study, view, row);
  drawAmounts(study, view, contrast);
  drawIons(view, row);
  drawSpectrum(study, view);
}

function onClick(chart, rowAt) {
  if (chart.hidden || chart.dataset.listens) return;
  chart.dataset.listens = "yes";
  chart.on("plotly_click", ({ points }) => {
    const row = rowAt(points[0]);
    openRow(row);
    const line = row && byId(`row${row.id}`);
    if (line) line.closest(".scroll").scrollTop = line.offsetTop - 100;
  });
}

// As in the workflow's own tables, no text may look like a formula.
function save() {
  const keys = [...new Set([...columns.map(([key]) => key), "contrast", "rt_start", "rt_end", "forms", "evidence"])];
  const cell = (value) => (typeof value === "string" ? `"${value.replace(/^(?='*[=+\-@\t\r])/, "'").replaceAll('"', '""')}"` : value ?? "");
  const rows = state.selected.size ? compounds.filter((row) => state.selected.has(row)) : state.shown;
  const lines = [keys, ...rows.map((row) => keys.map((key) => cell(row[key])))].map((cells) => `${cells.join("\t")}\n`);
  const href = URL.createObjectURL(new Blob(lines, { type: "text/tab-separated-values" }));
  Object.assign(document.createElement("a"), { href, download: "selection.tsv" }).click();
}

function start() {
  const head = byId("compounds").tHead.rows[0];
  for (const [key, title, format] of columns) {
    const cell = Object.assign(make("th", "", head), { scope: "col", className: format ? "n" : "" });
    make("button", title, cell).addEventListener("click", () => {
      Object.assign(state, { key, rising: state.key !== key || !state.rising });
      for (const other of head.cells) other.removeAttribute("aria-sort");
      cell.setAttribute("aria-sort", state.rising ? "ascending" : "descending");
      showRows();
    });
  }
  panels.forEach(({ study, contrast }, number) => {
    make("option", [contrast.name, study.polarity].filter(Boolean).join(", "), byId("panel")).value = number;
  });
  byId("panel").parentElement.hidden = panels.length < 2;
  for (const name of new Set(compounds.map((row) => row.up_in))) make("option", name, byId("up")).value = name;
  byId("called").checked = compounds.some((row) => row.called);
  byId("filters").addEventListener("input", showRows);
  byId("save").addEventListener("click", save);
  const act = (event) => {
    const row = compounds[event.target.closest("tbody tr")?.id.slice(3)];
    if (event.target.type !== "checkbox") return openRow(row);
    state.selected[event.target.checked ? "add" : "delete"](row);
    return showCount();
  };
  byId("compounds").addEventListener("click", act);
  byId("compounds").addEventListener("keydown", (event) => event.key === "Enter" && act(event));
  showRows();
}

start();
