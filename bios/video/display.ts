import type { Frame } from '../../core/devices/video/frame.js';
import { Crtc, VideoMode } from '../../core/devices/video/registers.js';
import type { VideoAdapter } from '../../core/devices/video-adapter.js';
import type { Bios } from '../bios.js';
import { type DataArea, DataOffset } from '../data-area.js';
import { assign } from '../struct.js';
import type { Canvas } from './canvas.js';
import * as extras from './extras.js'; // on demand
import { FontRom } from './font-rom.js';
import type { GraphicsView } from './graphics-view.js';
import {
  CRTC_TABLES,
  columnsOf,
  EgaInfo,
  FIRST_EGA_MODE,
  GRAPHICS_MODES,
  LAST_MODE,
  MODE_CONTROLS,
  MONOCHROME_MODE,
} from './modes.js';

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

export { MONOCHROME_MODE };
export const NORMAL_ATTRIBUTE = 0x07;
const KEEP_CONTENTS = 0x80;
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

/** The screen as the BIOS sees it. All its state is in the data area and the adapter. */
export class Display {
  /** Hears of each character written in the manner of a teletype. */
  onTeletype: (character: number) => void = () => {};
  onBell: () => void = () => {};
  /** Each hears, just before, that text of the displayed page is to be scrolled or cleared; see `scroll`. */
  readonly eraseListeners: ((window: Window, lines: number) => void)[] = [];
  /** Hears, just before, that the teletype is to write over a line from its beginning. */
  onOverwrite: () => void = () => {};
  /** The clock's cycles when a program last asked for a VGA in vain. Long ago, if it then drew on the CGA. */
  refusedVgaAt: number | undefined = undefined;
  readonly adapter: VideoAdapter;
  readonly fonts: FontRom;
  private readonly data: DataArea;
  /** Video RAM. Writing here does not count as the program addressing the screen. */
  private cells: Uint16Array;
  private lastCanvas: Canvas | undefined = undefined;
  private view: GraphicsView | undefined = undefined;

  constructor(private readonly bios: Bios) {
    this.adapter = bios.pc.video;
    this.data = bios.data;
    this.cells = this.findCells();
    this.fonts = new FontRom(bios.rom, bios.memory);
    this.adapter.characterRom = (height) => this.fonts.glyphs(height === 8 ? 8 : 14);
  }

  /** Undefined in a text mode. The data area decides, as some programs set a mode themselves and then say so there. */
  get canvas(): Canvas | undefined {
    const mode = GRAPHICS_MODES[this.data.videoMode];
    if (mode === undefined) return undefined;
    if (this.lastCanvas?.mode !== mode) this.lastCanvas = new extras.Canvas(this.bios, mode);
    return this.lastCanvas;
  }

