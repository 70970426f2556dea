// The charts of the explorer. Plotly reads tags in text, so every name passes through `plain`.
const plain = (text) => text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
const short = (text, most = 24) => plain(text.length > most ? `${text.slice(0, most - 1)}\u2026` : text);
const GREY = "#aaaaaa";

function draw(id, data, layout) {
  const element = document.getElementById(id);
  element.hidden = data.length === 0;
  if (element.hidden) return element;
  const axis = (own) => ({ zeroline: false, showgrid: false, showline: true, ticks: "outside", automargin: true, exponentformat: "e", ...own, title: { text: own?.title, standoff: 6 } });
  const whole = {
    margin: { l: 55, r: 10, t: 32, b: 40 },
    font: { family: "system-ui, sans-serif", size: 12 },
    hovermode: "closest",
    showlegend: false,
    ...layout,
    title: { text: layout.title, x: 0.02, font: { size: 13 } },
    xaxis: axis(layout.xaxis),
    yaxis: axis(layout.yaxis),
  };
  const modeBarButtons = [["toImage", "zoom2d", "pan2d", "resetScale2d"]];
  Plotly.react(element, data, whole, { responsive: true, displaylogo: false, modeBarButtons, toImageButtonOptions: { format: "svg", filename: id } });
  return element;
}

// `rows` are those of `all` in one contrast that pass the filters.
function drawVolcano(study, contrast, all, rows, current) {
  const points = (own, marker) => ({
    x: own.map((row) => row.log2_fold_change),
    y: own.map((row) => row.score),
    text: own.map((row) => short(row.label, 60)),
    customdata: own.map((row) => row.id),
    mode: "markers",
    hoverinfo: "text",
    marker,
  });
  const passing = new Set(rows);
  const rest = all.filter((row) => !passing.has(row));
  const data = [
    { x: [...contrast.others[0], ...rest.map((row) => row.log2_fold_change)], y: [...contrast.others[1], ...rest.map((row) => row.score)], mode: "markers", hoverinfo: "skip", marker: { color: "#dddddd", size: 4 } },
    points(rows, { color: rows.map((row) => (row.called ? study.colour(row.up_in) : GREY)), size: 7 }),
    { ...points(rows.filter((row) => row === current), { symbol: "circle-open", color: "black", size: 15 }), hoverinfo: "skip" },
  ];
  const title = short([contrast.name, study.polarity].filter(Boolean).join(", "), 45);
  return draw("volcano", data, { title, uirevision: title, xaxis: { title: `log2 fold change, ${short(contrast.ratio, 30)}` }, yaxis: { title: "Score", rangemode: "tozero" } });
}

function drawTraces(study, view, row) {
  if (!view.traces) return ["before", "after"].forEach((id) => draw(id, [], {}));
  const traces = tracesOf(study, view);
  const lines = (clock) => traces.map((each) => ({
    x: each[clock],
    y: each.intensity,
    text: short(each.run.name, 60),
    mode: "lines",
    hoverinfo: "text",
    opacity: 0.85,
    line: { color: study.colour(each.run.class), width: 1.1 },
  }));
  const inside = traces.flatMap((each) => each.intensity.filter((_, n) => each.aligned[n] >= row.rt_start && each.aligned[n] <= row.rt_end));
  const top = Math.max(0, ...inside) || view.traces.high || 1;
  const yaxis = { title: "Signal", range: [view.traces.low - 0.03 * top, 1.15 * top] };
  const some = traces.length < study.runs.length ? ` (${traces.length} of ${study.runs.length} runs)` : "";
  const region = { type: "rect", x0: row.rt_start, x1: row.rt_end, yref: "paper", y0: 0, y1: 1, fillcolor: GREY, opacity: 0.2, layer: "below", line: { width: 0 } };
  draw("before", lines("own"), { title: `Before alignment${some}`, xaxis: { title: "Time in the run (s)" }, yaxis });
  return draw("after", lines("aligned"), { title: "After alignment, with the region", xaxis: { title: "Aligned time (s)" }, yaxis, shapes: [region] });
}

// Against an outcome, or against the second factor of an interaction.
function drawTrend(study, contrast, runs) {
  const order = [...new Set(contrast.levels.map(([, name]) => name))];
  const levels = new Map(contrast.levels.map(([k, name, step]) => [k, { class: name, x: step + 0.12 * (order.indexOf(name) - (order.length - 1) / 2) }]));
  const placed = runs.map((run) => ({ ...run, x: study.outcomes[run.k], ...levels.get(run.k) })).filter((run) => contrast.outcome || levels.has(run.k));
  const data = {
    x: placed.map((run) => run.x), y: placed.map((run) => run.amount), text: placed.map((run) => short(`${run.name}, ${run.class}`, 60)),
    mode: "markers", hoverinfo: "text+y", marker: { color: placed.map((run) => study.colour(run.class)), size: 6, opacity: 0.8 },
  };
  const xaxis = contrast.outcome ? { title: short(contrast.name) } : { tickvals: contrast.steps.map(([step]) => step), ticktext: contrast.steps.map(([, name]) => short(name)) };
  draw("amounts", [data], { title: "Amounts", xaxis, yaxis: { title: "Area", rangemode: "tozero" } });
}

