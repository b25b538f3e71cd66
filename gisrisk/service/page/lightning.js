// A line in a period, or an outage. Every figure is a tool's own: this file picks rows and computes none.

import { call, features, run } from "./client.js";
import { collectionOf } from "./datasets.js";
import { element, figures, fill, messages, percent, shown, table } from "./elements.js";
import { step } from "./steps.js";
import { CHANCES, clear, draw, present } from "./view.js";

const form = document.querySelector("#lightning");
const field = form.elements;
const OUTLINE = () => ({ color: "#222", weight: 1, fill: false });
const MOST_ROWS = 50;

const given = (...names) => Object.fromEntries(names.filter((name) => field[name].value).map((name) => [name, { href: field[name].value }]));
const typed = (...names) =>
  Object.fromEntries(names.filter((name) => field[name].value).map((name) => [name, field[name].type === "number" ? field[name].valueAsNumber : field[name].value]));
const record = () => ({ ...given("strokes", "lines"), ...typed("stroke_timezone") });
const isRecord = () => !field.strokes.value.includes(".");
const rows = (found) => found.map((feature) => feature.properties);
const heading = (text) => element("h2", {}, text);
const same = (one, other) => String(one).trim() === String(other).trim();
const ofLine = (found, line) => found.filter(({ properties }) => same(properties.line, line));

// A row's id is in whichever column the tool took it from; with none, it is the row's number.
function idOf(result, key, feature) {
  const [column] = result.summary.columns[key] ?? [];
  return column ? (feature.properties[`${column}_in`] ?? feature.properties[column]) : feature.id;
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
  fill(field.line, []);
  if (!field.lines.value) return;
  const result = await run("corridors", given("lines"), progress);
  const names = new Set(rows(await result.layer("sectors")).map((sector) => String(sector.line)));
  draw(await result.layer("corridors"), OUTLINE, result.columns("corridors"));
  fill(field.line, [...names].map((name) => [name, name]));
  present([]);
}

async function listOutages({ signal }) {
  fill(field.outage, []);
  if (!field.outages.value) return;
  const found = await features(collectionOf(field.outages.value), signal);
  fill(field.outage, found.map(({ id, properties }) => [id, Object.values(properties).slice(0, 3).join(" · ")]));
}

async function period(progress) {
  const [start, end] = [field.start, field.end].map((input) => `${input.value}:00Z`);
  const risk = await runAround("lightning-risk", { ...record(), start, end }, `${start}/${end}`, progress);
  return { line: field.line.value, start, end, risk, scope: "the period", parts: [], told: [] };
}

async function outage(progress) {
  const inputs = { ...record(), ...given("outages"), ...typed("sector_km", "timezone", "window_s", "clock_s") };
  const risk = await run("lightning-risk", inputs, progress);
  const feature = (await risk.layer("outages")).find(({ id }) => id === Number(field.outage.value));
  const verdict = feature.properties;
  if (verdict.problem) throw new Error(`This outage cannot be judged. ${verdict.problem}`);
  const id = idOf(risk, "outages.id", feature) ?? `row ${feature.id}`;
  const at = Date.parse(verdict.at_utc);
  // Ids may repeat in a log, so a candidate must also be timed from this outage.
  const candidates = rows(await risk.layer("candidates"))
    .filter((stroke) => same(stroke.outage, id) && Math.abs(Date.parse(stroke.time) - 1000 * stroke.dt_s - at) < 2)
    .sort((one, other) => other.p_culprit - one.p_culprit);
  const lines = new Set(rows(await risk.layer("sectors")).map((sector) => sector.line));
  const line = candidates[0]?.line ?? (lines.size === 1 ? [...lines][0] : idOf(risk, "outages.line", feature));
  const [start, end] = [-1000, 1000].map((ms) => new Date(at + ms * inputs.window_s).toISOString());
  const judged = verdict.lightning
    ? [["Lightning", "yes"], ["Likeliest culprit", `stroke ${verdict.stroke_ml}`], ["Its chance, among the candidates", percent(verdict.p_culprit)], ["Sector", shown(verdict.at_sector)]]
    : [["Lightning", "no"]];
  const parts = [heading(`Outage ${id}`), figures(judged), element("p", { className: "warning" }, verdict.note ?? "")];
  const names = ["stroke", "time", "dt_s", "peak_ka", "sector", "pd", "p_culprit"];
  const listed = [heading(`Candidates: ${Math.min(candidates.length, MOST_ROWS)} of ${candidates.length}`), table(candidates.slice(0, MOST_ROWS), names, risk.columns("candidates"))];
  const log = field.outages.selectedOptions[0].text; // What is wrong with its other rows is no part of this answer.
  const told = risk.summary.messages.filter(({ text }) => !risk.summary.problems.some((other) => other === text && other.startsWith(log)));
  return { line, start, end, risk, scope: "the whole record", parts, listed, told };
}

