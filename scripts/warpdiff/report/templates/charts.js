// What all charts share. Plotly reads tags in text, so every name passes through `plain`.
const plain = (text) => text.replace(/[\u0000-\u001f]/g, " ").replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
const short = (text, most = 24) => plain(text.length > most ? `${text.slice(0, most - 1)}\u2026` : text);
const GREY = "#aaaaaa";

// A chart with no data is hidden.
function draw(id, data, layout = {}) {
  const element = byId(id);
  element.closest("figure").hidden = data.length === 0;
  if (data.length === 0) return element;
  const axis = (own) => ({ zeroline: false, showgrid: false, showline: true, ticks: "outside", automargin: true, exponentformat: "e", ...own, title: { text: own?.title, standoff: 6 } });
  const whole = {
    margin: { l: 55, r: 10, t: 32, b: 40 },
    font: { family: "Arial, Helvetica, sans-serif", size: 12 },
    hovermode: "closest",
    showlegend: false,
    ...layout,
    title: { text: layout.title, x: 0.02, font: { size: 13 } },
    xaxis: axis(layout.xaxis),
    yaxis: axis(layout.yaxis),
  };
  Plotly.react(element, data, whole, { responsive: true, displaylogo: false, modeBarButtons: [["zoom2d", "pan2d", "resetScale2d"]] });
  return element;
}

// Returns those labels that no earlier one covers. Each takes this much room, in the axes' units.
function apart(labels, width, height) {
  const kept = [];
  for (const label of labels) {
    if (kept.every((other) => Math.abs(other.x - label.x) > width || Math.abs(other.y - label.y) > height)) kept.push(label);
  }
  return kept;
}

// The charts' library takes longer to start than the rest of the page, so it comes last.
// Until `startCharts` has run, drawings wait in order.
let waitingCharts = [];
const whenCharting = (drawing) => (waitingCharts ? waitingCharts.push(drawing) : drawing());

function startCharts() {
  const waiting = waitingCharts;
  waitingCharts = null;
  for (const drawing of waiting) drawing();
}

// Shows the colour of each class, in `parent`.
function drawKey(study, names, parent) {
  parent.replaceChildren();
  for (const name of study.colours.map(([each]) => each).filter((each) => names.includes(each))) {
    Object.assign(make("span", name, parent), { className: "key" }).style.borderColor = study.colour(name);
  }
}
