// The map, its legend, and the answer under it.

import { call } from "./client.js";
import { element, table } from "./elements.js";

const appearance = await call("/map/look.json");
const map = L.map("map", { preferCanvas: true, zoomSnap: 0.25, maxZoom: 20 }).setView([0, 0], 1);
const drawn = L.featureGroup().addTo(map);
const legend = element("div", { className: "legend", hidden: true });
const answer = document.querySelector("#answer");

Object.assign(L.control({ position: "topright" }), { onAdd: () => legend }).addTo(map);
L.control.scale({ imperial: false }).addTo(map);
map.attributionControl.setPrefix("Leaflet");
if (appearance.tiles) L.tileLayer(appearance.tiles, { attribution: element("span", {}, appearance.credit).outerHTML }).addTo(map);

const limits = appearance.chances.map(([low]) => 100 * low);
export const CHANCES = {
  colour: (chance) => (chance === null ? appearance.unscored[1] : appearance.chances.find(([low]) => chance >= low)[1]),
  entries: appearance.chances.map(([, colour], index) => [`${limits[index]} to ${limits[index - 1] ?? 100} %`, colour]),
};
export const CLASSES = {
  colour: (level) => (appearance.classes[level] ?? appearance.unscored)[1],
  entries: [...Object.values(appearance.classes).reverse(), appearance.unscored],
};

export function clear() {
  drawn.clearLayers();
  legend.hidden = true;
  answer.replaceChildren();
}

// Later features are drawn over earlier ones.
export function draw(features, style, declared) {
  const details = ({ feature }) => {
    const rows = Object.entries(feature.properties).map(([name, value]) => ({ Column: declared?.[name]?.title ?? name, Value: value }));
    return table(rows, ["Column", "Value"]);
  };
  const layer = L.geoJSON(features.filter((feature) => feature.geometry), {
    style: (feature) => style(feature.properties, feature.geometry.type),
    pointToLayer: (_, place) => L.circleMarker(place, { radius: 5 }),
  });
  layer.bindPopup(details, { maxHeight: 220, maxWidth: 480 }).addTo(drawn);
}

export function present(parts, title, scale) {
  answer.replaceChildren(...parts);
  legend.hidden = !scale;
  const entry = ([text, colour]) => element("div", {}, element("i", { style: `background: ${colour}` }), text);
  legend.replaceChildren(element("b", {}, title ?? ""), ...(scale?.entries ?? []).map(entry));
  map.invalidateSize({ animate: false });
  if (drawn.getBounds().isValid()) map.fitBounds(drawn.getBounds(), { padding: [20, 20], maxZoom: 18, animate: false });
}
