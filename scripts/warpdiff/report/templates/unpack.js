// Reads the discoveries that the page carries. report/views.py packs them.
const studies = [...document.querySelectorAll("script[data-polarity]")].map((element) => {
  const study = JSON.parse(element.textContent);
  const colours = new Map(study.colours);
  return { ...study, polarity: element.dataset.polarity, colour: (name) => colours.get(name) ?? "#555555" };
});

const bytesOf = (text) => Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0));

// The area in each of the study's counted runs, or null.
function amountsOf(view) {
  const bytes = bytesOf(view.amounts.levels);
  return Array.from({ length: bytes.length / 2 }, (_, k) => {
    const level = bytes[2 * k] + 256 * bytes[2 * k + 1];
    return level === 65535 ? null : view.amounts.high * (level / 65534) ** 2;
  });
}

// Each traced run with its intensities, at the common times and at its own.
function tracesOf(study, view) {
  const { low, high, levels, start, end } = view.traces;
  const bytes = bytesOf(levels);
  const points = bytes.length / study.traced.length;
  const aligned = Array.from({ length: points }, (_, n) => start + ((n + 0.5) * (end - start)) / points);
  return study.traced.map((k, place) => {
    const knots = study.warps.own[place];
    const own = aligned.map((time) => {
      const at = (time - study.warps.start) / study.warps.step;
      const left = Math.min(Math.max(Math.floor(at), 0), knots.length - 2);
      return knots[left] + (at - left) * (knots[left + 1] - knots[left]);
    });
    const part = bytes.subarray(place * points, (place + 1) * points);
    const intensity = Array.from(part, (level) => low + (high - low) * (level / 255) ** 2);
    return { run: study.runs[k], aligned, own, intensity };
  });
}
