// Mends the theme for paper, for the keyboard and for phones.
{
  // Printers drop backgrounds, so a page is always printed in the light colours.
  const root = document.documentElement;
  /** @type {string | undefined} */
  let onScreen;
  /** @param {boolean} printing */
  const adapt = (printing) => {
    if (printing) {
      onScreen ??= root.dataset.theme;
      root.dataset.theme = "light";
    } else if (onScreen) {
      root.dataset.theme = onScreen;
      onScreen = undefined;
    }
  };
  addEventListener("beforeprint", () => adapt(true));
  addEventListener("afterprint", () => adapt(false));
  matchMedia("print").addEventListener("change", (media) => adapt(media.matches));

  // Whatever scrolls sideways must be able to take the focus.
  const watcher = new ResizeObserver((boxes) => {
    for (const { target } of boxes) {
      if (target.scrollWidth > target.clientWidth) target.setAttribute("tabindex", "0");
    }
  });
  document.addEventListener("DOMContentLoaded", () => {
    for (const box of document.querySelectorAll("article :is(pre, div.math, dl.py)")) {
      watcher.observe(box);
    }
  });

  // A link within the page loads nothing, so the drawer that held it would stay open.
  document.addEventListener("click", ({ target }) => {
    if (!(target instanceof Element)) return;
    if (!target.closest(":is(.bd-sidebar-primary, .bd-sidebar-secondary) a[href]")) return;
    for (const drawer of document.querySelectorAll("input.sidebar-toggle")) {
      /** @type {HTMLInputElement} */ (drawer).checked = false;
    }
  });
}
