// Every compound and protein as a row, and the search among them.
const SEARCHED = ["feature", "name", "forms", "direction", "flags", "peptide", "protein", "gene", "description", "channel", "polarity"];

function rowsOf(study, catalogue) {
  const { columns } = catalogue;
  const keys = Object.keys(columns);
  const own = new Map(panels.filter((panel) => panel.catalogue === catalogue).map((panel) => [panel.contrast.name, panel]));
  const template = Object.fromEntries([...keys, "panel", "polarity", "direction", "called", "id", "text"].map((key) => [key, null]));
  return Array.from(columns.entry, (_, n) => {
    const row = { ...template };
    for (const key of keys) row[key] = Number.isNaN(columns[key][n]) ? null : columns[key][n];
    row.panel = own.get(row.contrast);
    row.polarity = study.polarity;
    row.flags ??= row.flag;
    row.direction = row.panel.contrast.directions.find(([name]) => name === row.up_in)[1];
    row.called = (row.q_value ?? 2) <= study.threshold;
    return row;
  });
}

const allRows = studies.flatMap((study) => study.catalogues.flatMap((catalogue) => rowsOf(study, catalogue)));
allRows.sort((a, b) => (a.q_value ?? 1) - (b.q_value ?? 1));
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

// Returns the rows in which every word is found, in their text or as a number.
function searched(query) {
  let rows = allRows;
  for (const word of query.toLowerCase().split(/\s+/).filter(Boolean)) {
    const tests = new Map(studies.flatMap((study) => study.catalogues).map((each) => [each, numberTest(word, each)]));
    rows = rows.filter((row) => {
      row.text ??= SEARCHED.map((key) => row[key] ?? "").join(" ").toLowerCase();
      return row.text.includes(word) || tests.get(row.panel.catalogue)(row);
    });
  }
  return rows;
}
