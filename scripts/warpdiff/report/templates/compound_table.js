// The table of compounds and proteins. It is one stop of the Tab key, and the arrows move within it.
const PAGE = 100; // The table grows by so many rows as the reader scrolls.
const MOST_ABOVE = 1000; // An open row that lies further down is shown at the top instead.
const fixed = (digits) => (value) => minus(value.toFixed(digits));
const COLUMNS = [
  ["compound", "No.", fixed(0)], ["feature", "Feature"], ["name", "Putative name"], ["gene", "Gene"], ["protein", "Protein"], ["polarity", "Polarity"], ["contrast", "Contrast"], ["channel", "Channel"],
  ["mz", "m/z", fixed(4)], ["rt", "Time", timeText],
  ["log2_fold_change", "log2 fold change", (value) => (Math.abs(value) < 0.1 ? significant(value) : fixed(2)(value))],
  ["q_value", "q", significant], ["direction", "Direction"], ["formula", "Formula"], ["area", "Mean area", (value) => value.toExponential(1).replace("+", "")], ["auc", "AUC", fixed(2)],
  ["peptides", "Peptides", fixed(0)], ["neutral_mass", "Neutral mass", fixed(4)], ["peptide", "Peptide"], ["flags", "Flags"],
];
const isIdle = (key) => (key === "mz" && allRows[0].channel) || (key === "contrast" && panels[0].catalogue.contrasts.length < 2);
const isCarried = (key) => ["polarity", "direction", "flags"].includes(key) || panels.some(({ catalogue }) => key in catalogue.columns);
const columns = COLUMNS.filter(([key]) => isCarried(key) && allRows.some((row) => row[key]) && !isIdle(key));
const tableBody = () => byId("compounds").tBodies[0];
const rowOf = (line) => allRows[line?.id.slice(3)];

function addLine(row) {
  const line = Object.assign(make("tr", "", tableBody()), { id: `row${row.id}`, tabIndex: -1, className: row.called ? "" : "faint" });
  Object.assign(make("input", "", make("td", "", line)), { type: "checkbox", checked: state.selected.has(row), ariaLabel: "Select", tabIndex: -1 });
  for (const [key, , format] of columns) {
    const text = format && isGiven(row[key]) ? format(row[key]) : row[key] ?? "";
    Object.assign(make("td", text, line), format ? { className: "n" } : { title: text }).dataset.key = key;
  }
  return line;
}

function growTable(more = PAGE) {
  const drawn = tableBody().querySelectorAll("tr:not(.pinned)").length;
  for (const row of state.shown.slice(drawn, drawn + more)) {
    byId(`row${row.id}`)?.remove();
    addLine(row);
  }
}

function drawTable() {
  tableBody().replaceChildren();
  byId("compounds").parentElement.scrollTop = 0;
  growTable();
}

function markInTable() {
  const open = byId(`row${state.current?.id}`);
  for (const line of tableBody().querySelectorAll('.open, [tabindex="0"]')) Object.assign(line, { tabIndex: -1 }).classList.remove("open");
  open?.classList.add("open");
  const stop = open ?? tableBody().rows[0];
  if (stop) stop.tabIndex = 0;
}

function scrollToOpenRow() {
  tableBody().querySelector(".pinned")?.remove();
  const place = state.shown.indexOf(state.current);
  if (place >= 0 && place < MOST_ABOVE) growTable(Math.max(place + PAGE / 2 - tableBody().rows.length, 0));
  if (!byId(`row${state.current.id}`)) {
    tableBody().prepend(addLine(state.current));
    tableBody().rows[0].classList.add("pinned");
  }
  markInTable();
  const box = byId("compounds").parentElement;
  box.scrollTop = byId(`row${state.current.id}`).offsetTop - box.clientHeight / 2;
}

function showTimesInTable() {
  for (const cell of tableBody().querySelectorAll('[data-key="rt"]')) {
    const { rt } = rowOf(cell.parentElement);
    cell.textContent = isGiven(rt) ? timeText(rt) : "";
  }
}

function select(row, isSelected) {
  state.selected[isSelected ? "add" : "delete"](row);
  byId(`row${row.id}`).querySelector("input").checked = isSelected;
  showCount();
}

function actOnKey(event) {
  const line = event.target.closest("tr");
  const next = { ArrowDown: line.nextElementSibling, ArrowUp: line.previousElementSibling, Home: tableBody().rows[0], Enter: line }[event.key];
  if (next === undefined && event.key !== " ") return;
  event.preventDefault();
  if (event.key === " ") select(rowOf(line), !state.selected.has(rowOf(line)));
  openRow(rowOf(next));
  next?.focus();
}

function startTable() {
  const head = byId("compounds").tHead.rows[0];
  for (const [key, title, format] of columns) {
    const cell = Object.assign(make("th", "", head), { scope: "col", className: format ? "n" : "" });
    cell.dataset.key = key;
    const button = make("button", key === "rt" ? `${title} (` : title, cell);
    if (key === "rt") button.append(Object.assign(make("span", timeUnit(), button), { className: "unit" }), ")");
    button.addEventListener("click", () => {
      Object.assign(state, { key, rising: state.key !== key || !state.rising });
      for (const other of head.cells) other.removeAttribute("aria-sort");
      cell.setAttribute("aria-sort", state.rising ? "ascending" : "descending");
      showList();
    });
  }
  tableBody().addEventListener("keydown", actOnKey);
  tableBody().addEventListener("click", ({ target }) => {
    const row = rowOf(target.closest("tr"));
    return target.type === "checkbox" ? select(row, target.checked) : openRow(row);
  });
  byId("compounds").parentElement.addEventListener("scroll", ({ target }) => {
    if (target.scrollTop + 2 * target.clientHeight <= target.scrollHeight) return;
    growTable();
    markInTable();
  });
}
