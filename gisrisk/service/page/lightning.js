// A line in a period, or an outage. Every figure is a tool's own: this file picks rows and computes none.

import { allFeatures, call, run } from "./client.js";
import { collectionOf } from "./datasets.js";
import { element, figures, formatValue, messageList, percent, setOptions, table } from "./elements.js";
import { step } from "./steps.js";
import { CHANCES, clear, draw, present } from "./view.js";

const form = document.querySelector("#lightning");
const controls = form.elements;
const OUTLINE = { color: "#222", weight: 1, fill: false };
const MOST_ROWS = 50;

const rowsOf = (features) => features.map((feature) => feature.properties);
const heading = (text) => element("h2", {}, text);
const sameId = (first, second) => String(first).trim() === String(second).trim();
const onLine = (features, line) => features.filter(({ properties }) => sameId(properties.line, line));
const isRecord = () => !controls.strokes.value.includes(".");

// The inputs of these names, from the controls that are filled in.
function inputsFor(...names) {
  const inputs = {};
  for (const name of names) {
    const control = controls[name];
    if (!control.value) continue;
    if ("sets" in control.dataset) inputs[name] = { href: control.value };
    else inputs[name] = control.type === "number" ? control.valueAsNumber : control.value;
  }
  return inputs;
}

const strokeInputs = (...names) => inputsFor("strokes", "lines", "stroke_timezone", ...names);

// A row's id is in whichever column the tool took it from; with none, it is the row's number.
function idOf(result, field, feature) {
  const [column] = result.summary.columns[field] ?? [];
  if (!column) return feature.id;
  return feature.properties[`${column}_in`] ?? feature.properties[column];
}

// For a question about one period, only the batches of a record that reach into it are read.
async function runAround(tool, inputs, period, progress) {
  if (!isRecord()) return run(tool, inputs, progress);
  try {
    return await run(tool, { ...inputs, strokes: { href: `${inputs.strokes.href}?around=${period}` } }, progress);
  } catch {
    // Those batches alone may be far from every line. The whole record decides, and words any refusal.
    progress.signal.throwIfAborted();
    return run(tool, inputs, progress);
  }
}

async function listLines(progress) {
  setOptions(controls.line, []);
  if (!controls.lines.value) return;
  const result = await run("corridors", inputsFor("lines"), progress);
  const sectors = rowsOf(await result.layer("sectors"));
  const names = new Set(sectors.map((sector) => String(sector.line)));
  draw(await result.layer("corridors"), () => OUTLINE, result.columns("corridors"));
  setOptions(controls.line, [...names].map((name) => [name, name]));
  present([]);
}

async function listOutages({ signal }) {
  setOptions(controls.outage, []);
  if (!controls.outages.value) return;
  const outages = await allFeatures(collectionOf(controls.outages.value), signal);
  const label = (outage) => Object.values(outage.properties).slice(0, 3).join(" · ");
  setOptions(controls.outage, outages.map((outage) => [outage.id, label(outage)]));
}

// Each kind of question settles the line and the period, and may add parts and messages of its own to the answer.
async function periodQuestion(progress) {
  const start = `${controls.start.value}:00Z`;
  const end = `${controls.end.value}:00Z`;
  const risk = await runAround("lightning-risk", { ...strokeInputs(), start, end }, `${start}/${end}`, progress);
  return { line: controls.line.value, start, end, risk, scope: "the period", verdict: [], candidates: [], messages: [] };
}

async function outageQuestion(progress) {
  const inputs = strokeInputs("outages", "sector_km", "timezone", "window_s", "clock_s");
  const risk = await run("lightning-risk", inputs, progress);
  const feature = (await risk.layer("outages")).find(({ id }) => id === Number(controls.outage.value));
  const outage = feature.properties;
  if (outage.problem) throw new Error(`This outage cannot be judged. ${outage.problem}`);
  const id = idOf(risk, "outages.id", feature) ?? `row ${feature.id}`;
  const outageMs = Date.parse(outage.at_utc);
  // Ids may repeat in a log, so a candidate must also be timed from this outage.
  const isTimedFromIt = (stroke) => Math.abs(Date.parse(stroke.time) - 1000 * stroke.dt_s - outageMs) < 2;
  const candidates = rowsOf(await risk.layer("candidates"))
    .filter((stroke) => sameId(stroke.outage, id) && isTimedFromIt(stroke))
    .sort((first, second) => second.p_culprit - first.p_culprit);
  const lines = new Set(rowsOf(await risk.layer("sectors")).map((sector) => sector.line));
  const loggedLine = lines.size === 1 ? [...lines][0] : idOf(risk, "outages.line", feature);
  // What is wrong with the log's other rows is no part of this answer.
  const logName = controls.outages.selectedOptions[0].text;
  const logProblems = risk.summary.problems.filter((text) => text.startsWith(logName));
  const listed = candidates.slice(0, MOST_ROWS);
  return {
    line: candidates[0]?.line ?? loggedLine,
    start: new Date(outageMs - 1000 * inputs.window_s).toISOString(),
    end: new Date(outageMs + 1000 * inputs.window_s).toISOString(),
    risk,
    scope: "the whole record",
    verdict: [heading(`Outage ${id}`), verdictFigures(outage), element("p", { className: "warning" }, outage.note ?? "")],
    candidates: [
      heading(`Candidates: ${listed.length} of ${candidates.length}`),
      table(listed, ["stroke", "time", "dt_s", "peak_ka", "sector", "pd", "p_culprit"], risk.columns("candidates")),
    ],
    messages: risk.summary.messages.filter(({ text }) => !logProblems.includes(text)),
  };
}