async function show(progress) {
  const { line, start, end, risk, scope, parts, listed = [], told } = await (field.question.value === "period" ? period : outage)(progress);
  const set = field.vuln.value ? { "lines.vuln": field.vuln.valueAsNumber } : {};
  const during = { datetime: `${start}/${end}` };
  const [storm, hits] = await Promise.all([
    runAround("storm-risk", { ...record(), ...typed("sector_km"), start, end, set }, during.datetime, progress),
    runAround("stroke-probability", record(), during.datetime, progress),
  ]);
  const own = (await storm.layer("lines")).find((feature) => same(idOf(storm, "lines.id", feature), line));
  if (!own || own.properties.problem) throw new Error(`The line ${line} has no result. ${own?.properties.problem ?? ""}`);
  const key = ({ stroke, time, peak_ka }) => JSON.stringify([stroke, time, peak_ka]);
  const chances = new Map(rows(ofLine(await hits.layer("hits", during), line)).map((hit) => [key(hit), hit.pd]));
  // An ellipse comes with its largest pd over all the lines, and is shown with that of this line.
  const ellipses = (await hits.layer("ellipses", during))
    .filter(({ properties }) => chances.has(key(properties)))
    .map((feature) => ({ ...feature, properties: { ...feature.properties, pd: chances.get(key(feature.properties)) } }))
    .sort((one, other) => one.properties.pd - other.properties.pd);
  const sectors = ofLine(await storm.layer("sectors"), line);
  const currents = rows(ofLine(await storm.layer("currents"), line));
  const statistics = rows(await risk.layer("statistics"));

  // The sectors make up the corridor, with no gap.
  draw(sectors, ({ p_strike }) => ({ ...OUTLINE(), fill: true, fillColor: CHANCES.colour(p_strike), fillOpacity: 0.85 }), storm.columns("sectors"));
  draw(ellipses, ({ pd }) => ({ color: CHANCES.colour(pd), weight: 1.5, fillOpacity: 0.2 }), hits.columns("ellipses"));
  const { p_strike, p_fail, strikes, strikes_lo, strikes_hi, note } = own.properties;
  const vuln = storm.summary.fields["lines.vuln"];
  const all = [...storm.summary.messages, ...told];
  present(
    [
      ...parts,
      heading(`Line ${line}, ${[start, end].map((time) => time.replace("T", " ").replace(/(\.000)?Z/, "")).join(" to ")} UTC`),
      figures([
        ["Chance of a strike", percent(p_strike)],
        ["Chance of a failure", percent(p_fail)],
        ["Expected strikes (95 % interval)", `${shown(strikes)} (${strikes_lo} to ${strikes_hi})`],
        ["Strokes that may have struck", String(ellipses.length)],
      ]),
      messages([
        ...(vuln.assumed ? [{ warning: true, text: `Where a line gives none, ${vuln.default} failures for each strike are assumed. Give your own.` }] : []),
        ...(note ? [{ warning: true, text: note }] : []),
        ...all.filter(({ warning }) => warning),
      ]),
      heading("Sectors"),
      table(rows(sectors), ["sector", "p_strike", "p_fail", "strikes", "share"], storm.columns("sectors")),
      ...listed,
      heading("Peak currents"),
      table(currents, ["current", "strikes", "share"], storm.columns("currents")),
      heading(`Statistics of the strokes in ${scope}, for all the lines together`),
      table(statistics, ["group", "variable", "n", "mean", "sd", "p5", "p50", "p95"], risk.columns("statistics")),
      heading("How the input was read"),
      messages([
        ...(isRecord() ? [{ text: "For this period only the batches around it were read. Counts of strokes are of those." }] : []),
        ...all.filter(({ warning }) => !warning),
      ]),
    ],
    "Chance of a strike",
    CHANCES,
  );
}

export async function start() {
  field.window_s.value = (await call("/processes/lightning-risk")).inputs.window_s.schema.default;
  form.onchange = ({ target }) => {
    for (const [part, question] of [[field.ofPeriod, "period"], [field.ofOutage, "outage"]]) {
      part.hidden = part.disabled = field.question.value !== question;
    }
    // An answer never stays beside a question that it is not the answer to.
    const lacksLines = !field.ofPeriod.hidden && field.line.length < 2;
    if (document.querySelector("#answer").childElementCount || target === field.lines) clear();
    step(target === field.outages ? listOutages : lacksLines || target === field.lines ? listLines : async () => "");
  };
  form.onsubmit = (event) => {
    event.preventDefault();
    clear();
    step(show);
  };
}
