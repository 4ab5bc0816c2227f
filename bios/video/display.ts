import { AttributeMode, AttributeRegister } from '../../core/devices/vga-registers.js';
import { Crtc, type VideoAdapter, VideoMode } from '../../core/devices/video-adapter.js';
import type { Bios } from '../bios.js';
import { type DataArea, DataOffset } from '../data-area.js';
import { ascii } from '../rom.js';
import { assign } from '../struct.js';

export const enum Control {
  CtrlC = 0x03,
  Bell = 0x07,
  Backspace = 0x08,
  Tab = 0x09,
  LineFeed = 0x0a,
  Return = 0x0d,
  CtrlZ = 0x1a,
  Escape = 0x1b,
  Space = 0x20,
}

export const NORMAL_ATTRIBUTE = 0x07;
export const MONOCHROME_MODE = 7;
const KEEP_CONTENTS = 0x80;
/** The CGA's mode register for modes 0 to 7. */
const MODE_CONTROLS = [0x2c, 0x28, 0x2d, 0x29, 0x2a, 0x2e, 0x1e, 0x29];
const VGA_ROM = 0xc0000;
const TELETYPE_CLOCKS = 100;

export interface Position {
  row: number;
  column: number;
}

export interface Window {
  top: number;
  left: number;
  bottom: number;
  right: number;
}

/** The text screen as the BIOS sees it. All its state is in the data area and the adapter. */
export class Display {
  /** Hears of each character written in the manner of a teletype. */
  onTeletype: (character: number) => void = () => {};
  onBell: () => void = () => {};
  /** VGA: the scan lines of the next text mode. */
  scanLines = 400;
  readonly adapter: VideoAdapter;
  private readonly data: DataArea;
  /** Video RAM. Writing here does not count as the program addressing the screen. */
  private readonly cells: Uint16Array;

  constructor(private readonly bios: Bios) {
    this.adapter = bios.pc.video;
    this.data = bios.data;
    const { buffer, byteOffset } = bios.memory.bytes;
    this.cells = new Uint16Array(buffer, byteOffset + this.adapter.base, this.adapter.size / 2);
  }

  get isVga(): boolean {
    return this.adapter.kind === 'vga';
  }

  get columns(): number {
    return this.data.columns & 0xff || 80;
  }

  get rows(): number {
    return this.isVga ? this.data.lastRow + 1 : 25;
  }

  get wholeScreen(): Window {
    return { top: 0, left: 0, bottom: this.rows - 1, right: this.columns - 1 };
  }

  powerOn(): void {
    if (this.isVga) {
      this.bios.memory.bytes.set([0x55, 0xaa, 0x40, 0xcb], VGA_ROM);
      this.bios.memory.bytes.set(ascii('IBM VGA compatible'), VGA_ROM + 0x1e);
      assign(this.data, { egaInfo: 0x60, egaSwitches: 0x09, vgaFlags: 0x11 });
    }
    this.setMode(3);
  }

  /** A mode that the adapter lacks is ignored. */
  setMode(request: number): void {
    const { adapter, data } = this;
    let mode = adapter.kind === 'mda' ? MONOCHROME_MODE : request & ~KEEP_CONTENTS;
    if (mode === MONOCHROME_MODE && adapter.kind !== 'mda') mode = 3;
    if (mode > MONOCHROME_MODE && !(this.isVga && mode >= 0x0d && mode <= 0x13)) return;
    const columns = [0, 1, 4, 5, 0x0d, 0x13].includes(mode) ? 40 : 80;
    adapter.mode = MODE_CONTROLS[mode] ?? VideoMode.Graphics | VideoMode.Enabled;
    adapter.crtc[Crtc.Columns] = this.isVga ? columns - 1 : columns;
    adapter.crtc[Crtc.Rows] = 25;
    adapter.vga.resetPalette();
    assign(data, { videoMode: mode, columns, crtcPort: adapter.port, modeControl: adapter.mode, colourSelect: 0x30 });
    if (this.isVga) {
      data.egaInfo = (data.egaInfo & ~KEEP_CONTENTS) | (request & KEEP_CONTENTS);
      adapter.crtc[Crtc.DisplayEnd] = (this.scanLines === 350 ? 350 : 400) - 0x101;
    }
    this.setCharacterHeight({ cga: 8, mda: 14, vga: this.scanLines === 350 ? 14 : 16 }[adapter.kind]);
    if (!(request & KEEP_CONTENTS)) this.cells.fill(adapter.mode & VideoMode.Graphics ? 0 : blank(NORMAL_ATTRIBUTE));
    for (let page = 0; page < 8; page++) this.setCursor(page, 0, 0);
    this.setPage(0);
  }

