// The charts of the compound or protein that is open.
const GRID = 110; // A volcano has one point of each kind in each cell of a grid this wide.
const NAMED = 5;

const FEW = 2000; // So many points are all drawn.

// Returns the rows that a volcano draws. Of many that would cover each other, it has the best.
function thinned(rows) {
  if (rows.length < FEW) return rows;
  const cellOf = (key) => {
    const [low, high] = rows.reduce(([a, b], row) => [Math.min(a, row[key] ?? 0), Math.max(b, row[key] ?? 0)], [0, 0]);
    return (row) => Math.round((GRID * (row[key] - low)) / (high - low || 1));
  };
  const [across, up] = [cellOf("log2_fold_change"), cellOf("height")];
  const taken = new Set();
  return rows.filter((row, place) => {
    const cell = 2 * (across(row) * (GRID + 1) + up(row)) + row.called;
    return (row.called && place < FEW) || (!taken.has(cell) && taken.add(cell));
  });
}

function drawVolcano({ study, contrast, title, rows }) {
  const tested = rows.filter((row) => row.height !== null);
  const shown = thinned(tested).toReversed();
  const calls = [shown, tested].map((each) => count(each.filter((row) => row.called).length));
  byId("thinning").textContent = shown.length < tested.length ? `${count(shown.length)} of the ${count(tested.length)} points are drawn${calls[1] === "0" ? "" : `, with ${calls[0]} of the ${calls[1]} calls`}. The others would lie under them.` : "";
  const points = {
    x: shown.map((row) => row.log2_fold_change),
    y: shown.map((row) => row.height),
    text: shown.map((row) => short(labelOf(row), 60)),
    customdata: shown.map((row) => row.id),
    mode: "markers",
    hoverinfo: "text",
    marker: { color: shown.map((row) => (row.called ? study.colour(row.up_in) : "#c8c8c8")), size: shown.map((row) => (row.called ? 6 : 4)), line: { width: 0 } },
  };
  const { line } = contrast.volcano;
  const shapes = line === null ? [] : [{ type: "line", xref: "paper", x0: 0, x1: 1, y0: line, y1: line, line: { width: 1, dash: "dash" } }];
  const xaxis = { title: `log2 fold change, ${short(contrast.ratio, 44)}` };
  return draw("volcano", [points], { title: short(title, 45), uirevision: title, shapes, xaxis, yaxis: { title: contrast.volcano.title, rangemode: "tozero" } });
}

// Up and down move to the next point in height, and left and right to the next in fold change.
function moveInVolcano(event) {
  const [key, sign] = { ArrowUp: ["height", 1], ArrowDown: ["height", -1], ArrowRight: ["log2_fold_change", 1], ArrowLeft: ["log2_fold_change", -1] }[event.key] ?? [];
  if (!key) return;
  event.preventDefault();
  const points = new Set([state.current, ...byId("volcano").data[0].customdata.map((id) => allRows[id])]);
  const ordered = [...points].sort((a, b) => a[key] - b[key] || b.id - a.id);
  reveal(ordered[ordered.indexOf(state.current) + sign]);
}

function markInVolcano(row) {
  const place = { x: row.log2_fold_change, y: row.height, ax: row.log2_fold_change > 0 ? -40 : 40, ay: -14 };
  const mark = { ...place, text: short(labelOf(row), 28), arrowwidth: 1, arrowhead: 2, standoff: 3, font: { size: 11 }, bgcolor: "rgba(255,255,255,0.8)" };
  Plotly.relayout("volcano", { annotations: row.height === null ? [] : [mark] });
}

function drawTraces(study, traces, row, name) {
  const lines = (clock) => traces.map((each, n) => ({
    name: short(each.run.class),
    showlegend: n === traces.findIndex((other) => other.run.class === each.run.class),
    x: each[clock].map(shownTime),
    y: each.intensity,
    text: short(each.run.name, 60),
    mode: "lines",
    hoverinfo: "text",
    opacity: 0.85,
    line: { color: study.colour(each.run.class), width: 1.1 },
  }));
  const inside = traces.flatMap((each) => each.intensity.filter((_, n) => each.aligned[n] >= row.rt_start && each.aligned[n] <= row.rt_end));
  const all = traces.flatMap((each) => each.intensity);
  const top = Math.max(0, ...inside) || Math.max(0, ...all) || 1;
  const yaxis = { title: "Signal", range: [Math.min(0, ...all) - 0.03 * top, 1.15 * top] };
  const region = { type: "rect", x0: shownTime(row.rt_start), x1: shownTime(row.rt_end), yref: "paper", y0: 0, y1: 1, fillcolor: GREY, opacity: 0.2, layer: "below", line: { width: 0 } };
  draw("before", lines("own"), { title: "Before alignment", meta: { name, key: true }, xaxis: { title: `Time in the run (${timeUnit()})` }, yaxis });
  draw("after", lines("aligned"), { title: "After alignment", meta: { name, key: true }, xaxis: { title: `Aligned time (${timeUnit()})` }, yaxis, shapes: [region] });
}

