// Pointing at a picture, in the same way by mouse, by finger and by keyboard.

const ARROWS = {
  ArrowUp: { down: -1, across: 0 },
  ArrowDown: { down: 1, across: 0 },
  ArrowLeft: { down: 0, across: -1 },
  ArrowRight: { down: 0, across: 1 },
};
const STEPS_WITH_SHIFT = 8;

/**
 * Let the reader point at a `Picture` or a `Drawing`.
 *
 * hint     what pointing does, for screen readers
 * point    is given { y, x } in the target's own units, and whether this is the first touch
 * nudge    is given { down, across }, each a number of steps, when an arrow key is pressed
 * gesture  "press": a click or a tap, so a finger can still scroll the page
 *          "hover": the same, and also a mouse that passes, or a finger that slides across
 *          "drag": the pointer is followed until it is let go
 *          "slide": as "drag", but a finger that moves up or down scrolls the page
 */
export function pointable(target, { hint, point, nudge, gesture = "press" }) {
  const { surface } = target;
  const follows = gesture === "drag" || gesture === "slide";
  surface.tabIndex = 0;
  surface.dataset.gesture = gesture;
  surface.setAttribute("role", "application");
  surface.setAttribute("aria-label", `${hint}, with the pointer or the arrow keys`);

  function report(event, isFirst) {
    const box = surface.getBoundingClientRect();
    const y = inside((event.clientY - box.top) / box.height) * target.height;
    const x = inside((event.clientX - box.left) / box.width) * target.width;
    point({ y, x }, isFirst);
  }

  surface.addEventListener(follows ? "pointerdown" : "click", (event) => {
    if (event.button !== 0) return;
    if (follows) surface.setPointerCapture(event.pointerId);
    report(event, true);
  });
  surface.addEventListener("pointermove", (event) => {
    const isHeld = follows && surface.hasPointerCapture(event.pointerId);
    if (isHeld || gesture === "hover") report(event, false);
  });
  surface.addEventListener("keydown", (event) => {
    const arrow = ARROWS[event.key];
    if (!arrow || event.altKey || event.metaKey) return;
    event.preventDefault();
    const steps = event.shiftKey ? STEPS_WITH_SHIFT : 1;
    nudge({ down: steps * arrow.down, across: steps * arrow.across });
  });
}

/** The point just outside a rectangle in the direction of a nudge, which is in its neighbour. */
export function beside({ top, left, height, width }, { down, across }) {
  return {
    y: top + height / 2 + (Math.sign(down) * (height + 1)) / 2,
    x: left + width / 2 + (Math.sign(across) * (width + 1)) / 2,
  };
}

/** A share of a side, kept short of 1 so that rounding down always gives a pixel. */
function inside(share) {
  return Math.min(Math.max(share, 0), 1 - 1e-9);
}
