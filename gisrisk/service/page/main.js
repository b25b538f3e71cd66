import { refreshDatasets, upload } from "./datasets.js";
import * as lightning from "./lightning.js";
import { step } from "./steps.js";
import * as tools from "./tools.js";
import { clear } from "./view.js";

const tabs = document.querySelectorAll("nav button");
for (const tab of tabs) {
  tab.onclick = () => {
    for (const other of tabs) {
      other.setAttribute("aria-pressed", other === tab);
      document.getElementById(other.dataset.form).hidden = other !== tab;
    }
    clear();
    step(refreshDatasets);
  };
}

document.querySelector("#upload").onchange = ({ target }) => {
  const files = [...target.files];
  target.value = "";
  step((progress) => upload(files, progress));
};

step(async () => {
  await Promise.all([refreshDatasets(), lightning.start(), tools.start()]);
  return "Pick data sets, or upload some.";
});
