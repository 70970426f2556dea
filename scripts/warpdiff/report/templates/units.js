// Times are carried in seconds, and are shown in the unit that the reader chooses.
const byId = (id) => document.getElementById(id);
const minus = (text) => text.replace(/^-/, "\u2212");
const inMinutes = () => byId("unit").value === "min";
const timeUnit = () => byId("unit").value;
const shownTime = (seconds) => (inMinutes() ? seconds / 60 : seconds);
const timeText = (seconds, digits = 1) => minus(shownTime(seconds).toFixed(inMinutes() ? Math.min(digits + 2, 3) : digits));
const onUnitChange = (redraw) => byId("unit").addEventListener("change", redraw);

function make(tag, text, parent) {
  const element = document.createElement(tag);
  element.textContent = text;
  return parent.appendChild(element);
}

function showTimes() {
  for (const element of document.querySelectorAll("[data-seconds]")) {
    element.textContent = timeText(Number(element.dataset.seconds), Number(element.dataset.digits));
  }
  for (const element of document.querySelectorAll(".unit")) element.textContent = timeUnit();
}

// A browser may put back the unit that was chosen before the page was left, and tell nobody.
let shownUnit = timeUnit();
onUnitChange(() => { shownUnit = timeUnit(); });
window.addEventListener("pageshow", () => shownUnit !== timeUnit() && byId("unit").dispatchEvent(new Event("change")));
onUnitChange(showTimes);
showTimes();
