// The table of compounds and proteins, with its filters, its selection and the row that is open.
const PAGE = 100; // The table grows by so many rows as the reader scrolls.
const fixed = (digits) => (value) => minus(value.toFixed(digits));
const COLUMNS = [
  ["compound", "No.", fixed(0)], ["feature", "Feature"], ["name", "Putative name"], ["gene", "Gene"], ["protein", "Protein"], ["polarity", "Polarity"], ["contrast", "Contrast"], ["channel", "Channel"],
  ["mz", "m/z", fixed(4)], ["rt", "Time", timeText], ["direction", "Direction"],
  ["log2_fold_change", "log2 fold change", (value) => (Math.abs(value) < 0.1 ? significant(value) : fixed(2)(value))],
  ["q_value", "q", significant], ["area", "Mean area", (value) => value.toExponential(1).replace("+", "")], ["auc", "AUC", fixed(2)],
  ["peptides", "Peptides", fixed(0)], ["neutral_mass", "Neutral mass", fixed(4)], ["peptide", "Peptide"], ["flags", "Flags"],
];
const isIdle = (key) => (key === "mz" && allRows[0].channel) || (key === "contrast" && panels[0].catalogue.contrasts.length < 2);
const columns = COLUMNS.filter(([key]) => allRows.some((row) => row[key]) && !isIdle(key));
const state = { found: [], shown: [], selected: new Set(), current: null, key: null, rising: true };

function filtered(rows) {
  const panel = panels[byId("panel").value];
  const [called, unflagged] = ["called", "unflagged"].map((id) => byId(id).checked);
  const direction = byId("direction").value;
  const least = Number(byId("least").value);
  const kept = rows.filter((row) => (!panel || row.panel === panel) && (row.called || !called) && !(row.flags && unflagged)
    && (!direction || row.direction === direction) && Math.abs(row.log2_fold_change) >= least);
  const { key, rising } = state;
  if (!key) return kept;
  const { compare } = new Intl.Collator("en", { numeric: true });
  const order = (a, b) => (typeof a === "string" ? compare(a, b) : a - b) * (rising ? 1 : -1);
  return [...kept.filter((row) => isGiven(row[key])).sort((a, b) => order(a[key], b[key])), ...kept.filter((row) => !isGiven(row[key]))];
}

// An empty table always says why it is empty.
function showCount() {
  const note = byId("count");
  const query = byId("search").value.trim();
  const hidden = state.found.length - state.shown.length;
  const hiding = query && hidden ? ` The filters hide ${count(hidden)} more that fit the search.` : "";
  note.textContent = `${count(state.shown.length)} of all ${count(allRows.length)} rows; ${state.selected.size} selected.${hiding}`;
  byId("save").textContent = state.selected.size ? "Save the selection" : "Save these rows";
  if (state.found.length) return;
  note.textContent = `None of the ${count(allRows.length)} rows, called or not, fits this search. `;
  const study = studies.find((each) => each.catalogues.some((catalogue) => catalogue.traces));
  if (study && /^\d+(\.\d+)?$/.test(query)) {
    note.append("To see the raw signal at that m/z, put a time into: ");
    offerCommand(study, query, "SECONDS", note);
  }
}

function showMoreRows() {
  const body = byId("compounds").tBodies[0];
  for (const row of state.shown.slice(body.rows.length, body.rows.length + PAGE)) {
    const line = Object.assign(make("tr", "", body), { id: `row${row.id}`, tabIndex: 0, className: row.called ? "" : "faint" });
    line.classList.toggle("open", row === state.current);
    Object.assign(make("input", "", make("td", "", line)), { type: "checkbox", checked: state.selected.has(row), ariaLabel: "Select" });
    for (const [key, , format] of columns) {
      const text = format && isGiven(row[key]) ? format(row[key]) : row[key] ?? "";
      Object.assign(make("td", text, line), format ? { className: "n" } : { title: text });
    }
  }
}

function showRows() {
  state.found = searched(byId("search").value);
  state.shown = filtered(state.found);
  byId("compounds").tBodies[0].replaceChildren();
  byId("compounds").parentElement.scrollTop = 0;
  showMoreRows();
  showCount();
  if (state.shown.length && !state.shown.slice(0, PAGE).includes(state.current)) openRow(state.shown[0]);
}

