// Uploading, and the lists from which a data set is picked.

import { call } from "./client.js";
import { setOptions } from "./elements.js";

let entries = []; // Each data set, and each named layer in one.

// The attribute data-sets of a list holds any fixed choices that it has beside the data sets.
export function offerDatasets(select) {
  const fixedChoices = JSON.parse(select.dataset.sets || "[]").map((choice) => [choice, choice]);
  setOptions(select, [...fixedChoices, ...entries.map(({ href, text }) => [href, text])]);
}

function entriesOf({ name, layers }) {
  const whole = { href: `/datasets/${name}`, text: name, collection: layers.length === 1 ? layers[0].collection : null };
  const named = layers.filter((layer) => layer.name);
  const parts = named.map((layer) => ({
    href: `/datasets/${name}::${encodeURIComponent(layer.name)}`,
    text: `${name}::${layer.name}`,
    collection: layer.collection,
  }));
  return [whole, ...parts];
}

export async function refreshDatasets() {
  const { datasets } = await call("/datasets");
  entries = datasets.flatMap(entriesOf);
  document.querySelectorAll("[data-sets]").forEach(offerDatasets);
}

export function collectionOf(href) {
  const { collection, text } = entries.find((entry) => entry.href === href);
  if (!collection) throw new Error(`${text} is not one layer or table. Pick one of its layers.`);
  return collection;
}

// "Câmaras 1.GeoJSON" becomes "Camaras_1.geojson", which the service accepts.
function datasetName(fileName) {
  return fileName
    .normalize("NFD")
    .replace(/\p{M}/gu, "") // Accents.
    .replace(/[^\w.-]+/g, "_")
    .replace(/^[_.-]+(?=.*\.)/, "")
    .replace(/\.\w+$/, (ending) => ending.toLowerCase())
    .replace(/^\./, "data.");
}

export async function upload(files, { signal, showStatus }) {
  const sentences = [];
  for (const file of files) {
    const name = datasetName(file.name);
    const exists = entries.some((entry) => entry.text === name);
    if (exists && !confirm(`Replace the data set ${name}?`)) continue;
    showStatus(`Uploading ${name}`);
    const { warnings } = await call(`/datasets/${name}`, { method: "PUT", body: file, signal });
    sentences.push(`Stored ${name}.`, ...warnings);
    await refreshDatasets();
  }
  return sentences.join(" ");
}
