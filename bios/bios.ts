import type { Cpu } from '../core/cpu/cpu.js';
import type { Registers } from '../core/cpu/registers.js';
import { linear, type Memory } from '../core/memory.js';
import type { Pc } from '../core/pc.js';
import { DATA_SEGMENT, DataArea } from './data-area.js';
import { installExceptionHandlers } from './exceptions.js';
import { installKeyboardInterrupt } from './keyboard/interrupt.js';
import { KeyBuffer } from './keyboard/key-buffer.js';
import { installKeyboardServices } from './keyboard/services.js';
import { installMouseServices } from './mouse/interrupts.js';
import { Mouse } from './mouse/mouse.js';
import { installPeripheralServices } from './peripherals.js';
import { watchPolling } from './polling.js';
import { installPost } from './post.js';
import { Rom } from './rom.js';
import { type Outcome, Services } from './services.js';
import { installSystemServices } from './system.js';
import { installTimeServices } from './time.js';
import { Display } from './video/display.js';
import { installVideoServices } from './video/services.js';

export interface BiosOptions {
  /** Conventional memory, in KB. */
  memory: number;
}

/** The firmware: what its services share. */
export class Bios {
  readonly cpu: Cpu;
  readonly regs: Registers;
  readonly memory: Memory;
  readonly rom: Rom;
  readonly services: Services;
  readonly data: DataArea;
  readonly keys: KeyBuffer;
  readonly display: Display;
  readonly mouse: Mouse;
  /** The extended memory that INT 15h offers, in KB. An XMS driver takes its share from this. */
  freeExtended: number;
  /** The RAM that cards have put between the video adapter and the ROM, in order. POST leaves the rest empty. */
  readonly upperRam: { start: number; size: number }[] = [];
  /** Takes what is sent to the printer. */
  print: (bytes: Uint8Array) => void = () => {};
  /** INT 19h: starts the operating system. */
  boot: () => Outcome = () => {};

  constructor(
    readonly pc: Pc,
    readonly options: BiosOptions,
  ) {
    this.cpu = pc.cpu;
    this.regs = pc.regs;
    this.memory = pc.memory;
    this.rom = new Rom(pc.memory);
    this.services = new Services(pc, this.rom);
    this.data = new DataArea(pc.memory, linear(DATA_SEGMENT));
    this.keys = new KeyBuffer(this.data);
    this.display = new Display(this);
    this.mouse = new Mouse(this);
    this.freeExtended = pc.memory.size / 1024 - 1024;

    installPost(this);
    installExceptionHandlers(this);
    installTimeServices(this);
    installKeyboardInterrupt(this);
    installKeyboardServices(this);
    installVideoServices(this);
    installPeripheralServices(this);
    installSystemServices(this);
    installMouseServices(this);
    watchPolling(this);
  }
}
