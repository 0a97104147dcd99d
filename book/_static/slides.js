// Starts a deck.
{
  /** @typedef {{ initialize: (options: object) => unknown }} Deck */
  const page = /** @type {{ Reveal?: Deck, RevealNotes?: object, MathJax?: object }} */ (window);

  // The speaker's window lacks the style that hides a formula's copy for screen readers.
  const tidyNotes = () =>
    document.querySelectorAll(".notes mjx-assistive-mml").forEach((copy) => copy.remove());
  page.MathJax = {
    options: { enableMenu: false, renderActions: { tidyNotes: [300, tidyNotes, ""] } },
  };
  // The deck prints as it is, and the layout that reveal.js has for printing would spoil it.
  if (location.search.includes("print-pdf")) history.replaceState(null, "", location.pathname);
  page.Reveal?.initialize({
    width: 1280,
    height: 720,
    margin: 0,
    maxScale: 4,
    center: false,
    display: "grid",
    hash: true,
    controls: false,
    slideNumber: "c/t",
    transition: "none",
    scrollActivationWidth: null,
    plugins: [page.RevealNotes],
  });

  // Tab starts from the slide in view.
  document.addEventListener("slidechanged", () => {
    const slide = document.querySelector("section.present");
    if (slide instanceof HTMLElement) slide.focus({ preventScroll: true });
  });

  // A figure's control takes the arrows. A presenter's clicker must still turn the page.
  addEventListener(
    "keydown",
    (event) => {
      if (!(event.target instanceof HTMLInputElement)) return;
      if (!["PageUp", "PageDown", " ", "Escape"].includes(event.key)) return;
      event.target.blur();
      if (event.key === "Escape") event.stopPropagation(); // or it would open the overview
    },
    true,
  );
}
