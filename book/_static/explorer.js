// Wires each static explorer's sliders to the frames that the build computed for it.
document.addEventListener("DOMContentLoaded", () => {
  for (const explorer of document.querySelectorAll("figure.ds-explorer")) {
    const sliders = [...explorer.querySelectorAll("input[type=range]")];
    const image = explorer.querySelector("img");
    const caption = explorer.querySelector("figcaption");
    const frames = JSON.parse(explorer.dataset.frames);
    // The starting frame is already in the page, and is not stored twice.
    frames[sliders.map((slider) => slider.defaultValue).join()] = [image.src, image.alt];

    const update = () => {
      for (const slider of sliders) {
        const name = JSON.parse(slider.dataset.names)[slider.value];
        slider.nextElementSibling.textContent = name;
        slider.setAttribute("aria-valuetext", name);
      }
      const [source, text] = frames[sliders.map((slider) => slider.value).join()];
      image.src = source;
      image.alt = caption.textContent = text;
    };
    explorer.addEventListener("input", update);
    update();
  }
});
