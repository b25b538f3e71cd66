// Run any tool, and show a layer of its result with its ranking.

import { allFeatures, call, run } from "./client.js";
import { element, messageList, setOptions, table } from "./elements.js";
import { formFor, inputsFrom } from "./forms.js";
import { step } from "./steps.js";
import { CHANCES, CLASSES, clear, draw, present } from "./view.js";

const form = document.querySelector("#tools");
const picker = document.querySelector("#tool");
const MOST_DRAWN = 20000;
const MOST_ROWS = 200;
const GEOJSON = "application/geo+json";
const SCALES = { class: CLASSES, pd: CHANCES }; // By the column that each one colours.
let description;

const layersOf = (result) => Object.keys(result.outputs).filter((name) => result.outputs[name].type === GEOJSON);

function downloadLinks(result) {
  const names = Object.keys(result.outputs).filter((name) => result.outputs[name].type !== GEOJSON);
  const link = (name) => {
    const { title } = result.description.outputs[name];
    return element("a", { href: `${result.path}/results/${name}`, target: "_blank", title }, name);
  };
  return element("p", {}, ...names.map(link));
}

function layerPicker(result, current) {
  const select = element("select", { id: "layer" });
  for (const name of layersOf(result)) select.append(new Option(result.description.outputs[name].title, name, false, name === current));
  select.onchange = () => {
    clear();
    step((progress) => showLayer(result, select.value, progress));
  };
  return element("label", {}, "Layer", select);
}

// The first features are drawn last, so that they lie on top. Returns whether any has a place.
function drawLayer(features, colourColumn, declared) {
  const scale = SCALES[colourColumn];
  const style = (row, geometryType) => {
    const colour = scale ? scale.colour(row[colourColumn]) : "#24476b";
    if (geometryType.includes("Line")) return { color: colour, weight: 4 };
    return { color: "#444", weight: 0.7, fillColor: colour, fillOpacity: scale ? 0.9 : 0.25 };
  };
  const drawn = features.slice(0, MOST_DRAWN).reverse().filter((feature) => feature.geometry);
  const lines = drawn.filter(({ geometry }) => geometry.type.includes("Line"));
  draw(lines, () => ({ color: "#444", weight: 5.5, interactive: false })); // An edge, or the palest class could not be seen.
  draw(drawn, style, declared);
  return drawn.length > 0;
}

function rowCount(count, orderColumn) {
  const order = orderColumn ? `, by ${orderColumn}` : "";
  let text = `${count.toLocaleString("en")} rows${order}.`;
  if (count > MOST_ROWS) text += ` The first ${MOST_ROWS.toLocaleString("en")} are listed.`;
  if (count > MOST_DRAWN) text += ` The first ${MOST_DRAWN.toLocaleString("en")} are drawn.`;
  return element("p", {}, text);
}

function idColumns(summary) {
  const matches = Object.entries(summary.columns ?? {});
  return matches.filter(([field]) => /(^|\.)id$/.test(field)).map(([, [column]]) => column);
}

async function showLayer(result, name, { signal }) {
  const { messages } = result.summary;
  const warnings = messageList(messages.filter(({ warning }) => warning));
  const remarks = messageList(messages.filter(({ warning }) => !warning));
  if (!name) return present([downloadLinks(result), warnings, remarks]);

  const declared = result.columns(name);
  const features = await allFeatures(result.collection(name), signal);
  const columns = Object.keys(features[0]?.properties ?? {});
  const isResult = (column) => column in declared && columns.includes(column);
  const orderColumn = ["priority", "rank"].find(isResult);
  const position = (feature) => feature.properties[orderColumn] ?? Number.MAX_VALUE;
  if (orderColumn) features.sort((first, second) => position(first) - position(second));
  const colourColumn = Object.keys(SCALES).find(isResult);
  const hasMap = drawLayer(features, colourColumn, declared);

  const preferredOrder = new Set([orderColumn, ...idColumns(result.summary), ...Object.keys(declared), ...columns]);
  const listedColumns = [...preferredOrder].filter((column) => columns.includes(column));
  const rows = features.slice(0, MOST_ROWS).map((feature) => feature.properties);
  const parts = [
    layerPicker(result, name),
    downloadLinks(result),
    warnings,
    element("details", {}, element("summary", {}, "What was read and assumed"), remarks),
    rowCount(features.length, orderColumn),
    table(rows, listedColumns, declared),
  ];
  present(parts, declared[colourColumn]?.title, hasMap ? SCALES[colourColumn] : undefined);
}

async function showForm({ signal }) {
  const inputs = document.querySelector("#inputs");
  clear();
  inputs.replaceChildren();
  if (!picker.value) return;
  description = await call(`/processes/${picker.value}`, { signal });
  inputs.append(...formFor(description));
}

export async function start() {
  const { processes } = await call("/processes?limit=10000");
  setOptions(picker, processes.map(({ id, title }) => [id, title]));
  picker.onchange = () => step(showForm);
  form.onsubmit = (event) => {
    event.preventDefault();
    clear();
    step(async (progress) => {
      const result = await run(picker.value, inputsFrom(form, description), progress);
      await showLayer(result, layersOf(result)[0], progress);
    });
  };
}
