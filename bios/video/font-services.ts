/** INT 10h, function 11h: fonts, and with them 28, 43 and 50 rows. */
import { Crtc, DOUBLE_SCAN, displayedLines, GLYPH_SIZE, Sequencer } from '../../core/devices/video/registers.js';
import { farPointer, linear } from '../../core/memory.js';
import type { Bios } from '../bios.js';
import type { ServiceTable } from '../services.js';
import { assign } from '../struct.js';
import { FONT_VECTOR, type FontHeight, HALF_FONT, UPPER_FONT_VECTOR } from './font-rom.js';
import { NO_GLYPHS } from './vga-rom.js';

/** In AL: the rows are to be worked out again for the font's height. */
const RECALCULATES = 0x10;

function loadTextFont(bios: Bios, first: number, height: number, glyphs: Uint8Array): void {
  const { regs, display, data } = bios;
  const { crtc, vga } = display.adapter;
  if (height === 0 || height > GLYPH_SIZE) return;
  vga?.loadFont(regs.bl, first, height, glyphs);
  if (!(regs.al & RECALCULATES) || display.canvas) return;
  display.adapter.noteAddressed();
  const lines = displayedLines(crtc) / (crtc[Crtc.LastScanLine] & DOUBLE_SCAN ? 2 : 1);
  crtc[Crtc.LastScanLine] = (crtc[Crtc.LastScanLine] & ~31) | (height - 1);
  if ((crtc[Crtc.Underline] & 31) !== 31) crtc[Crtc.Underline] = height - 1;
  assign(data, { characterHeight: height, lastRow: Math.max(0, Math.floor(lines / height) - 1) });
  display.fitRows();
}

function loadOwnFont(bios: Bios): void {
  const { regs, memory } = bios;
  const size = regs.bh * Math.min(regs.cx, 256);
  loadTextFont(bios, regs.dl, regs.bh, memory.readBytes(linear(regs.es, regs.bp), size));
}

function loadRomFont(bios: Bios, height: FontHeight): void {
  loadTextFont(bios, 0, height, bios.display.fonts.glyphs(height));
}

function chooseGraphicsFont({ regs, services, data }: Bios, pointer: number, characterHeight: number): void {
  const rows = [regs.dl, 14, 25, 43][regs.bl] ?? 25;
  services.setVector(FONT_VECTOR, pointer);
  assign(data, { characterHeight, lastRow: rows - 1 });
}

/** Sets ES:BP to the font that BH names. */
export function pointToFont({ regs, services, display: { fonts, isVga } }: Bios): void {
  const pointers = [
    () => services.getVector(UPPER_FONT_VECTOR),
    () => services.getVector(FONT_VECTOR),
    () => fonts.pointerTo(14),
    () => fonts.pointerTo(8),
    () => fonts.pointerTo(8) + HALF_FONT,
    undefined,
    () => fonts.pointerTo(16),
  ];
  const pointer = pointers[regs.bh]?.() ?? (isVga ? NO_GLYPHS : undefined);
  if (pointer !== undefined) regs.load({ es: pointer >>> 16, bp: pointer & 0xffff });
}

export const fontServices: ServiceTable<Bios> = {
  0x00: loadOwnFont,
  0x01: (bios) => loadRomFont(bios, 14),
  0x02: (bios) => loadRomFont(bios, 8),
  0x03: function selectFonts({ regs, pc: { video } }): void {
    if (video.vga) video.vga.planes.sequencer[Sequencer.FontSelect] = regs.bl;
  },
  0x04: (bios) => loadRomFont(bios, 16),
  0x10: loadOwnFont,
  0x11: (bios) => loadRomFont(bios, 14),
  0x12: (bios) => loadRomFont(bios, 8),
  0x14: (bios) => loadRomFont(bios, 16),
  0x20: ({ regs, services }) => services.setVector(UPPER_FONT_VECTOR, farPointer(regs.es, regs.bp)),
  0x21: (bios) => chooseGraphicsFont(bios, farPointer(bios.regs.es, bios.regs.bp), bios.regs.cx),
  0x22: (bios) => chooseGraphicsFont(bios, bios.display.fonts.pointerTo(14), 14),
  0x23: (bios) => chooseGraphicsFont(bios, bios.display.fonts.pointerTo(8), 8),
  0x24: (bios) => chooseGraphicsFont(bios, bios.display.fonts.pointerTo(16), 16),
  0x30: function getFont(bios): void {
    const { regs, data } = bios;
    pointToFont(bios);
    regs.cx = data.characterHeight;
    regs.dl = data.lastRow;
  },
};
