/**
 * A CGA, MDA or VGA: the CRT controller, and the mode and status ports. The rest is in video/. Nothing is drawn until a
 * front end asks for a frame. Not emulated: snow, composite colour, the border, the mirrors of video RAM, and changes
 * that are timed to fall within a frame.
 */
import type { Clock } from '../clock.js';
import type { Cpu } from '../cpu/cpu.js';
import { Watch } from '../memory.js';
import type { PortDevice } from '../ports.js';
import type { Frame } from './video/frame.js';
import { Monitor } from './video/monitor.js';
import { Clocking, Crtc, Misc, Sequencer, totalLines, VgaPort, VideoMode, VideoPort } from './video/registers.js';
import { FRAME_TIME, RETRACE_TIME, Retrace, VGA_RETRACE_TIME } from './video/retrace.js';
import { isPixelRow } from './video/text-frame.js';
import type { Vga } from './video/vga.js';
import * as card from './video/vga.js'; // on demand

export { type Frame, VideoMode };
export const VIDEO_KINDS = ['cga', 'mda', 'vga'] as const;
export type VideoKind = (typeof VIDEO_KINDS)[number];

const enum Status {
  Blanking = 0x01,
  MonoVideo = 0x08,
  VerticalRetrace = MonoVideo,
}

/** In `Crtc.RetraceEnd`: registers 0 to 7 cannot be written, but for the split line's bit in the last. */
const PROTECTED = 0x80;
const SPLIT_BIT = 0x10;
/** In megahertz. */
const DOT_CLOCK = { slow: 25.175, fast: 28.322 };
/** What a monitor can follow, in microseconds. */
const FRAME_TIMES = { least: 10_000, most: 25_000 };
const COLOUR_RAM = 0xb8000;
const MONO_RAM = 0xb0000;

export class VideoAdapter implements PortDevice {
  kind: VideoKind;
  /** Whether no adapter was named, so that this CGA may give way to a VGA. */
  readonly isReplaceable: boolean;
  readonly crtc = new Uint8Array(32);
  vga: Vga | undefined = undefined;
  /** The CGA's mode and colour registers. */
  mode = 0;
  colour = 0;
  /** Gives the glyphs of a CGA or MDA, which the processor cannot read. */
  characterRom: (height: number) => Uint8Array = (height) => new Uint8Array(256 * height);
  private readonly retrace: Retrace;
  private monitor: Monitor | undefined;
  private tripwire: { start: number; size: number; listener: () => void } | undefined;
  private index = 0;

  constructor(
    kind: VideoKind | undefined,
    private readonly cpu: Cpu,
    private readonly clock: Clock,
  ) {
    this.kind = kind ?? 'cga';
    this.isReplaceable = kind === undefined;
    this.retrace = new Retrace(cpu, clock);
    cpu.ports.attach(this, this.port - 4, 12);
    if (kind === 'vga') this.becomeVga();
  }

  /** The CRT controller's index port. */
  get port(): number {
    const isColour = this.vga ? this.vga.misc & Misc.ColourPorts : this.kind !== 'mda';
    return isColour ? VgaPort.ColourCrtc : VgaPort.MonoCrtc;
  }

  /** Where the RAM of a text mode lies, and its size. */
  get base(): number {
    return this.port === VgaPort.MonoCrtc ? MONO_RAM : COLOUR_RAM;
  }

  get size(): number {
    return this.vga ? 0x8000 : this.kind === 'cga' ? 0x4000 : 0x1000;
  }

  get ram(): Uint8Array {
    return this.cpu.memory.bytes.subarray(this.base, this.base + this.size);
  }

  /** Its registers are then for the BIOS to set. */
  becomeVga(): Vga {
    const { ports } = this.cpu;
    this.kind = 'vga';
    this.vga = new card.Vga(this.cpu, () => this.noteAddressed());
    ports.attach(this, VgaPort.MonoCrtc - 4, 12);
    ports.attach(this.vga, VgaPort.Attribute, 16);
    return this.vga;
  }

  /** Calls a listener once, when the program first treats the screen as more than a teletype. */
  whenAddressed(listener: () => void): void {
    const { memory } = this.cpu;
    this.tripwire = { start: this.base, size: this.size, listener };
    memory.onTripwire = () => this.noteAddressed();
    memory.setWatch(this.base, this.size, Watch.Tripwire, true);
  }

  noteAddressed(): void {
    const { tripwire } = this;
    if (tripwire === undefined) return;
    this.tripwire = undefined;
    this.cpu.memory.setWatch(tripwire.start, tripwire.size, Watch.Tripwire, false);
    tripwire.listener();
  }

  setPair(register: Crtc, value: number): void {
    this.crtc[register] = value >> 8;
    this.crtc[register + 1] = value;
  }

  read(port: number): number {
    const distance = port - this.port;
    if (distance === VideoPort.Status) return this.readStatus();
    if (distance >= VideoPort.Mode || distance < -4) return 0xff;
    if (!(port & 1)) return this.index;
    return this.vga && this.index >= Crtc.Count ? 0xff : this.crtc[this.index];
  }

  write(port: number, value: number): void {
    const distance = port - this.port;
    if (distance === VideoPort.Mode && !this.vga) this.mode = value;
    if (distance === VideoPort.Colour && !this.vga) this.colour = value;
    if (distance >= VideoPort.Mode || distance < -4) return;
    const { crtc, index } = this;
    if (!(port & 1)) this.index = value & (this.vga ? 63 : 31);
    else if (!this.vga || index > Crtc.Overflow || !(crtc[Crtc.RetraceEnd] & PROTECTED)) crtc[index] = value;
    else if (index === Crtc.Overflow) crtc[index] = (crtc[index] & ~SPLIT_BIT) | (value & SPLIT_BIT);
  }

  /** In a graphics mode, it is the same object for as long as nothing has changed. */
  frame(): Frame {
    this.monitor ??= new Monitor(this.crtc);
    return this.vga ? this.vga.frame(this.monitor) : this.monitor.showOlder(this);
  }

  /** Text has the CGA's rate on every adapter. */
  private get frameTime(): number {
    const { vga, crtc } = this;
    if (!vga?.isGraphics) return FRAME_TIME;
    const clocking = vga.planes.sequencer[Sequencer.Clocking];
    const dots = (clocking & Clocking.EightDots ? 8 : 9) * (clocking & Clocking.HalfClock ? 2 : 1);
    const clock = vga.misc & Misc.FastClock ? DOT_CLOCK.fast : DOT_CLOCK.slow;
    const time = Math.round((dots * (crtc[Crtc.HorizontalTotal] + 5) * totalLines(crtc)) / clock);
    return Math.max(FRAME_TIMES.least, Math.min(time, FRAME_TIMES.most));
  }

  private readStatus(): number {
    const { retrace, vga } = this;
    vga?.palette.expectAttributeIndex();
    // Stored snapshots of text programs depend on how many clocks their waits take.
    const isGraphics = (vga ? vga.isGraphics : this.mode & VideoMode.Graphics) || isPixelRow(this.crtc);
    retrace.advance(this.frameTime, isGraphics ? (vga ? VGA_RETRACE_TIME : RETRACE_TIME) : undefined);
    if (isGraphics || !this.clock.isRepeatable) retrace.restIfWaiting();
    if (this.kind === 'mda') return 0xf0 | (retrace.isBlanking ? Status.Blanking : Status.MonoVideo);
    if (retrace.isVertical) return Status.VerticalRetrace | Status.Blanking;
    return retrace.isBlanking ? Status.Blanking : 0;
  }
}
