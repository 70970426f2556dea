// The charts in which each point is a run: the principal components, and the runs' quality.
const SYMBOLS = { sample: "circle", qc: "diamond", blank: "x", unlabelled: "square" };
const PALETTE = ["#332288", "#44AA99", "#DDCC77", "#CC6677", "#88CCEE", "#882255", "#117733", "#999933", "#AA4499", "#EE8866"];
const MOST_LEVELS = 6; // A column with more different numbers than this gets a colour scale.

function runPoints(study, runs, x, y, marker) {
  return {
    x: runs.map((k) => x[k]),
    y: runs.map((k) => y[k]),
    text: runs.map((k) => short(`${study.runs[k].name} (${study.runs[k].class})`, 60)),
    mode: "markers",
    hoverinfo: "text",
    marker: { size: study.runs.length > 100 ? 6 : 9, opacity: 0.85, symbol: runs.map((k) => SYMBOLS[study.runs[k].type]), ...marker },
  };
}

// Returns one trace with a colour scale for a column of numbers, or else one for each level.
function colouredRuns(study, runs, title, x, y) {
  const cells = new Map(study.sheet).get(title);
  const given = runs.filter((k) => cells[k] !== "");
  const lacking = runs.filter((k) => cells[k] === "");
  const grey = lacking.length ? [{ ...runPoints(study, lacking, x, y, { color: GREY }), name: "not given" }] : [];
  const number = (cell) => Number(cell.replace(",", "."));
  const levels = [...new Set(given.map((k) => cells[k]))].sort((a, b) => a.localeCompare(b, "en", { numeric: true }));
  const numbers = levels.filter((cell) => Number.isFinite(number(cell)));
  if (title !== "class" && numbers.length > Math.max(MOST_LEVELS, 0.8 * levels.length)) {
    const colorbar = { title: { text: short(title), side: "right" }, thickness: 12, len: 0.7, y: 0.35 };
    const marker = { color: given.map((k) => number(cells[k])), colorscale: "Viridis", colorbar };
    return [...grey, { ...runPoints(study, given, x, y, marker), showlegend: false }];
  }
  return [...grey, ...levels.map((level, n) => ({
    ...runPoints(study, given.filter((k) => cells[k] === level), x, y, { color: title === "class" ? study.colour(level) : PALETTE[n % PALETTE.length] }),
    name: short(level),
  }))];
}

function drawComponents() {
  const { study, contrast } = panels[byId("pca-panel").value];
  const [across, up] = byId("pca-axes").value.split(",").map(Number);
  const runs = [...study.runs.keys()].filter((k) => byId(`pca-${study.runs[k].type}`)?.checked ?? true);
  const title = byId("pca-colour").value;
  const axis = (n) => ({ title: `PC ${n + 1} (${(100 * contrast.shares[n]).toFixed(0)} % of variance)` });
  const data = colouredRuns(study, runs, title, contrast.scores[across], contrast.scores[up]);
  draw("pca", data, { showlegend: true, legend: { title: { text: short(title) } }, xaxis: axis(across), yaxis: axis(up) });
}

function listColumns() {
  const { study } = panels[byId("pca-panel").value];
  const chosen = byId("pca-colour").value;
  byId("pca-colour").replaceChildren();
  for (const [title] of study.sheet) Object.assign(make("option", title, byId("pca-colour")), { value: title, selected: title === chosen });
  for (const type of ["qc", "blank"]) byId(`pca-${type}`).parentElement.hidden = !study.runs.some((run) => run.type === type);
}

function startComponents() {
  panels.forEach(({ title }, number) => Object.assign(make("option", title, byId("pca-panel")), { value: number }));
  byId("pca-panel").parentElement.hidden = panels.length < 2;
  byId("pca-panel").addEventListener("input", listColumns);
  byId("pca-controls").addEventListener("input", drawComponents);
  listColumns();
  drawComponents();
}

// Returns a dotted line wherever the batch changes, unless the batches are mixed.
function batchBorders(study) {
  const batches = new Map(study.sheet).get("batch") ?? [];
  const ordered = [...batches.keys()].sort((a, b) => study.places[a] - study.places[b]).map((k) => batches[k]);
  const places = [...ordered.keys()].filter((n) => n > 0 && ordered[n] !== ordered[n - 1]);
  if (places.length > 2 * new Set(batches).size) return [];
  return places.map((n) => ({ type: "line", x0: n + 0.5, x1: n + 0.5, yref: "paper", y0: 0, y1: 1, line: { color: GREY, width: 1, dash: "dot" } }));
}

function drawQuality(study, number) {
  const looks = {
    signal: ["Total signal, before scaling", "% of the median", "tozero"],
    mass: ["Mass error, before calibration", "ppm from the median", "normal"],
    shift: ["Shift in retention, before alignment", `Median delay (${timeUnit()})`, "normal"],
    missing: ["Missing or not detected", "% of all signals", "tozero"],
  };
  const xaxis = { title: study.is_ordered ? "Order of injection" : "Runs by name (the order is not known)" };
  for (const [key, [title, unit, rangemode]] of Object.entries(looks)) {
    const values = key === "shift" ? study.measures.shift?.map(shownTime) : study.measures[key];
    const data = values ? colouredRuns(study, [...study.runs.keys()], "class", study.places, values) : [];
    draw(`${key}${number}`, data.map((each) => ({ ...each, hoverinfo: "text+y" })), { title, xaxis, yaxis: { title: unit, rangemode }, shapes: batchBorders(study) });
  }
  drawKey(study, study.runs.map((run) => run.class), byId(`key${number}`));
  if (!study.qc) return draw(`qc${number}`, []);
  const { percentiles, rows, runs } = study.qc;
  const curve = { x: percentiles, y: [...percentiles.keys()], mode: "lines", line: { color: study.colour(study.runs.find((run) => run.type === "qc").class) } };
  return draw(`qc${number}`, [curve], {
    title: `Median CV ${percentiles[50].toFixed(1)} % in ${runs} QC runs`,
    xaxis: { title: `CV of ${rows.toLocaleString("en")} normalised signals (%)`, range: [0, Math.max(1.1 * percentiles[97], 35)] },
    yaxis: { title: "% of signals below it", range: [0, 102] },
  });
}

whenCharting(() => {
  if (panels.length) startComponents();
  studies.forEach(drawQuality);
  onUnitChange(() => studies.forEach(drawQuality));
});
