/**
 * A CGA, MDA or VGA in text mode: video RAM, the 6845 CRT controller, and the mode and status ports. Nothing is drawn
 * here; a front end asks for a frame when it wants one. Not emulated: graphics, snow, and the mirrors of video RAM.
 */
import type { Clock } from '../clock.js';
import { type Memory, Watch } from '../memory.js';
import type { PortDevice, Ports } from '../ports.js';
import { AttributeMode, AttributeRegister, VgaPort, VgaRegisters } from './vga-registers.js';

export const VIDEO_KINDS = ['cga', 'mda', 'vga'] as const;
export type VideoKind = (typeof VIDEO_KINDS)[number];

export const enum Crtc {
  Columns = 0x01,
  Rows = 0x06,
  LastScanLine = 0x09,
  CursorTop = 0x0a,
  CursorBottom = 0x0b,
  Start = 0x0c,
  Cursor = 0x0e,
  /** VGA: the last visible scan line, less 256. */
  DisplayEnd = 0x12,
}

/** Distances from the CRT controller's index port. */
export const enum VideoPort {
  Mode = 4,
  Colour = 5,
  Status = 6,
}

export const enum VideoMode {
  Wide = 0x01,
  Graphics = 0x02,
  Enabled = 0x08,
  Blink = 0x20,
}

const CURSOR_OFF = 0x20;
const enum Status {
  Blanking = 0x01,
  MonoVideo = 0x08,
  VerticalRetrace = MonoVideo,
}
/** In microseconds. */
const FRAME_TIME = 16_688;
const RETRACE_TIME = 1000;

/** What the monitor shows at one moment. */
export interface Frame {
  readonly columns: number;
  readonly rows: number;
  /** Row by row: the character in the low byte and the attribute in the high. */
  readonly cells: Uint16Array;
  readonly cursor: { row: number; column: number; visible: boolean; shape: 'underline' | 'block' };
  /** Whether attribute bit 7 means blink, rather than a bright background. */
  readonly blink: boolean;
  readonly monochrome: boolean;
  readonly graphics: boolean;
  /** The 16 colours as 0xRRGGBB. */
  readonly palette: readonly number[];
}

export class VideoAdapter implements PortDevice {
  readonly crtc = new Uint8Array(32);
  readonly vga = new VgaRegisters();
  /** Where video RAM lies, and its size. */
  readonly base: number;
  readonly size: number;
  /** The CRT controller's index port. */
  readonly port: number;
  mode = 0;
  private onAddressed: (() => void) | undefined;
  private index = 0;
  private statusReads = 0;
  private inRetrace = false;
  private lastFrame = 0;

  constructor(
    readonly kind: VideoKind,
    private readonly memory: Memory,
    private readonly clock: Clock,
  ) {
    this.base = kind === 'mda' ? 0xb0000 : 0xb8000;
    this.size = { mda: 0x1000, cga: 0x4000, vga: 0x8000 }[kind];
    this.port = kind === 'mda' ? 0x3b4 : 0x3d4;
  }

  attachTo(ports: Ports): void {
    ports.attach(this, this.port - 4, 12);
    if (this.kind === 'vga') ports.attach(this.vga, VgaPort.Attribute, 16);
  }

  /** Calls a listener once, when the program first treats the screen as more than a teletype. */
  whenAddressed(listener: () => void): void {
    this.onAddressed = listener;
    this.memory.onTripwire = () => this.noteAddressed();
    this.memory.setWatch(this.base, this.size, Watch.Tripwire, true);
  }

  noteAddressed(): void {
    const listener = this.onAddressed;
    if (listener === undefined) return;
    this.onAddressed = undefined;
    this.memory.setWatch(this.base, this.size, Watch.Tripwire, false);
    listener();
  }

  getPair(register: Crtc): number {
    return (this.crtc[register] << 8) | this.crtc[register + 1];
  }

  setPair(register: Crtc, value: number): void {
    this.crtc[register] = value >> 8;
    this.crtc[register + 1] = value;
  }

  read(port: number): number {
    if (port === this.port + VideoPort.Status) return this.readStatus();
    if (port >= this.port + VideoPort.Mode) return 0xff;
    return port & 1 ? this.crtc[this.index] : this.index;
  }

  write(port: number, value: number): void {
    if (port === this.port + VideoPort.Mode && this.kind !== 'vga') this.mode = value;
    if (port >= this.port + VideoPort.Mode) return;
    if (!(port & 1)) this.index = value & 31;
    else this.crtc[this.index] = value;
  }

  frame(): Frame {
    const { crtc, kind, vga } = this;
    const height = (crtc[Crtc.LastScanLine] & 31) + 1;
    const columns = clamp(crtc[Crtc.Columns] + (kind === 'vga' ? 1 : 0), 132);
    const rows = clamp(kind === 'vga' ? Math.floor((crtc[Crtc.DisplayEnd] + 0x101) / height) : crtc[Crtc.Rows], 60);
    const start = this.getPair(Crtc.Start);
    const graphics = (this.mode & VideoMode.Graphics) !== 0;
    const cells = new Uint16Array(columns * rows);
    const ram = new Uint16Array(this.memory.bytes.buffer, this.memory.bytes.byteOffset + this.base, this.size >> 1);
    if (graphics) cells.fill(0x0720);
    else {
      for (let i = 0, from = start % ram.length; i < cells.length; i += ram.length - from, from = 0)
        cells.set(ram.subarray(from, from + cells.length - i), i);
    }
    const at = this.getPair(Crtc.Cursor) - start;
    const top = crtc[Crtc.CursorTop] & 31;
    const bottom = crtc[Crtc.CursorBottom] & 31;
    const drawn = !(crtc[Crtc.CursorTop] & CURSOR_OFF) && top < height && (top <= bottom || kind !== 'vga');
    return {
      columns,
      rows,
      cells,
      cursor: {
        row: Math.floor(at / columns),
        column: at % columns,
        visible: drawn && !graphics && at >= 0 && at < cells.length,
        shape: 2 * top > height ? 'underline' : 'block',
      },
      blink:
        (kind === 'vga'
          ? vga.attributes[AttributeRegister.Mode] & AttributeMode.Blink
          : this.mode & VideoMode.Blink) !== 0,
      monochrome: kind === 'mda',
      graphics,
      palette: Array.from({ length: 16 }, (_, i) => vga.colour(i)),
    };
  }

  /**
   * Vertical retrace follows the clock, for programs that keep time by it; horizontal retrace follows the reads, so
   * that waiting for it to avoid snow costs nothing. Every state lasts at least two reads.
   */
  private readStatus(): number {
    this.vga.expectAttributeIndex();
    const now = this.clock.now();
    const frame = Math.floor(now / FRAME_TIME);
    const missed = frame > this.lastFrame;
    const retrace = now % FRAME_TIME < RETRACE_TIME || (missed && !this.inRetrace);
    if (this.statusReads % 2 === 0 && retrace !== this.inRetrace) {
      this.inRetrace = retrace;
      this.statusReads = 0;
      this.lastFrame = frame;
    }
    const blanking = (this.statusReads++ & 2) !== 0;
    if (this.kind === 'mda') return 0xf0 | (blanking ? Status.Blanking : Status.MonoVideo);
    if (this.inRetrace) return Status.VerticalRetrace | Status.Blanking;
    return blanking ? Status.Blanking : 0;
  }
}

function clamp(count: number, most: number): number {
  return Math.max(1, Math.min(count, most));
}