  /** The size of a graphics mode. */
  get pixels(): { readonly width: number; readonly height: number } | undefined {
    return GRAPHICS_MODES[this.data.videoMode];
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

  /** What the monitor shows. In a graphics mode its cells are the characters that can be read in the picture. */
  frame(): Frame {
    const frame = this.adapter.frame();
    const { canvas } = this;
    if (!frame.graphics || !canvas) return frame;
    this.view ??= new extras.GraphicsView(this.bios);
    return this.view.frame(frame, canvas);
  }

  powerOn(): void {
    if (this.isVga) extras.installVgaRom(this.bios);
    this.enterMode(this.adapter.kind === 'mda' ? MONOCHROME_MODE : 3, true);
  }

  /** A mode that the adapter lacks is ignored, unless a VGA may be brought in for it. */
  setMode(request: number): void {
    const { adapter } = this;
    let mode = request & ~KEEP_CONTENTS;
    const needsVga = mode >= FIRST_EGA_MODE && mode <= LAST_MODE;
    if (needsVga && !this.isVga && !adapter.isReplaceable) this.noteRefusal();
    if (adapter.kind === 'mda') mode = MONOCHROME_MODE;
    else if (mode === MONOCHROME_MODE && !this.isVga) mode = 3;
    else if (mode > MONOCHROME_MODE && !(needsVga && (this.isVga || adapter.isReplaceable))) return;
    if (!(request & KEEP_CONTENTS) && !this.canvas) this.noteErasure(this.wholeScreen, 0);
    if (mode > MONOCHROME_MODE && !this.isVga) {
      adapter.becomeVga();
      extras.installVgaRom(this.bios);
    }
    if (GRAPHICS_MODES[mode] && this.refusedVgaAt !== undefined)
      this.refusedVgaAt = this.isVga ? undefined : Number.NEGATIVE_INFINITY;
    this.enterMode(mode, !(request & KEEP_CONTENTS));
  }

  noteRefusal(): void {
    this.refusedVgaAt = this.bios.pc.clock.cycles;
  }

  /** Brings the size of a text page, and the cursor's shape, into line with the rows. */
  fitRows(): void {
    const bytes = 2 * this.columns * this.rows;
    this.data.pageSize = this.rows === 25 ? (bytes + 0x7ff) & ~0x7ff : bytes + 0x100;
    this.setCursorShape(this.adapter.kind === 'mda' ? 0x0b0c : 0x0607);
  }

  /** A VGA scales a shape that was meant for the CGA's eight scan lines. */
  setCursorShape(shape: number): void {
    const { adapter, data } = this;
    data.cursorShape = shape;
    const scales = this.isVga && !(data.egaInfo & EgaInfo.UnscaledCursor) && (shape & 0x3818) === 0;
    const height = data.characterHeight;
    // The last two lines of eight are an underline, which stays two lines thick and one above the bottom.
    const scale = (line: number): number =>
      !scales || height <= 8 ? line : line >= 6 ? height - 9 + line : Math.floor((line * height) / 8);
    adapter.crtc[Crtc.CursorTop] = scale(shape >> 8);
    adapter.crtc[Crtc.CursorBottom] = scale(shape & 0xff);
  }

  setPage(page: number): void {
    const { data } = this;
    const mode = GRAPHICS_MODES[data.videoMode];
    assign(data, { page: page & 7, pageStart: (page % (mode?.pages ?? 8)) * data.pageSize });
    this.adapter.setPair(Crtc.Start, mode?.layout === 'planes' ? data.pageStart : data.pageStart >> 1);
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
    return this.canvas?.readCharacter(page, row, column) ?? this.cells[this.indexOf(page, row, column)];
  }

  /** Without an attribute, a text cell keeps its own. In a graphics mode the attribute is a colour. */
  writeCell(page: number, row: number, column: number, character: number, attribute?: number): void {
    const { canvas, cells } = this;
    const index = this.indexOf(page, row, column);
    if (canvas) canvas.drawCharacter(page, row, column, character, attribute ?? NORMAL_ATTRIBUTE);
    else cells[index] = (attribute === undefined ? cells[index] & 0xff00 : attribute << 8) | character;
  }

  /** Moves a window's contents up, or down if `lines` is negative. With 0, clears it. */
  scroll(page: number, { top, left, bottom, right }: Window, lines: number, attribute: number): void {
    const window = { top, left, bottom: Math.min(bottom, this.rows - 1), right: Math.min(right, this.columns - 1) };
    if (window.bottom < top || window.right < left) return;
    const { canvas } = this;
    if (canvas) canvas.scroll(page, window, lines, attribute);
    else this.scrollText(page, window, lines, attribute);
  }

  teletype(character: number, attribute?: number, page = this.data.page): void {
    let { row, column } = this.getCursor(page);
    this.bios.pc.idle.noteDrawing();
    this.bios.cpu.charge(TELETYPE_CLOCKS);
    this.onTeletype(character);
    if (character === Control.Bell) this.onBell();
    else if (character === Control.Backspace) column = Math.max(0, column - 1);
    else if (character === Control.Return) column = 0;
    else if (character === Control.LineFeed) row++;
    else {
      if (column === 0 && !this.canvas && (this.readCell(page, row, 0) & 0xff) > Control.Space) this.onOverwrite();
      this.writeCell(page, row, column, character, attribute);
      if (++column >= this.columns) {
        column = 0;
        row++;
      }
    }
    if (row >= this.rows) {
      row = this.rows - 1;
      this.bios.pc.idle.guesser.standDown();
      this.scroll(page, this.wholeScreen, 1, this.canvas ? 0 : (attribute ?? this.readCell(page, row, column) >> 8));
    }
    this.setCursor(page, row, column);
  }

  private enterMode(mode: number, clears: boolean): void {
    const { adapter, data, bios } = this;
    const modeControl = MODE_CONTROLS[mode] ?? VideoMode.Graphics | VideoMode.Enabled;
    assign(data, { videoMode: mode, columns: columnsOf(mode), modeControl, colourSelect: mode === 6 ? 0x3f : 0x30 });
    if (adapter.vga) extras.setVgaMode(bios, adapter.vga, mode, clears);
    else {
      adapter.crtc.set(CRTC_TABLES[mode === MONOCHROME_MODE ? 3 : Math.min(mode >> 1, 2)]);
      adapter.mode = modeControl;
      adapter.colour = data.colourSelect;
      if (clears && GRAPHICS_MODES[mode]) adapter.ram.fill(0);
      // A CGA's BIOS leaves this field at zero, but many programs take it on trust.
      data.lastRow = 24;
    }
    data.crtcPort = adapter.port;
    this.cells = this.findCells();
    this.lastCanvas = undefined;
    const graphics = GRAPHICS_MODES[mode];
    if (graphics) assign(data, { pageSize: graphics.pageSize, cursorShape: adapter.vga ? 0 : 0x0607 });
    else {
      this.fitRows();
      if (clears) this.cells.fill(blank(NORMAL_ATTRIBUTE));
    }
    for (let page = 0; page < 8; page++) this.setCursor(page, 0, 0);
    this.setPage(0);
  }

  private findCells(): Uint16Array {
    const { buffer, byteOffset, length } = this.adapter.ram;
    return new Uint16Array(buffer, byteOffset, length / 2);
  }

  private noteErasure(window: Window, lines: number): void {
    for (const listener of this.eraseListeners) listener(window, lines);
  }

  private scrollText(page: number, window: Window, lines: number, attribute: number): void {
    const { cells } = this;
    if ((page & 7) === this.data.page) this.noteErasure(window, lines);
    const width = window.right - window.left + 1;
    const height = window.bottom - window.top + 1;
    const kept = lines === 0 ? 0 : height - Math.abs(lines);
    const stride = lines < 0 ? -this.columns : this.columns;
    let at = this.indexOf(page, lines < 0 ? window.top + height - 1 : window.top, window.left);
    const distance = lines * this.columns;
    for (let row = 0; row < height; row++, at += stride) {
      if (row < kept) cells.copyWithin(at, at + distance, at + distance + width);
      else cells.fill(blank(attribute), at, at + width);
    }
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
