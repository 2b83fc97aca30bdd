// Make a loaded document ready to print. It is laid out at the width of the printed text.
async () => {
  // A widget that plays by itself goes to its last frame.
  dispatchEvent(new Event("beforeprint"));

  if (window.MathJax) {
    await MathJax.startup.promise;
    await MathJax.typesetPromise([...document.querySelectorAll(".math")]);
    const fault = document.querySelector("mjx-merror");
    if (fault) throw new Error(`a formula is wrong: ${fault.textContent}`);
  }
  await widgetsAtRest();
  document.body.getBoundingClientRect(); // a font is not fetched until a layout needs it
  await document.fonts.ready;
  shrinkToFit();
  keepShortBlocksWhole();

  /** A widget that takes a file starts by encoding a picture, and then offers the result. */
  async function widgetsAtRest() {
    const deadline = Date.now() + 300_000;
    while (document.querySelector(".fb-widget:has(input[type=file]):not(:has(a[download]))")) {
      if (Date.now() > deadline) throw new Error("a widget never finished its picture");
      await new Promise((resolve) => setTimeout(resolve, 200));
    }
    // Drawings are made again for their width, a frame after they learn it.
    await new Promise(requestAnimationFrame);
    await new Promise(requestAnimationFrame);
  }

  /** Paper cannot scroll. Code that would be too small to read is wrapped as well. */
  function shrinkToFit() {
    const SMALLEST_CODE = 0.8;
    // All are measured before any is changed, so that the book is laid out only once for this.
    const tooWide = [...document.querySelectorAll("pre, div.math, .pst-scrollable-table-container")]
      .map((block) => [block, block.clientWidth / block.scrollWidth])
      .filter(([, share]) => share < 1);
    for (const [block, share] of tooWide) {
      const isCode = block.matches("pre");
      block.style.zoom = Math.max(0.98 * share, isCode ? SMALLEST_CODE : 0);
      block.classList.toggle("wrapped", isCode);
    }
  }

  /** To keep a long block whole would leave much of a page empty. */
  function keepShortBlocksWhole() {
    const TALLEST = 260; // pixels, which is over a quarter of a page
    const blocks = document.querySelectorAll("div.highlight, table, .admonition, .proof");
    const short = [...blocks].filter((block) => block.offsetHeight < TALLEST);
    for (const block of short) block.style.breakInside = "avoid";
  }
};
