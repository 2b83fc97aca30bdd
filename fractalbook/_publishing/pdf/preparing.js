// Make a loaded document ready to print. It is laid out at the width of the printed text.
// The file is an expression, which Playwright evaluates and waits for.
(async () => {
  // A widget that plays by itself goes to its last frame.
  dispatchEvent(new Event("beforeprint"));
  await widgetsAtRest();
  document.querySelectorAll("figure.widget").forEach(completeCaption);

  document.body.hidden = false;
  const { MathJax } = window; // the front matter has none
  if (MathJax) {
    await MathJax.startup.promise;
    await MathJax.typesetPromise([...document.querySelectorAll(".math")]);
    const fault = document.querySelector("mjx-merror");
    if (fault) throw new Error(`a formula is wrong: ${fault.textContent}`);
  }
  document.body.getBoundingClientRect(); // a font is not fetched until a layout needs it
  await document.fonts.ready;
  // Drawings are made again for their width, a frame after they learn it.
  await new Promise(requestAnimationFrame);
  await new Promise(requestAnimationFrame);
  shrinkToFit();
  keepShortBlocksWhole();

  /** A widget that takes a file starts by encoding a picture, and then offers the result. */
  async function widgetsAtRest() {
    const deadline = Date.now() + 300_000;
    while (document.querySelector(".fb-widget:has(input[type=file]):not(:has(a[download]))")) {
      if (Date.now() > deadline) throw new Error("a widget never finished its picture");
      await new Promise((resolve) => setTimeout(resolve, 200));
    }
  }

  /** After a widget's title comes what it says of its picture, and how its controls stand. */
  function completeCaption(figure) {
    const caption = figure.querySelector("figcaption");
    for (const remark of figure.querySelectorAll(".fb-widget > .fb-caption")) {
      caption.append(` ${remark.textContent}`);
      remark.remove();
    }
    const controls = figure.querySelectorAll(".fb-controls .fb-label");
    const settings = [...controls].map(settingOf).filter(Boolean);
    if (settings.length) caption.append(` (${settings.join("; ")}.)`);
  }

  /** Such as "Wavelet: haar", or null for a control that holds no one value. */
  function settingOf(label) {
    const shown = label.parentElement.querySelectorAll(
      ".fb-readout, [aria-pressed=true], option:checked, input:is([type=text], [type=number])",
    );
    const buttons = [...label.parentElement.querySelectorAll("button")].map((x) => x.textContent);
    const isRowOfBits = new Set(buttons).size < buttons.length;
    if (shown.length !== 1 || isRowOfBits) return null;
    return `${label.textContent}: ${shown[0].textContent || shown[0].value}`;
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
    const THREE_LINES = 70; // so few cannot be parted without leaving one alone
    const TWO_LINES = 50; // so few after a heading only lead in to what follows
    const whole = [
      ...shorterThan(TALLEST, "div.highlight, table, .admonition, .proof"),
      ...shorterThan(THREE_LINES, "p"),
    ];
    const leading = shorterThan(TWO_LINES, ":is(h1, h2, h3) + p:not(:last-child)");
    for (const block of whole) block.style.breakInside = "avoid";
    for (const block of leading) block.style.breakAfter = "avoid";
  }

  function shorterThan(pixels, selector) {
    return [...document.querySelectorAll(selector)].filter((block) => block.offsetHeight < pixels);
  }
})();
