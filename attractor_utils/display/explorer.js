// Shows the precomputed frame that the sliders point to. Inline, so that it works from file://.
document.querySelectorAll(".explorer:not([data-ready])").forEach((explorer) => {
  const frames = JSON.parse(explorer.querySelector("script[type='application/json']").textContent);
  const sliders = [...explorer.querySelectorAll("input")];
  const update = () => {
    for (const slider of sliders) {
      const text = JSON.parse(slider.dataset.texts)[slider.value];
      slider.nextElementSibling.value = text;
      slider.setAttribute("aria-valuetext", text);
    }
    explorer.querySelector("img").src = frames[sliders.map((slider) => slider.value).join()];
  };
  explorer.addEventListener("input", update);
  explorer.dataset.ready = "";
  update();
});
