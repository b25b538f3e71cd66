// Run any tool, and show a layer of its result with its ranking.

import { call, features, run } from "./client.js";
import { element, fill, messages, table } from "./elements.js";
import { formFor, inputsFrom } from "./forms.js";
import { step } from "./steps.js";
import { CHANCES, CLASSES, clear, draw, present } from "./view.js";

const form = document.querySelector("#tools");
const picker = document.querySelector("#tool");
const [MOST_DRAWN, MOST_ROWS] = [20000, 200];
const GEOJSON = "application/geo+json";
let description;

async function showLayer(result, name, { signal }) {
  const links = Object.entries(result.outputs).filter(([, { type }]) => type !== GEOJSON);
  const downloads = element("p", {}, ...links.map(([output]) =>
    element("a", { href: `${result.path}/results/${output}`, target: "_blank", title: result.description.outputs[output].title }, output)));
  const told = result.summary.messages;
  const [warnings, remarks] = [true, false].map((kind) => messages(told.filter(({ warning }) => warning === kind)));
  if (!name) return present([downloads, warnings, remarks]);

  const declared = result.columns(name);
  const found = await features(`job:${result.path.split("/").pop()}:${name}`, signal);
  const all = Object.keys(found[0]?.properties ?? {});
  const has = (column) => column in declared && all.includes(column);
  const order = ["priority", "rank"].find(has);
  const place = (feature) => feature.properties[order] ?? Number.MAX_VALUE;
  if (order) found.sort((one, other) => place(one) - place(other));
  const [by, scale] = has("class") ? ["class", CLASSES] : has("pd") ? ["pd", CHANCES] : [];
  const style = (row, kind) => {
    const colour = scale ? scale.colour(row[by]) : "#24476b";
    return kind.includes("Line") ? { color: colour, weight: 4 } : { color: "#444", weight: 0.7, fillColor: colour, fillOpacity: scale ? 0.9 : 0.25 };
  };
  const drawn = found.slice(0, MOST_DRAWN).reverse().filter((feature) => feature.geometry);
  const lines = drawn.filter(({ geometry }) => geometry.type.includes("Line"));
  draw(lines, () => ({ color: "#444", weight: 5.5, interactive: false }));  // Or the palest class could not be seen.
  draw(drawn, style, declared);

  const layers = element("select", { id: "layer" });
  for (const output of layersOf(result)) layers.append(new Option(result.description.outputs[output].title, output, false, output === name));
  layers.onchange = () => {
    clear();
    step((progress) => showLayer(result, layers.value, progress));
  };
  const ids = Object.entries(result.summary.columns ?? {}).filter(([key]) => /(^|\.)id$/.test(key)).map(([, [column]]) => column);
  const names = [...new Set([order, ...ids, ...Object.keys(declared), ...all])].filter((column) => all.includes(column));
  const cut = (most, verb) => (found.length > most ? ` The first ${most.toLocaleString("en")} are ${verb}.` : "");
  const count = `${found.length.toLocaleString("en")} rows${order ? `, by ${order}` : ""}.${cut(MOST_ROWS, "listed")}${cut(MOST_DRAWN, "drawn")}`;
  const rows = found.slice(0, MOST_ROWS).map((feature) => feature.properties);
  const read = element("details", {}, element("summary", {}, "What was read and assumed"), remarks);
  const parts = [element("label", {}, "Layer", layers), downloads, warnings, read, element("p", {}, count), table(rows, names, declared)];
  present(parts, declared[by]?.title, drawn.length ? scale : undefined);
}

const layersOf = (result) => Object.keys(result.outputs).filter((name) => result.outputs[name].type === GEOJSON);

export async function start() {
  fill(picker, (await call("/processes?limit=10000")).processes.map(({ id, title }) => [id, title]));
  picker.onchange = () =>
    step(async ({ signal }) => {
      clear();
      document.querySelector("#inputs").replaceChildren();
      if (!picker.value) return;
      description = await call(`/processes/${picker.value}`, { signal });
      document.querySelector("#inputs").append(...formFor(description));
    });
  form.onsubmit = (event) => {
    event.preventDefault();
    clear();
    step(async (progress) => {
      const result = await run(picker.value, inputsFrom(form, description), progress);
      await showLayer(result, layersOf(result)[0], progress);
    });
  };
}
