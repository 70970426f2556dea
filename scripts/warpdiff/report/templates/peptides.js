// The peptides of the protein that is open, and the evidence of one of them.
const SERIES_COLOURS = { b: "#0072B2", y: "#D55E00" };

// Returns the numbers of a protein's peptides, with any discordant ones first, and then by weight.
function peptidesOf({ peptides }, entry) {
  const found = [];
  peptides?.entry.forEach((own, n) => own === entry && found.push(n));
  return found;
}

function isTransferred({ is_transferred: marks, counted }, n, k) {
  return marks[n * counted.length + counted.indexOf(k)] === 1;
}

function listPeptides(study, peptides, numbers) {
  const body = byId("peptide-table").tBodies[0];
  body.replaceChildren();
  for (const n of numbers) {
    const areas = amountsOf(study, peptides, n);
    const found = peptides.counted.filter((k) => areas[k] !== null);
    const line = Object.assign(make("tr", "", body), { tabIndex: 0, className: peptides.left_out[n] ? "faint" : "" });
    line.dataset.peptide = n;
    make("td", peptides.peptide[n], line).title = peptides.peptide[n];
    const transfers = found.filter((k) => isTransferred(peptides, n, k)).length;
    const figures = [peptides.charges[n].replaceAll(";", ", "), Number.isNaN(peptides.spectra[n]) ? "" : count(peptides.spectra[n]), `${found.length} of ${peptides.counted.length}`, count(transfers)];
    for (const text of [...figures, peptides.left_out[n] || `${(100 * peptides.weight[n]).toFixed(0)} %`]) make("td", text, line).className = "n";
  }
}

// Draws every peptide's area in each sample. An open circle is a transfer.
function drawProfiles(study, peptides, numbers, open) {
  const classes = study.colours.map(([name]) => name);
  const runs = peptides.counted.toSorted((a, b) => classes.indexOf(study.runs[a].class) - classes.indexOf(study.runs[b].class));
  const lines = [...numbers.filter((n) => n !== open), open].map((n) => {
    const areas = amountsOf(study, peptides, n);
    const colour = n === open ? "#1a1a1a" : GREY;
    return {
      x: runs.map((_, place) => place),
      y: runs.map((k) => areas[k] || null),
      text: runs.map((k) => `${short(peptides.peptide[n], 40)} in ${short(study.runs[k].name)}`),
      mode: n === open ? "lines+markers" : "lines",
      hoverinfo: "text+y",
      line: { color: colour, width: n === open ? 1.5 : 0.8, dash: peptides.left_out[n] ? "dot" : "solid" },
      marker: { size: 8, color: runs.map((k) => study.colour(study.runs[k].class)), symbol: runs.map((k) => (isTransferred(peptides, n, k) ? "circle-open" : "circle")) },
    };
  });
  const named = runs.length <= 16 ? runs : [];
  const xaxis = { title: named.length ? "" : "Samples, by class", tickvals: named.map((_, place) => place), ticktext: named.map((k) => short(study.runs[k].name, 12)) };
  draw("profiles", lines, { title: "Peptides (○ matched between runs)", xaxis, yaxis: { title: "Area", type: "log", dtick: 1 } });
}

function drawAnnotatedSpectrum(spectrum, peptide) {
  if (!spectrum) return draw("spectrum", []);
  const [mz, height] = spectrum.peaks;
  const ofSeries = (series, colour) => {
    const own = mz.map((_, n) => n).filter((n) => spectrum.labels[n]?.[0] === series);
    return sticks(own.map((n) => mz[n]), own.map((n) => height[n]), colour);
  };
  const data = [ofSeries(undefined, GREY), ...Object.entries(SERIES_COLOURS).map((each) => ofSeries(...each))];
  const labels = Object.entries(spectrum.labels).map(([n, text]) => ({ x: mz[n], y: height[n], text, showarrow: false, yshift: 9, font: { size: 10, color: SERIES_COLOURS[text[0]] } }));
  const annotations = apart(labels.sort((a, b) => b.y - a.y), 0.04 * (mz.at(-1) - mz[0]), 7);
  const title = `${short(peptide, 50)}, ${spectrum.charge}+, in ${short(spectrum.run)}`;
  return draw("spectrum", data, { title, annotations, xaxis: { title: "m/z" }, yaxis: { title: "Height (%)", range: [0, 112] } });
}

function whatThePageLacks(peptides, n, hasTraces) {
  if (!peptides.traces.length) return "Traces and spectra need the raw runs, and identifications with their m/z.";
  const lacking = [!hasTraces && "traces", !peptides.ms2[n] && "spectrum"].filter(Boolean);
  return lacking.length ? `The page has no ${lacking.join(" and no ")} of this peptide. It has room for those of the best proteins.` : "";
}

function openPeptide(row, n) {
  const { study, catalogue } = row.panel;
  const { peptides } = catalogue;
  const traces = peptides.traces.find((each) => each.entry.includes(n));
  const place = traces?.entry.indexOf(n);
  for (const line of byId("peptide-table").tBodies[0].rows) line.classList.toggle("open", Number(line.dataset.peptide) === n);
  drawProfiles(study, peptides, peptidesOf(catalogue, row.entry), n);
  drawTraces(study, tracesOf(study, { traces }, n), { rt_start: traces?.rt_start[place], rt_end: traces?.rt_end[place] }, peptides.peptide[n]);
  drawAnnotatedSpectrum(peptides.ms2[n], peptides.peptide[n]);
  const traced = traces ? `The traces are the XICs of ${peptides.peptide[n]} at m/z ${traces.mz[place].toFixed(3)}, in ${traces.runs.length} of the ${count(study.runs.length)} samples. ` : "";
  byId("peptide-note").textContent = traced + whatThePageLacks(peptides, n, Boolean(traces));
}

// Shows a protein's peptides and opens the weightiest. For any other row, it hides that part of the page.
function showPeptides(row) {
  const { study, catalogue } = row.panel;
  const numbers = peptidesOf(catalogue, row.entry);
  byId("peptides-of-protein").hidden = numbers.length === 0;
  if (numbers.length === 0) return draw("profiles", []);
  listPeptides(study, catalogue.peptides, numbers);
  return openPeptide(row, numbers.find((n) => !catalogue.peptides.left_out[n]) ?? numbers[0]);
}
