// What the explorer shows. The controls hold the filters, and `state` holds the rest.
// Every action changes one of the two and calls `showList` or `openRow`, which draw from them alone.
const state = {
  found: [], // the rows that fit the search, or the set that is listed
  shown: [], // those of them that pass the filters, in the table's order
  set: null, // { title, rows }
  selected: new Set(),
  current: null,
  key: null,
  rising: true,
};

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

// The button and the file both take their rows from here. A ticked row that is hidden is not saved.
function rowsToSave() {
  const ticked = state.selected.size ? state.shown.filter((row) => state.selected.has(row)) : [];
  return { ticked: ticked.length, rows: ticked.length ? ticked : state.shown };
}

// An empty table always says why it is empty.
function showCount() {
  const note = byId("count");
  const query = byId("search").value.trim();
  const { ticked, rows } = rowsToSave();
  const hidden = state.found.length - state.shown.length;
  const unsaved = state.selected.size - ticked;
  note.textContent = [
    `${count(state.shown.length)} of all ${count(allRows.length)} rows; ${ticked} selected.`,
    unsaved > 0 && `${count(unsaved)} more that you ticked ${unsaved > 1 ? "are" : "is"} hidden, and will not be saved.`,
    (query || state.set) && hidden > 0 && `The filters hide ${count(hidden)} more that fit the search.`,
  ].filter(Boolean).join(" ");
  byId("save").textContent = `Save ${count(rows.length)} ${ticked ? "selected " : ""}row${rows.length === 1 ? "" : "s"}`;
  byId("listed-set").hidden = !state.set;
  byId("set-title").textContent = state.set?.title ?? "";
  if (state.found.length) return;
  note.textContent = `None of the ${count(allRows.length)} rows, called or not, fits this search. `;
  const study = studies.find((each) => each.catalogues.some((catalogue) => catalogue.traces));
  const words = wordsOf(query);
  if (study && words.length === 1 && /^\d+(\.\d+)?$/.test(words[0])) {
    note.append("To see the raw signal at that m/z, put a time into: ");
    offerCommand(study, words[0], "SECONDS", note);
  }
}

// Lists the rows anew, and opens the first unless the open one is still near the top.
function showList() {
  const query = byId("search").value;
  state.found = searched(query, state.set?.rows ?? allRows);
  state.shown = filtered(state.found);
  drawTable();
  showCount();
  const stays = !query.trim() && state.shown.slice(0, PAGE).includes(state.current);
  if (state.shown.length && !stays && state.shown[0] !== state.current) openRow(state.shown[0]);
  else markInTable();
}

function openRow(row) {
  if (!row) return;
  const isOtherPanel = row.panel !== state.current?.panel;
  state.current = row;
  markInTable();
  describe(row);
  // The first rows and words need not wait for the charts' library.
  whenCharting(() => drawCharts(isOtherPanel));
}

function drawCharts(withVolcano) {
  const row = state.current;
  const { study, catalogue } = row.panel;
  if (withVolcano) drawVolcano(row.panel);
  markInVolcano(row);
  drawTraces(study, tracesOf(study, catalogue, row.entry), row, labelOf(row));
  drawAmounts(row.panel, row);
  drawIons(ionsOf(catalogue, row.entry), row);
  drawSpectrum(study, catalogue.spectra?.[row.entry]);
  showPeptides(row);
  // A chart that appears takes its room from those that were drawn before it.
  for (const chart of document.querySelectorAll("#detail figure:not([hidden]) .chart")) Plotly.Plots.resize(chart);
}

// Opens a row that was chosen outside the table, and brings it and its words into view.
function reveal(row) {
  if (!row) return;
  openRow(row);
  scrollToOpenRow();
  byId("about").scrollIntoView({ block: "nearest" });
}

// A row of the sets, the pathways or the targets names its members in its data.
function listSet(line) {
  const { ids, kind, contrast, polarity } = line.dataset;
  const wanted = new Set(ids.split(" | "));
  const isMember = (row) => row.panel.catalogue.kind === kind && row.polarity === polarity && (!contrast || row.contrast === contrast) && wanted.has(String(row[kind]));
  byId("filters").reset();
  state.set = { title: line.cells[0].textContent, rows: allRows.filter(isMember) };
  state.current = null;
  showList();
  byId("explore").scrollIntoView();
  byId("compounds").querySelector("tr.open")?.focus({ preventScroll: true });
}

// As in the workflow's own tables, times are in seconds, and no text may look like a formula.
function saveRows() {
  const wanted = [...columns.map(([key]) => key), "contrast", "up_in", "p_value", "rt_start", "rt_end", "forms", "evidence", "description", "identifiers", "formula_confidence", "not_tested"];
  const keys = [...new Set(wanted)].filter((key) => allRows.some((row) => key in row));
  const text = (value) => `"${value.replace(/^(?='*[=+\-@\t\r])/, "'").replaceAll('"', '""')}"`;
  const number = (value) => Number(value.toPrecision(value === Math.fround(value) ? 7 : 10));
  const cell = (value) => (typeof value === "string" ? text(value) : isGiven(value) ? number(value) : "");
  const lines = [keys, ...rowsToSave().rows.map((row) => keys.map((key) => cell(row[key])))].map((cells) => `${cells.join("\t")}\n`);
  download(new Blob(lines, { type: "text/tab-separated-values" }), "selection.tsv");
}

function actOnPeptide(event) {
  const line = event.target.closest("tbody tr");
  if (line) openPeptide(state.current, Number(line.dataset.peptide));
}

function startExplorer() {
  startTable();
  panels.forEach(({ title }, number) => Object.assign(make("option", title, byId("panel")), { value: number }));
  byId("panel").parentElement.hidden = panels.length < 2;
  const leading = panels.findIndex(({ catalogue }) => catalogue.kind === byId("explorer").dataset.leading);
  if (leading >= 0) byId("panel").value = leading;
  for (const words of new Set(panels.flatMap(({ contrast }) => contrast.directions.map(([, each]) => each)))) make("option", words, byId("direction")).value = words;
  showList();
  byId("filters").addEventListener("input", showList);
  byId("filters").addEventListener("submit", (event) => event.preventDefault());
  byId("save").addEventListener("click", saveRows);
  byId("show-all").addEventListener("click", () => {
    state.set = null;
    showList();
  });
  for (const line of document.querySelectorAll("tr[data-ids]")) line.addEventListener("click", () => listSet(line));
  byId("peptide-table").addEventListener("click", actOnPeptide);
  byId("peptide-table").addEventListener("keydown", (event) => event.key === "Enter" && actOnPeptide(event));
  byId("volcano").addEventListener("keydown", moveInVolcano);
  whenCharting(() => byId("volcano").on("plotly_click", ({ points }) => reveal(allRows[points[0].customdata])));
  onUnitChange(() => {
    showTimesInTable();
    describe(state.current);
    whenCharting(() => drawCharts(true));
  });
}

if (allRows.length) startExplorer();
else byId("explorer")?.replaceChildren("Nothing could be tested. The warnings say why.");
