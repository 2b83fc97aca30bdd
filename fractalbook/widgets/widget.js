// Drives the widget whose last element is this script. All its frames are in the page already.
((root) => {
  const data = JSON.parse(root.querySelector('script[type="application/json"]').textContent);
  const stage = root.querySelector(".fb-stage");
  const sliders = [...root.querySelectorAll("input")];
  const button = root.querySelector(".fb-play");
  const [first] = sliders;
  let shown = [];
  let timer = null;

  function draw() {
    let index = 0;
    sliders.forEach((slider, k) => {
      const text = data.values[k][slider.valueAsNumber];
      slider.nextElementSibling.textContent = text;
      slider.setAttribute("aria-valuetext", text);
      index = index * data.values[k].length + slider.valueAsNumber;
    });
    const [caption, ...panels] = data.frames[index];
    root.querySelector(".fb-caption").textContent = caption;
    while (stage.children.length > panels.length) stage.lastChild.remove();
    panels.forEach((panel, k) => {
      if (shown[k] === panel) return;
      const holder = stage.children[k] ?? stage.appendChild(document.createElement("div"));
      [holder.style.width, holder.innerHTML] = data.panels[panel];
      for (const image of holder.querySelectorAll("img")) {
        image.decoding = "sync";
        image.src = data.pictures[image.dataset.picture];
      }
    });
    shown = panels;
  }

  function stop() {
    clearInterval(timer);
    timer = null;
    button.textContent = "Play";
  }

  function advance() {
    first.value = first.value === first.max ? 0 : first.valueAsNumber + 1;
    draw();
    if (first.value === first.max) stop();
  }

  function point(event) {
    const image = stage.querySelector("img");
    const box = image.getBoundingClientRect();
    const zoom = image.getAttribute("width") / box.width;
    const [y, x] = [(event.clientY - box.top) * zoom, (event.clientX - box.left) * zoom];
    const target = data.targets.find(
      ([top, left, height, width]) => y >= top && y < top + height && x >= left && x < left + width,
    );
    if (!target) return;
    stop();
    first.value = target[4];
    draw();
  }

  button.addEventListener("click", () => {
    if (timer) return stop();
    button.textContent = "Pause";
    timer = setInterval(advance, 700);
    advance();
  });
  first.addEventListener("input", stop);
  for (const slider of sliders) {
    slider.addEventListener("input", draw);
    // The site turns its pages with the arrow keys; on a slider they belong to the slider.
    slider.addEventListener("keydown", (event) => event.stopPropagation());
  }
  if (data.targets.length) {
    stage.classList.add("fb-pointable");
    stage.addEventListener("pointermove", point);
    stage.addEventListener("pointerdown", point);
  }
  // A browser may put sliders back where they were before a reload.
  addEventListener("pageshow", () => {
    if (sliders.some((slider) => slider.value !== slider.defaultValue)) draw();
  });
})(document.currentScript.parentElement);
