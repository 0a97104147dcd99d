// Fit displayed equations to a phone. One that would become too small scrolls instead.
if (window.MathJax && matchMedia("(max-width: 540px)").matches) {
  const shrink = (box) => {
    const formula = box.querySelector("mjx-container");
    const spills = () => [box, formula].some((part) => part.scrollWidth > part.clientWidth + 1);
    for (let size = 0.9; size > 0.62; size -= 0.03) {
      box.style.fontSize = `${size}rem`;
      if (!spills()) break;
    }
  };
  const fit = () => document.querySelectorAll("div.math:has(mjx-container)").forEach(shrink);

  // A centred equation keeps room for its number on both sides, which a phone cannot spare.
  MathJax.chtml = { displayAlign: "left" };
  MathJax.startup = { pageReady: () => MathJax.startup.defaultPageReady().then(fit) };
  document.fonts.addEventListener("loadingdone", fit);
  document.addEventListener("toggle", fit, true); // a folded solution has no width
}