// The traces are the subjects' lines, then the points, then the boxes.
function drawAmounts({ study, catalogue, contrast }, row) {
  const amounts = amountsOf(study, catalogue, row.entry);
  const { x, group, boxes, lines, ticks, title } = contrast.layout;
  const known = (runs) => runs.filter((k) => x[k] !== null && amounts[k] !== null);
  const mean = (values, runs) => known(runs).reduce((sum, k) => sum + values[k], 0) / known(runs).length;
  const path = (values) => lines.flatMap((units) => [...units.filter((unit) => known(unit).length).map((unit) => mean(values, unit)), null]);
  const joined = { x: path(x), y: path(amounts), mode: "lines", hoverinfo: "skip", line: { color: GREY, width: 0.7 } };
  const runs = known(catalogue.counted);
  const marker = { color: runs.map((k) => study.colour(group[k])), size: runs.length > 80 ? 4 : 7 };
  const points = { ...runPoints(study, runs, x, amounts, marker), hoverinfo: "text+y", cliponaxis: false };
  const summaries = boxes.map(([place, name, members]) => ({
    type: "box", x0: place, y: known(members).map((k) => amounts[k]), width: title ? 0.22 : 0.55,
    boxpoints: false, hoverinfo: "skip", line: { width: 1, color: study.colour(name) }, opacity: 0.45,
  }));
  const labels = ticks.length ? { tickvals: ticks.map(([place]) => place), ticktext: ticks.map(([, text]) => short(text, 20)) } : {};
  draw("amounts", [joined, points, ...summaries.filter((box) => box.y.length > 2)], {
    title: short(labelOf(row), 40),
    xaxis: { title: short(title), ...labels },
    yaxis: { title: catalogue.kind === "protein" ? "Amount" : "Normalised area", rangemode: "tozero" },
  });
}

const sticks = (mz, height, color, text) => ({
  x: mz, y: height, text, mode: "markers", hoverinfo: text ? "text" : "x+y", marker: { color, size: 3 },
  error_y: { symmetric: false, array: height.map(() => 0), arrayminus: height, width: 0, thickness: 1.3, color },
});

function drawIons(ions, row) {
  if (row.channel || ions.length < (row.feature ? 2 : 1)) return draw("ions", []);
  const name = (ion) => ion.form || (ion.charge ? `charge ${ion.charge}` : "");
  const text = ions.map((ion) => plain(`${ion.mz} ${name(ion)}${ion.isotope ? ` isotope +${ion.isotope}` : ""}`));
  const masses = ions.map((ion) => ion.mz);
  const [low, high] = [Math.min(...masses), Math.max(...masses)];
  const margin = 2 + 0.15 * (high - low);
  const largest = ions.filter((ion) => !ion.isotope).sort((a, b) => b.area - a.area);
  const labels = largest.map((ion) => ({ x: ion.mz, y: ion.area, text: plain(ion.form || String(ion.mz)), showarrow: false, yshift: 10, font: { size: 11 } }));
  const annotations = apart(labels, 0.4 * (high - low + 2 * margin), 0.12 * largest[0]?.area).slice(0, NAMED);
  const layout = { title: "Isotopes and adducts", meta: { name: labelOf(row) }, annotations, xaxis: { title: "m/z", range: [low - margin, high + margin] }, yaxis: { title: "Mean area", rangemode: "tozero" } };
  return draw("ions", [sticks(masses, ions.map((ion) => ion.area), "#333333", text)], layout);
}

function drawSpectrum(study, spectrum) {
  if (!spectrum) return draw("spectrum", []);
  const data = [sticks(...spectrum.peaks, "#0072B2")];
  const annotations = [];
  if (spectrum.library) {
    data.push(sticks(spectrum.library[0], spectrum.library[1].map((height) => -height), "#D55E00"));
    annotations.push({ text: `Library: ${short(spectrum.name, 50)}`, xref: "paper", x: 1, y: -110, showarrow: false, font: { color: "#D55E00" } });
  }
  const title = `MS2 of ${spectrum.precursor} in ${short(study.runs[spectrum.run].name)}`;
  const yaxis = { title: "Height (%)", zeroline: true, range: [spectrum.library ? -120 : 0, 105], tickvals: [-100, -50, 0, 50, 100], ticktext: ["100", "50", "0", "50", "100"] };
  return draw("spectrum", data, { title, annotations, xaxis: { title: "m/z" }, yaxis });
}
