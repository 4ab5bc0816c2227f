/** INT 10h: the functions that every adapter has. */
import { VideoMode } from '../../core/devices/video-adapter.js';
import { linear } from '../../core/memory.js';
import type { Bios } from '../bios.js';
import type { ServiceTable } from '../services.js';
import { vgaServices } from './vga-services.js';

export const VIDEO_VECTOR = 0x10;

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
  const { row, column } = display.getCursor(regs.bh);
  display.adapter.noteAddressed();
  cpu.charge(4 * regs.cx);
  for (let i = 0; i < regs.cx; i++) display.writeCell(regs.bh, row, column + i, regs.al, attribute);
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

const textServices: ServiceTable<Bios> = {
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
  0x04: function readLightPen({ regs }): void {
    regs.ah = 0;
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
  0x0b: function setBorderOrPalette({ regs, data }): void {
    data.colourSelect =
      regs.bh === 0 ? (data.colourSelect & 0xe0) | (regs.bl & 0x1f) : (data.colourSelect & 0xdf) | ((regs.bl & 1) << 5);
  },
  0x0e: ({ regs, display }) => display.teletype(regs.al),
  0x0f: function getMode({ regs, data }): void {
    regs.al = data.videoMode | (data.egaInfo & 0x80);
    regs.ah = data.columns;
    regs.bh = data.page;
  },
  0x13: writeString,
};

export function installVideoServices(bios: Bios): void {
  const { services, regs, display } = bios;
  const table = { ...textServices, ...(display.isVga ? vgaServices(bios) : {}) };
  const serve = (): void => {
    // An older adapter's silence is how programs learn that it is one.
    if (display.isVga || regs.ah in table || display.adapter.mode & VideoMode.Graphics)
      services.dispatch(table, regs.ah, bios);
  };
  services.serve(VIDEO_VECTOR, serve, 0xf065);
}
