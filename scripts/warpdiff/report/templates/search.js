// Every compound and protein as a row, and the search among them.
const SEARCHED = ["feature", "name", "forms", "direction", "flags", "peptide", "protein", "gene", "description", "channel", "polarity", "formula", "identifiers", "alternative_names"];
// A compound that was not tested has none of these.
const OF_THE_TEST = ["p_value", "q_value", "log2_fold_change", "log2_fold_change_low", "log2_fold_change_high", "auc", "height"];

function rowsOf(study, catalogue) {
  const { columns } = catalogue;
  const own = new Map(panels.filter((panel) => panel.catalogue === catalogue).map((panel) => [panel.contrast.name, panel]));
  // A row reads its cells from the columns as they are needed, since a large study has a million.
  class Row {
    constructor(n) {
      Object.assign(this, { n, id: 0, text: null, panel: own.get(columns.contrast[n]) });
    }

    get polarity() { return study.polarity; }
    get direction() { return this.not_tested ? null : this.panel.contrast.directions.find(([name]) => name === this.up_in)[1]; }
    get called() { return (this.q_value ?? 2) <= study.threshold; }
  }
  for (const [key, cells] of Object.entries({ flags: columns.flag, ...columns })) {
    const isOfTest = OF_THE_TEST.includes(key) && columns.not_tested;
    const get = function () { return Number.isNaN(cells[this.n]) || (isOfTest && isOfTest[this.n]) ? null : cells[this.n]; };
    if (cells) Object.defineProperty(Row.prototype, key, { get });
  }
  return Array.from(columns.entry, (_, n) => new Row(n));
}

const allRows = studies.flatMap((study) => study.catalogues.flatMap((catalogue) => rowsOf(study, catalogue)));
// Each catalogue comes best first.
if (studies.flatMap((study) => study.catalogues).length > 1) allRows.sort((a, b) => (a.q_value ?? 1) - (b.q_value ?? 1));
for (const panel of panels) panel.rows = [];
allRows.forEach((row, id) => {
  row.id = id;
  row.panel.rows.push(row);
});

const placeOf = (row) => `${row.channel ?? `m/z ${row.mz.toFixed(4)}`} at ${timeText(row.rt, 0)} ${timeUnit()}`;
const labelOf = (row) => row.name?.split(" | ")[0] || row.feature || (row.compound === undefined && (row.gene?.split(";")[0] || row.protein)) || placeOf(row);

// Returns a test of whether a number is a row's own, or rounds the m/z of any of its ions or its mass.
function numberTest(word, { bins, ions }) {
  const value = Number(word);
  if (!bins || !Number.isFinite(value)) return () => false;
  const digits = word.split(".")[1]?.length ?? 0;
  const reach = Math.max(10 ** -Math.min(digits, 2.3), bins.relative ? value * bins.size * 1e-6 : bins.size / 2);
  const isNear = (mass) => mass && Math.abs(mass - value) < reach;
  const entries = new Set();
  for (let n = 0; n < ions.mz.length; n++) if (isNear(ions.mz[n] / 1e4)) entries.add(ions.entry[n]);
  return (row) => entries.has(row.entry) || isNear(row.mz) || isNear(row.neutral_mass) || (!digits && row.compound === value);
}

// Returns a query's words. The page's own ways to write an m/z count as that number, as does a decimal comma.
function wordsOf(query) {
  const text = query.toLowerCase().replace(/\bm\/?z\s*[=:]?\s*(?=\d)/g, "").replace(/(\d) at [\d.]+ (s|min)$/, "$1");
  return text.split(/\s+/).filter(Boolean).map((word) => word.replace(/^(\d{2,}),(\d+)$/, "$1.$2"));
}

// Whether the query is the whole of a row's name, number, id, gene or protein.
function isExactly(row, query) {
  const names = [row.name?.split(" | "), row.gene?.split(";"), row.protein?.split(";"), row.protein, row.feature, row.formula].flat();
  return String(row.compound) === query || names.some((name) => name?.toLowerCase() === query);
}

// Returns those of the rows in which every word is found, in their text or as a number. Exact matches come first.
function searched(query, rows) {
  const whole = query.trim().toLowerCase();
  const number = whole.match(/^compound (\d+)(:|$)/)?.[1];
  const numbered = number ? rows.filter((row) => row.compound === Number(number)) : [];
  if (numbered.length || !whole) return whole ? numbered : rows;
  let found = rows;
  for (const word of wordsOf(whole.replace(/^protein /, ""))) {
    const tests = new Map(studies.flatMap((study) => study.catalogues).map((each) => [each, numberTest(word, each)]));
    found = found.filter((row) => {
      row.text ??= SEARCHED.map((key) => row[key] ?? "").join(" ").toLowerCase();
      return row.text.includes(word) || tests.get(row.panel.catalogue)(row);
    });
  }
  const exact = new Set(found.filter((row) => isExactly(row, whole)));
  return [...exact, ...found.filter((row) => !exact.has(row))];
}
