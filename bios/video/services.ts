/** INT 10h: the functions that every adapter has. */
import { ColourSelect } from '../../core/devices/video/registers.js';
import { linear } from '../../core/memory.js';
import type { Bios } from '../bios.js';
import type { ServiceTable } from '../services.js';
import * as extras from './extras.js'; // on demand
import { FONT_VECTOR, HALF_FONT, UPPER_FONT_VECTOR } from './font-rom.js';
import { CRTC_TABLES } from './modes.js';

export const VIDEO_VECTOR = 0x10;
const GET_FONT = 0x1130;
const CRTC_TABLES_VECTOR = 0x1d;
const CRTC_TABLES_OFFSET = 0xf0a4;

function scroll({ regs, display, data }: Bios, direction: number): void {
  display.adapter.noteAddressed();
  display.scroll(
    data.page,
    { top: regs.ch, left: regs.cl, bottom: regs.dh, right: regs.dl },
    direction * regs.al,
    regs.bh,
  );
}

function writeCharacters({ regs, display, cpu }: Bios, attribute: number | undefined): void {
  const { canvas, columns } = display;
  // With 256 colours there is one page, and BH is the background.
  const [page, background] = canvas?.mode.depth === 8 ? [0, regs.bh] : [regs.bh, 0];
  const { row, column } = display.getCursor(page);
  display.adapter.noteAddressed();
  cpu.charge(4 * regs.cx);
  if (canvas) {
    const end = Math.min(column + regs.cx, (display.rows - row) * columns);
    for (let at = column; at < end; at++)
      canvas.drawCharacter(page, row + Math.floor(at / columns), at % columns, regs.al, regs.bl, background);
  } else for (let i = 0; i < regs.cx; i++) display.writeCell(page, row, column + i, regs.al, attribute);
}

function moveCursor({ display }: Bios, page: number, row: number, column: number): void {
  const old = display.getCursor(page);
  if (old.row !== row || old.column !== column) display.adapter.noteAddressed();
  display.setCursor(page, row, column);
}

function writeString(bios: Bios): void {
  const { regs, display, memory } = bios;
  const MOVES_CURSOR = 1;
  const HAS_ATTRIBUTES = 2;
  const old = display.getCursor(regs.bh);
  const step = regs.al & HAS_ATTRIBUTES ? 2 : 1;
  moveCursor(bios, regs.bh, regs.dh, regs.dl);
  for (let i = 0; i < regs.cx; i++) {
    const cell = memory.read16(linear(regs.es, (regs.bp + i * step) & 0xffff));
    display.teletype(cell & 0xff, step === 2 ? cell >> 8 : regs.bl, regs.bh);
  }
  if (!(regs.al & MOVES_CURSOR)) moveCursor(bios, regs.bh, old.row, old.column);
}

function selectCgaColours(bios: Bios): void {
  const { regs, data, display } = bios;
  const setsBackground = regs.bh === 0;
  const bits = setsBackground ? ColourSelect.Bright | 15 : ColourSelect.CyanMagenta;
  data.colourSelect = (data.colourSelect & ~bits) | ((setsBackground ? regs.bl : regs.bl << 5) & bits);
  display.adapter.colour = data.colourSelect;
  if (display.isVga) extras.selectVgaColours(bios, setsBackground);
}

const commonServices: ServiceTable<Bios> = {
  0x00: function setMode({ regs, display }): void {
    display.adapter.noteAddressed();
    display.setMode(regs.al);
  },
  0x01: ({ regs, display }) => display.setCursorShape(regs.cx),
  0x02: (bios) => moveCursor(bios, bios.regs.bh, bios.regs.dh, bios.regs.dl),
  0x03: function getCursor({ regs, display, data }): void {
    const { row, column } = display.getCursor(regs.bh);
    regs.dx = (row << 8) | column;
    regs.cx = data.cursorShape;
  },
  0x04: function readLightPen({ regs, mouse }): void {
    const pen = mouse.lightPen;
    regs.ah = pen ? 1 : 0;
    if (pen === undefined) return;
    const { row, column, x = 8 * column, y = 8 * row } = pen;
    regs.load({ dx: (row << 8) | column, bx: x, cx: mouse.screen.height > 200 ? y : y << 8 });
  },
  0x05: function selectPage({ regs, display, data }): void {
    if (regs.al !== data.page) display.adapter.noteAddressed();
    display.setPage(regs.al);
  },
  0x06: (bios) => scroll(bios, 1),
  0x07: (bios) => scroll(bios, -1),
  0x08: function readCharacter({ regs, display }): void {
    const { row, column } = display.getCursor(regs.bh);
    regs.ax = display.readCell(regs.bh, row, column);
  },
  0x09: (bios) => writeCharacters(bios, bios.regs.bl),
  0x0a: (bios) => writeCharacters(bios, undefined),
  0x0b: selectCgaColours,
  0x0c: function writePixel({ regs, display }): void {
    display.canvas?.setPixel(regs.bh, regs.cx, regs.dx, regs.al);
  },
  0x0d: function readPixel({ regs, display }): void {
    regs.al = display.canvas?.getPixel(regs.bh, regs.cx, regs.dx) ?? regs.al;
  },
  0x0e: ({ regs, display }) => display.teletype(regs.al, display.pixels && regs.bl),
  0x0f: function getMode({ regs, data }): void {
    regs.al = data.videoMode | (data.egaInfo & 0x80);
    regs.ah = data.columns;
    regs.bh = data.page;
  },
  0x13: writeString,
};

/** An older adapter's silence is how programs learn that it is one. */
function serveWithoutVga(bios: Bios): void {
  const { regs, display } = bios;
  // The display combination, the state report, and the EGA's configuration.
  if (regs.ax === 0x1a00 || regs.ah === 0x1b || (regs.ah === 0x12 && regs.bl === 0x10)) display.noteRefusal();
  // Many take the fonts for granted. Those that use this call to tell an adapter look at CX and DL, which stay.
  if (regs.ax === GET_FONT && display.adapter.isReplaceable) extras.pointToFont(bios);
}

export function installVideoServices(bios: Bios): void {
  const { services, regs, display, rom } = bios;
  const serve = (): void => {
    bios.pc.idle.noteVideoCall();
    if (regs.ah in commonServices) services.dispatch(commonServices, regs.ah, bios);
    else if (display.isVga) services.dispatch(extras.vgaServices, regs.ah, bios);
    else serveWithoutVga(bios);
  };
  services.serve(VIDEO_VECTOR, serve, 0xf065);
  services.defaultVectors[CRTC_TABLES_VECTOR] = rom.add(CRTC_TABLES.flat(), CRTC_TABLES_OFFSET);
  services.defaultVectors[FONT_VECTOR] = display.fonts.pointerTo(8);
  services.defaultVectors[UPPER_FONT_VECTOR] = display.fonts.pointerTo(8) + HALF_FONT;
}
