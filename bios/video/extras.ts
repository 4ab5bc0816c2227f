/** The part of the video BIOS that a text program on a CGA has no use for, and which the command loads on demand. */
export { Canvas } from './canvas.js';
export { pointToFont } from './font-services.js';
export { TALL_FONTS } from './fonts/tall.js';
export { GraphicsView } from './graphics-view.js';
export { selectVgaColours } from './palette-services.js';
export { setVgaMode } from './vga-mode-set.js';
export { installVgaRom } from './vga-rom.js';
export { vgaServices } from './vga-services.js';