function verdictFigures(outage) {
  if (!outage.lightning) return figures([["Lightning", "no"]]);
  return figures([
    ["Lightning", "yes"],
    ["Likeliest culprit", `stroke ${outage.stroke_ml}`],
    ["Its chance, among the candidates", percent(outage.p_culprit)],
    ["Sector", formatValue(outage.at_sector)],
  ]);
}

// An ellipse comes with its largest pd over all the lines, and is shown with that of this line. The likeliest are last.
async function ellipsesOn(line, probabilities, period) {
  const key = ({ stroke, time, peak_ka }) => JSON.stringify([stroke, time, peak_ka]);
  const hits = rowsOf(onLine(await probabilities.layer("hits", { datetime: period }), line));
  const chances = new Map(hits.map((hit) => [key(hit), hit.pd]));
  const everyEllipse = await probabilities.layer("ellipses", { datetime: period });
  const ellipses = everyEllipse.filter(({ properties }) => chances.has(key(properties)));
  for (const { properties } of ellipses) properties.pd = chances.get(key(properties));
  return ellipses.sort((first, second) => first.properties.pd - second.properties.pd);
}

function lineWarnings(storm, line) {
  const texts = [];
  const vuln = storm.summary.fields["lines.vuln"];
  if (vuln.assumed) texts.push(`Where a line gives none, ${vuln.default} failures for each strike are assumed. Give your own.`);
  if (line.note) texts.push(line.note);
  return texts.map((text) => ({ warning: true, text }));
}

async function answer(progress) {
  const ask = controls.question.value === "period" ? periodQuestion : outageQuestion;
  const question = await ask(progress);
  const { start, end, risk } = question;
  const period = `${start}/${end}`;
  const set = controls.vuln.value ? { "lines.vuln": controls.vuln.valueAsNumber } : {};
  const [storm, probabilities] = await Promise.all([
    runAround("storm-risk", { ...strokeInputs("sector_km"), start, end, set }, period, progress),
    runAround("stroke-probability", strokeInputs(), period, progress),
  ]);
  const line = (await storm.layer("lines")).find((feature) => sameId(idOf(storm, "lines.id", feature), question.line))?.properties;
  if (!line || line.problem) throw new Error(`The line ${question.line} has no result. ${line?.problem ?? ""}`);
  const ellipses = await ellipsesOn(question.line, probabilities, period);
  const sectors = onLine(await storm.layer("sectors"), question.line);
  const currents = rowsOf(onLine(await storm.layer("currents"), question.line));
  const statistics = rowsOf(await risk.layer("statistics"));

  // The sectors make up the corridor, with no gap.
  const sectorStyle = ({ p_strike }) => ({ ...OUTLINE, fill: true, fillColor: CHANCES.colour(p_strike), fillOpacity: 0.85 });
  const ellipseStyle = ({ pd }) => ({ color: CHANCES.colour(pd), weight: 1.5, fillOpacity: 0.2 });
  draw(sectors, sectorStyle, storm.columns("sectors"));
  draw(ellipses, ellipseStyle, probabilities.columns("ellipses"));

  const messages = [...storm.summary.messages, ...question.messages];
  const warnings = [...lineWarnings(storm, line), ...messages.filter(({ warning }) => warning)];
  const remarks = messages.filter(({ warning }) => !warning);
  if (isRecord()) remarks.unshift({ text: "For this period only the batches around it were read. Counts of strokes are of those." });
  const readable = (time) => time.replace("T", " ").replace(/(\.000)?Z/, "");
  const parts = [
    ...question.verdict,
    heading(`Line ${question.line}, ${readable(start)} to ${readable(end)} UTC`),
    figures([
      ["Chance of a strike", percent(line.p_strike)],
      ["Chance of a failure", percent(line.p_fail)],
      ["Expected strikes (95 % interval)", `${formatValue(line.strikes)} (${line.strikes_lo} to ${line.strikes_hi})`],
      ["Strokes that may have struck", String(ellipses.length)],
    ]),
    messageList(warnings),
    heading("Sectors"),
    table(rowsOf(sectors), ["sector", "p_strike", "p_fail", "strikes", "share"], storm.columns("sectors")),
    ...question.candidates,
    heading("Peak currents"),
    table(currents, ["current", "strikes", "share"], storm.columns("currents")),
    heading(`Statistics of the strokes in ${question.scope}, for all the lines together`),
    table(statistics, ["group", "variable", "n", "mean", "sd", "p5", "p50", "p95"], risk.columns("statistics")),
    heading("How the input was read"),
    messageList(remarks),
  ];
  present(parts, "Chance of a strike", CHANCES);
}

function onChange({ target }) {
  const isPeriod = controls.question.value === "period";
  controls.ofPeriod.hidden = controls.ofPeriod.disabled = !isPeriod;
  controls.ofOutage.hidden = controls.ofOutage.disabled = isPeriod;
  // An answer never stays beside a question that it is not the answer to.
  if (document.querySelector("#answer").childElementCount || target === controls.lines) clear();
  const lacksLines = isPeriod && controls.line.length < 2;
  if (target === controls.outages) step(listOutages);
  else if (target === controls.lines || lacksLines) step(listLines);
  else step(async () => ""); // This only cancels the work on the last question.
}

export async function start() {
  const { inputs } = await call("/processes/lightning-risk");
  controls.window_s.value = inputs.window_s.schema.default;
  form.onchange = onChange;
  form.onsubmit = (event) => {
    event.preventDefault();
    clear();
    step(answer);
  };
}