  setCharacterHeight(height: number): void {
    const { adapter, data } = this;
    adapter.crtc[Crtc.LastScanLine] = height - 1;
    // A CGA's BIOS leaves this field at zero, but many programs take it on trust.
    data.lastRow = this.isVga ? Math.floor((adapter.crtc[Crtc.DisplayEnd] + 0x101) / height) - 1 : 24;
    if (this.isVga) data.characterHeight = height;
    const bytes = 2 * this.columns * this.rows;
    data.pageSize = this.rows === 25 ? (bytes + 0x7ff) & ~0x7ff : bytes + 0x100;
    this.setCursorShape(adapter.kind === 'mda' ? 0x0b0c : 0x0607);
  }

  /** A VGA scales a shape that was meant for the CGA's eight scan lines. */
  setCursorShape(shape: number): void {
    const { adapter, data } = this;
    data.cursorShape = shape;
    const scales = this.isVga && !(data.egaInfo & 1) && (shape & 0x3818) === 0;
    const scale = (line: number): number =>
      scales && line > 0 ? Math.floor(((line + 1) * data.characterHeight) / 8) - 1 : line;
    adapter.crtc[Crtc.CursorTop] = scale(shape >> 8);
    adapter.crtc[Crtc.CursorBottom] = scale(shape & 0xff);
  }

  setBlink(blinks: boolean): void {
    const { attributes } = this.adapter.vga;
    attributes[AttributeRegister.Mode] =
      (attributes[AttributeRegister.Mode] & ~AttributeMode.Blink) | (blinks ? AttributeMode.Blink : 0);
    this.adapter.mode = this.data.modeControl =
      (this.data.modeControl & ~VideoMode.Blink) | (blinks ? VideoMode.Blink : 0);
  }

  setPage(page: number): void {
    assign(this.data, { page: page & 7, pageStart: (page & 7) * this.data.pageSize });
    this.adapter.setPair(Crtc.Start, this.data.pageStart >> 1);
    const { row, column } = this.getCursor(page);
    this.setCursor(page, row, column);
  }

  getCursor(page = this.data.page): Position {
    const position = this.bios.memory.read16(this.cursorAddress(page));
    return { row: position >> 8, column: position & 0xff };
  }

  setCursor(page: number, row: number, column: number): void {
    this.bios.memory.write16(this.cursorAddress(page), (row << 8) | column);
    if ((page & 7) === this.data.page)
      this.adapter.setPair(Crtc.Cursor, (this.data.pageStart >> 1) + row * this.columns + column);
  }

  readCell(page: number, row: number, column: number): number {
    return this.cells[this.indexOf(page, row, column)];
  }

  /** Without an attribute, the cell keeps its own. */
  writeCell(page: number, row: number, column: number, character: number, attribute?: number): void {
    const index = this.indexOf(page, row, column);
    this.cells[index] = (attribute === undefined ? this.cells[index] & 0xff00 : attribute << 8) | character;
  }

  /** Moves a window's contents up, or down if `lines` is negative. With 0, clears it. */
  scroll(page: number, window: Window, lines: number, attribute: number): void {
    const { cells } = this;
    const width = Math.min(window.right, this.columns - 1) - window.left + 1;
    const height = Math.min(window.bottom, this.rows - 1) - window.top + 1;
    const kept = lines === 0 ? 0 : height - Math.abs(lines);
    const stride = lines < 0 ? -this.columns : this.columns;
    let at = this.indexOf(page, lines < 0 ? window.top + height - 1 : window.top, window.left);
    const distance = lines * this.columns;
    for (let row = 0; row < height && width > 0; row++, at += stride) {
      if (row < kept) cells.copyWithin(at, at + distance, at + distance + width);
      else cells.fill(blank(attribute), at, at + width);
    }
  }

  teletype(character: number, attribute?: number, page = this.data.page): void {
    let { row, column } = this.getCursor(page);
    this.bios.pc.idle.noteWork();
    this.bios.cpu.charge(TELETYPE_CLOCKS);
    this.onTeletype(character);
    if (character === Control.Bell) this.onBell();
    else if (character === Control.Backspace) column = Math.max(0, column - 1);
    else if (character === Control.Return) column = 0;
    else if (character === Control.LineFeed) row++;
    else {
      this.writeCell(page, row, column, character, attribute);
      if (++column >= this.columns) {
        column = 0;
        row++;
      }
    }
    if (row >= this.rows) {
      row = this.rows - 1;
      this.scroll(page, this.wholeScreen, 1, attribute ?? this.readCell(page, row, column) >> 8);
    }
    this.setCursor(page, row, column);
  }

  private cursorAddress(page: number): number {
    return this.data.address + DataOffset.Cursors + 2 * (page & 7);
  }

  private indexOf(page: number, row: number, column: number): number {
    return (((page & 7) * this.data.pageSize) / 2 + row * this.columns + column) & (this.cells.length - 1);
  }
}

function blank(attribute: number): number {
  return (attribute << 8) | Control.Space;
}
