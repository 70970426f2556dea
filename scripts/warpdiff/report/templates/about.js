// The words about the compound or protein that is open.
const significant = (value) => minus(Math.abs(value) < 1e-3 && value ? value.toExponential(1) : value.toPrecision(2));
const isGiven = (value) => (value ?? "") !== "";
const count = (number) => number.toLocaleString("en");
const PROTON = 1.007276;

// Returns the rows in the other polarity that have the same neutral mass and time.
function twinsOf(row) {
  if (!row.polarity || !row.mz) return [];
  const mass = (each) => each.neutral_mass ?? each.mz + (each.polarity === "negative" ? PROTON : -PROTON);
  return allRows.filter((other) => other.polarity !== row.polarity && other.contrast === row.contrast
    && Math.abs(mass(other) / mass(row) - 1) < 1e-5 && other.rt > row.rt_start && other.rt < row.rt_end);
}

// Adds the command that draws an ion in all runs. The time is in seconds, or is a word to replace.
function offerCommand(study, mz, seconds, parent) {
  make("code", `${study.command}${mz}_${seconds}.png`, parent);
}

function describeLimits(row, hasTraces, box) {
  const { study, catalogue } = row.panel;
  const { traces, counted } = catalogue;
  const runs = study.runs.length;
  const limits = [
    counted.length < runs && `The page has room for amounts in ${count(counted.length)} of the ${count(runs)} runs. The statistics used all tested runs.`,
    traces && !hasTraces && `The page has room for the traces of ${count(traces.entry.length)} of the ${count(catalogue.amounts.high.length)} compounds, and this is not one of them.`,
    hasTraces && traces.runs.length < runs && `The traces are of ${traces.runs.length} of the ${count(runs)} runs.`,
    traces && "To draw this ion in all runs: ",
  ];
  const note = Object.assign(make("p", limits.filter(Boolean).join(" "), box), { className: "note", id: "limits" });
  if (traces) offerCommand(study, row.mz.toFixed(4), row.rt.toFixed(1), note);
}

const verdictOf = (row) => (row.called ? "Called" : row.flag === "one value in a class" ? "Not tested" : "Not called");

function describe(row) {
  const hasTraces = row.panel.catalogue.traces?.entry.includes(row.entry) ?? false;
  const box = byId("about");
  box.replaceChildren();
  const isProtein = row.panel.catalogue.kind === "protein";
  const kind = row.compound ? `Compound ${row.compound}` : "Summit";
  const title = isProtein ? `Protein ${row.protein}` : `${kind}: ${row.feature ?? placeOf(row)}`;
  make("h3", [title, row.polarity].filter(Boolean).join(", "), box);
  const interval = isGiven(row.log2_fold_change_low) ? ` (95 % from ${significant(row.log2_fold_change_low)} to ${significant(row.log2_fold_change_high)})` : "";
  const facts = [
    row.not_tested ? `Not tested: ${row.not_tested}` : `${verdictOf(row)}; ${row.direction}`,
    isGiven(row.log2_fold_change) && `log2 fold change ${significant(row.log2_fold_change)}${interval}`,
    isGiven(row.p_value) && `p = ${significant(row.p_value)}`,
    isGiven(row.q_value) && `q = ${significant(row.q_value)}`,
    isGiven(row.auc) && `AUC ${row.auc.toFixed(2)} (95 % from ${row.auc_low.toFixed(2)} to ${row.auc_high.toFixed(2)})`,
    row.neutral_mass && `neutral mass ${row.neutral_mass.toFixed(4)}, from ${row.forms}`,
    row.formula && `formula ${row.formula} as ${row.formula_form} (${row.formula_confidence})`,
    isGiven(row.blank_ratio) && `blank ratio ${row.blank_ratio.toFixed(2)}`,
    isGiven(row.qc_cv) && `QC CV ${(100 * row.qc_cv).toFixed(0)} %`,
    row.flags && `flagged: ${row.flags}`,
  ];
  const twins = twinsOf(row).map((twin) => ` Compound ${twin.compound} in ${twin.polarity} mode fits its mass and time, and is ${twin.direction}.`);
  make("p", `${facts.filter(Boolean).join("; ")}.${twins.join("")}`, box);
  if (row.gene || row.description) make("p", [row.gene, row.description].filter(Boolean).join(": "), box);
  if (row.estimated_amounts) make("p", `In ${count(row.estimated_amounts)} of the tested samples no peptide was found, and the test took an amount below the limit of detection.`, box);
  if (row.name) make("p", `Name: ${row.name} (${row.evidence})${row.identifiers ? `. ${row.identifiers}` : ""}`, box);
  if (row.alternative_names) make("p", `Less likely names: ${row.alternative_names}`, box);
  describeLimits(row, hasTraces, box);
  const { study, contrast } = row.panel;
  const traced = hasTraces ? study.runs.map((run) => run.class) : [];
  drawKey(study, [...traced, ...contrast.layout.group.filter((_, k) => contrast.layout.x[k] !== null)], make("p", "", box));
}
