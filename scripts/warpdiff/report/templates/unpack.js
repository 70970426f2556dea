// Reads what the page carries of each polarity. report/packing.py packs it.
const ARRAYS = { u1: Uint8Array, u2: Uint16Array, u4: Uint32Array, f4: Float32Array, f8: Float64Array };
const MISSING = 65535;

// Every packed array becomes a typed one, or a list of texts.
function unpacked(value) {
  if (!value || typeof value !== "object") return value;
  if (Array.isArray(value)) return value[0]?.entry ? value.map(unpacked) : value;
  if (!value.bytes && value.bytes !== "") {
    return Object.fromEntries(Object.entries(value).map(([key, part]) => [key, unpacked(part)]));
  }
  const numbers = new ARRAYS[value.kind](bytesOf(value.bytes).buffer);
  return value.texts ? Array.from(numbers, (code) => value.texts[code]) : numbers;
}

const studies = [...document.querySelectorAll("script[data-polarity]")].map((element) => {
  const study = JSON.parse(element.textContent);
  const colours = new Map(study.colours);
  const catalogues = study.catalogues.map(unpacked);
  return { ...study, ...element.dataset, catalogues, colour: (name) => colours.get(name) ?? "#555555" };
});

// A panel is one contrast of the compounds or the proteins, in one polarity.
const panels = studies.flatMap((study) => study.catalogues.flatMap((catalogue) => catalogue.contrasts.map((contrast) => ({
  study,
  catalogue,
  contrast,
  title: [contrast.name, study.polarity, study.catalogues.length > 1 && `${catalogue.kind}s`].filter(Boolean).join(", "),
}))));

// Returns an entry's area in each run. It is null if it is missing, or if the page lacks that run.
function amountsOf(study, { amounts, counted }, entry) {
  const areas = study.runs.map(() => null);
  counted.forEach((k, place) => {
    const level = amounts.levels[entry * counted.length + place];
    if (level !== MISSING) areas[k] = amounts.high[entry] * (level / (MISSING - 1)) ** 2;
  });
  return areas;
}

// Returns the ions of a compound, in order of m/z.
function ionsOf({ ions }, entry) {
  const found = [];
  for (let n = ions?.entry.indexOf(entry) ?? -1; n >= 0 && ions.entry[n] === entry; n++) {
    found.push({ mz: ions.mz[n] / 1e4, area: ions.area[n], form: ions.form[n], isotope: ions.isotope[n], charge: ions.charge[n] });
  }
  return found;
}

// Returns each traced run with its intensities, at the common times and at its own.
function tracesOf(study, { traces }, entry) {
  const row = traces?.entry.indexOf(entry) ?? -1;
  if (row < 0) return [];
  const [low, high, start, end] = ["low", "high", "start", "end"].map((key) => traces[key][row]);
  const points = traces.levels.length / traces.entry.length / traces.runs.length;
  const aligned = Array.from({ length: points }, (_, n) => start + ((n + 0.5) * (end - start)) / points);
  return traces.runs.map((k, place) => {
    const knots = traces.warps.own[place];
    const own = aligned.map((time) => {
      const at = (time - traces.warps.start) / traces.warps.step;
      const left = Math.min(Math.max(Math.floor(at), 0), knots.length - 2);
      return knots[left] + (at - left) * (knots[left + 1] - knots[left]);
    });
    const first = (row * traces.runs.length + place) * points;
    const intensity = Array.from(traces.levels.subarray(first, first + points), (level) => low + (high - low) * (level / 255) ** 2);
    return { run: study.runs[k], aligned, own, intensity };
  });
}
