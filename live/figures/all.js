// Brings a page's live figures to life.

import { drawCobweb } from "./cobweb.js";
import { enliven } from "./figure.js";
import { drawSigns } from "./signs.js";

document.addEventListener("DOMContentLoaded", () => {
  for (const [name, draw] of Object.entries({ signs: drawSigns, cobweb: drawCobweb })) {
    for (const root of document.querySelectorAll(`[data-live-figure=${name}]`)) {
      if (root instanceof HTMLElement) enliven(root, draw);
    }
  }
});