function drawAmounts(study, view, contrast) {
  const amounts = amountsOf(view);
  const runs = study.counted.map((k, place) => ({ ...study.runs[k], k, amount: amounts[place] }));
  if (contrast.outcome || contrast.levels.length) return drawTrend(study, contrast, runs);
  const classes = study.colours.map(([name]) => name).filter((name) => runs.some((run) => run.class === name));
  const data = classes.map((name, place) => {
    const own = runs.filter((run) => run.class === name);
    return {
      type: "box", x0: place, y: own.map((run) => run.amount), text: own.map((run) => short(run.name, 60)),
      boxpoints: "all", pointpos: 0, jitter: 0.6, hoveron: "points", hoverinfo: "text+y",
      marker: { color: study.colour(name), size: own.length > 50 ? 3 : 6 }, line: { width: 1 },
    };
  });
  const xaxis = { tickvals: classes.map((_, place) => place), ticktext: classes.map((name) => short(name, 16)) };
  draw("amounts", data, { title: "Amounts", xaxis, yaxis: { title: "Area", rangemode: "tozero" } });
}

const sticks = (mz, height, color, text) => ({
  x: mz, y: height, text, mode: "markers", hoverinfo: text ? "text" : "x+y", marker: { color, size: 3 },
  error_y: { symmetric: false, array: height.map(() => 0), arrayminus: height, width: 0, thickness: 1.3, color },
});

function drawIons(view, row) {
  const ions = row.channel || (row.feature && view.ions.length < 2) ? [] : view.ions.map(([mz, area, form, isotope, charge]) => ({ mz, area, form, isotope, charge }));
  const name = (ion) => ion.form || (ion.charge ? `charge ${ion.charge}` : "");
  const text = ions.map((ion) => `${ion.mz} ${name(ion)}${ion.isotope ? ` isotope +${ion.isotope}` : ""}`);
  const data = ions.length ? [sticks(ions.map((ion) => ion.mz), ions.map((ion) => ion.area), "#333333", text)] : [];
  const annotations = ions.filter((ion) => !ion.isotope).map((ion) => ({ x: ion.mz, y: ion.area, text: ion.form || String(ion.mz), showarrow: false, yshift: 10, font: { size: 11 } }));
  const [low, high] = [ions[0]?.mz, ions.at(-1)?.mz];
  const margin = 2 + 0.15 * (high - low);
  draw("ions", data, { title: "Isotopes and adducts", annotations, xaxis: { title: "m/z", range: [low - margin, high + margin] }, yaxis: { title: "Mean area", rangemode: "tozero" } });
}

function drawSpectrum(study, { spectrum }) {
  if (!spectrum) return draw("spectrum", [], {});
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

// Each discovery's log amounts as z-scores, with the runs in order of class.
function drawHeatMap(study, rows) {
  const rank = new Map(study.colours.map(([name], place) => [name, place]));
  const runs = study.counted.map((k, place) => ({ ...study.runs[k], place })).sort((a, b) => rank.get(a.class) - rank.get(b.class) || (study.outcomes[study.counted[a.place]] ?? 0) - (study.outcomes[study.counted[b.place]] ?? 0));
  const sorted = [...rows].sort((a, b) => rank.get(a.up_in) - rank.get(b.up_in) || b.score - a.score);
  const z = sorted.map((row) => {
    const view = study.views[row.view];
    const logs = amountsOf(view).map((amount) => (amount === null ? null : Math.log(amount + view.amounts.high / 100)));
    const known = logs.filter((value) => value !== null);
    const mean = known.reduce((sum, value) => sum + value, 0) / known.length;
    const spread = Math.sqrt(known.reduce((sum, value) => sum + (value - mean) ** 2, 0) / known.length) || 1;
    return runs.map(({ place }) => (logs[place] === null ? null : (logs[place] - mean) / spread));
  });
  const classes = [...new Set(runs.map((run) => run.class))];
  const ends = classes.map((name) => [runs.findIndex((run) => run.class === name), runs.findLastIndex((run) => run.class === name)]);
  const shapes = ends.map(([first, last], n) => ({ type: "rect", x0: first - 0.5, x1: last + 0.5, yref: "paper", ysizemode: "pixel", yanchor: 0, y0: -10, y1: -2, fillcolor: study.colour(classes[n]), line: { width: 0 } }));
  const height = Math.min(150 + 16 * sorted.length, 480);
  document.getElementById("heatmap").style.height = `${height}px`;
  const labelled = sorted.length <= 30 ? sorted : [];
  const data = { type: "heatmap", z, zmin: -2.5, zmax: 2.5, hoverinfo: "z", colorscale: [[0, "#542788"], [0.5, "#f7f7f7"], [1, "#b35806"]], colorbar: { title: { text: "z of log area", side: "right" }, thickness: 12 } };
  const element = draw("heatmap", sorted.length ? [data] : [], {
    title: `${sorted.length} ${sorted.length > 1 ? "discoveries" : "discovery"} in ${runs.length} runs`,
    height,
    shapes,
    xaxis: { showline: false, ticklen: 14, tickcolor: "transparent", tickvals: ends.map(([first, last]) => (first + last) / 2), ticktext: classes.map((name) => short(name)) },
    yaxis: { showline: false, ticks: "", autorange: "reversed", tickvals: labelled.map((_, n) => n), ticktext: labelled.map((row) => short(row.label, 32)) },
  });
  return { element, rows: sorted };
}
