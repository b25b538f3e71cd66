// A form from a process description, and the inputs from that form.

import { offerDatasets } from "./datasets.js";
import { element, formatValue, setOptions } from "./elements.js";

function control(name, { keywords: [kind], schema, minOccurs }) {
  const attributes = { name, required: minOccurs > 0 && kind === "layer" };
  if (kind === "pairs") return element("textarea", { ...attributes, rows: 2, placeholder: "FIELD=…, one a line" });
  if (["layer", "file", "choice", "flag"].includes(kind)) return dropDown(kind, schema, attributes);
  const input = element("input", { ...attributes, placeholder: schema.default ?? (kind === "list" ? "ITEM; ITEM" : "") });
  if (kind === "number") Object.assign(input, { type: "number", step: "any", min: schema.minimum ?? "", max: schema.maximum ?? "" });
  return input;
}

function dropDown(kind, schema, attributes) {
  const select = element("select", attributes);
  if (kind === "flag") {
    setOptions(select, [["true", "yes"], ["false", "no"]]);
  } else if (kind === "choice") {
    setOptions(select, schema.enum.map((choice) => [choice, choice]));
  } else {
    select.dataset.sets = JSON.stringify(schema.anyOf?.find((form) => form.enum)?.enum ?? []);
    offerDatasets(select);
  }
  if (schema.default !== undefined) select.options[0].text = `default: ${formatValue(schema.default)}`;
  return select;
}

function labelled(name, input) {
  const title = input.minOccurs ? `${input.title} *` : input.title;
  return element("label", { title: `${name}: ${input.description}` }, title, control(name, input));
}

function folded(title, children) {
  return element("details", { hidden: !children.length }, element("summary", {}, title), ...children);
}

export function formFor({ description, inputs }) {
  const main = [];
  const advanced = [];
  for (const [name, input] of Object.entries(inputs)) {
    const section = input.keywords.includes("main") ? main : advanced;
    section.push(labelled(name, input));
  }
  const fields = Object.entries(inputs.set?.schema.properties ?? {}).map(([name, field]) =>
    element("p", {}, element("b", {}, name), ` ${field.title}. ${field.description}`),
  );
  return [element("p", {}, description), ...main, folded("Advanced", advanced), folded("Fields", fields)];
}

function parsePairs(text, title) {
  const pairs = new Map();
  for (const line of text.split("\n").filter((line) => line.trim())) {
    const [, key, value] = line.match(/^\s*([^=]*?)\s*=\s*(.*?)\s*$/) ?? [];
    if (!key || pairs.has(key)) throw new Error(`${title} has "${line}"; expected FIELD=…, once for each field.`);
    pairs.set(key, value);
  }
  return Object.fromEntries(pairs);
}

function parseInput(text, { keywords: [kind], title }) {
  if (kind === "pairs") return { value: parsePairs(text, title) };
  if (kind === "number") return Number(text);
  if (kind === "flag") return text === "true";
  if (["layer", "file"].includes(kind) && text.startsWith("/")) return { href: text };
  return text;
}

// What is left empty is not sent, so that a settings file or the default decides, and the summary says so.
export function inputsFrom(form, description) {
  const inputs = {};
  for (const [name, text] of new FormData(form)) {
    if (text.trim()) inputs[name] = parseInput(text, description.inputs[name]);
  }
  return inputs;
}