function openRow(row) {
  if (!row) return;
  const { study, catalogue } = row.panel;
  if (row.panel !== state.current?.panel) drawVolcano(row.panel);
  state.current = row;
  document.querySelector("#compounds .open")?.classList.remove("open");
  byId(`row${row.id}`)?.classList.add("open");
  const traces = tracesOf(study, catalogue, row.entry);
  describe(row, traces.length > 0);
  markInVolcano(row);
  drawTraces(study, traces, row);
  drawAmounts(row.panel, row);
  drawIons(ionsOf(catalogue, row.entry), row);
  drawSpectrum(study, catalogue.spectra?.[row.entry]);
  showPeptides(row);
  // A chart that appears takes its room from those that were drawn before it.
  for (const chart of document.querySelectorAll("#detail figure:not([hidden]) .chart")) Plotly.Plots.resize(chart);
}

// As in the workflow's own tables, times are in seconds, and no text may look like a formula.
function saveRows() {
  const wanted = [...columns.map(([key]) => key), "contrast", "up_in", "p_value", "rt_start", "rt_end", "forms", "evidence", "description"];
  const rows = state.selected.size ? allRows.filter((row) => state.selected.has(row)) : state.shown;
  const keys = [...new Set(wanted)].filter((key) => allRows.some((row) => key in row));
  const text = (value) => `"${value.replace(/^(?='*[=+\-@\t\r])/, "'").replaceAll('"', '""')}"`;
  const number = (value) => Number(value.toPrecision(value === Math.fround(value) ? 7 : 10));
  const cell = (value) => (typeof value === "string" ? text(value) : isGiven(value) ? number(value) : "");
  const lines = [keys, ...rows.map((row) => keys.map((key) => cell(row[key])))].map((cells) => `${cells.join("\t")}\n`);
  download(new Blob(lines, { type: "text/tab-separated-values" }), "selection.tsv");
}

function addHeadings() {
  const head = byId("compounds").tHead.rows[0];
  for (const [key, title, format] of columns) {
    const cell = Object.assign(make("th", "", head), { scope: "col", className: format ? "n" : "" });
    const button = make("button", key === "rt" ? `${title} (` : title, cell);
    if (key === "rt") button.append(Object.assign(make("span", timeUnit(), button), { className: "unit" }), ")");
    button.addEventListener("click", () => {
      Object.assign(state, { key, rising: state.key !== key || !state.rising });
      for (const other of head.cells) other.removeAttribute("aria-sort");
      cell.setAttribute("aria-sort", state.rising ? "ascending" : "descending");
      showRows();
    });
  }
}

function actOnRow(event) {
  const row = allRows[event.target.closest("tbody tr")?.id.slice(3)];
  if (event.target.type !== "checkbox") return openRow(row);
  state.selected[event.target.checked ? "add" : "delete"](row);
  return showCount();
}

function actOnPeptide(event) {
  const line = event.target.closest("tbody tr");
  if (line) openPeptide(state.current, Number(line.dataset.peptide));
}

function startExplorer() {
  addHeadings();
  panels.forEach(({ title }, number) => Object.assign(make("option", title, byId("panel")), { value: number }));
  byId("panel").parentElement.hidden = panels.length < 2;
  const leading = panels.findIndex(({ catalogue }) => catalogue.kind === byId("explorer").dataset.leading);
  if (leading >= 0) byId("panel").value = leading;
  for (const words of new Set(allRows.map((row) => row.direction))) make("option", words, byId("direction")).value = words;
  showRows();
  byId("filters").addEventListener("input", showRows);
  byId("save").addEventListener("click", saveRows);
  byId("compounds").addEventListener("click", actOnRow);
  byId("compounds").addEventListener("keydown", (event) => event.key === "Enter" && actOnRow(event));
  byId("peptide-table").addEventListener("click", actOnPeptide);
  byId("peptide-table").addEventListener("keydown", (event) => event.key === "Enter" && actOnPeptide(event));
  byId("compounds").parentElement.addEventListener("scroll", ({ target }) => {
    if (target.scrollTop + 2 * target.clientHeight > target.scrollHeight) showMoreRows();
  });
  byId("volcano").on("plotly_click", ({ points }) => openRow(allRows[points[0].customdata]));
  onUnitChange(() => {
    drawVolcano(state.current.panel);
    openRow(state.current);
    showRows();
  });
}

if (allRows.length) startExplorer();
else byId("explorer")?.replaceChildren("Nothing could be tested. The warnings say why.");
