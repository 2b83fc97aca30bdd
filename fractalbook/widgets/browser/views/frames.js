// The view of a `Widget` that is made from controls and a function.

import { showFrames } from "../parts/frames.js";

export const show = showFrames;
