import { Irq } from '../../core/devices/pic.js';
import { Poll } from '../../core/idle.js';
import type { Bios } from '../bios.js';
import type { Routine } from '../services.js';

/** The driver counts in eighths of a character cell. */
const CELL = 8;
const MOVED = 1;
const MAX_QUEUED = 256;

/** Where the host's pointer is, in cells, and its buttons: left, right and middle from bit 0. */
export interface PointerState {
  row: number;
  column: number;
  buttons: number;
  /** In a graphics mode, the same place in the picture's pixels. */
  x?: number;
  y?: number;
}

/** How often a button went down, or up, since the program last asked, and where it last did. */
export interface ButtonLog {
  count: number;
  x: number;
  y: number;
}

export class MouseState {
  x = 320;
  y = 96;
  buttons = 0;
  /** The pointer shows while this is zero. */
  hidden = 1;
  xRange = [0, 639];
  yRange: number[];
  mickeysX = 0;
  mickeysY = 0;
  sensitivity = [50, 50, 50];
  page = 0;
  handler = 0;
  eventMask = 0;
  /** A press and a release log for each button, in the order of the event mask's bits. */
  logs: ButtonLog[] = Array.from({ length: 6 }, () => ({ count: 0, x: 0, y: 0 }));

  constructor(rows: number) {
    this.yRange = [0, CELL * rows - 1];
  }

  moveTo(x: number, y: number): void {
    this.x = Math.max(this.xRange[0], Math.min(x, this.xRange[1]));
    this.y = Math.max(this.yRange[0], Math.min(y, this.yRange[1]));
  }
}

/** The mouse behind INT 33h. The host's own pointer stands for it, so none is drawn in video RAM. */
export class Mouse {
  state = new MouseState(25);
  /** States that programs have saved, by the address of their buffer. */
  readonly saved = new Map<number, MouseState>();
  /** Whether a program has called the driver, so that the host should report its mouse. */
  inUse = false;
  /** How often a program has asked about the pointer or the buttons. */
  polls = 0;
  private readonly queue: PointerState[] = [];

  constructor(private readonly bios: Bios) {}

  get hasEvents(): boolean {
    return this.queue.length > 0;
  }

  get hasHandler(): boolean {
    return this.state.eventMask !== 0 && this.state.handler !== 0;
  }

  /** Where the driver has the pointer, in the host's terms. */
  get position(): PointerState {
    const { x, y, buttons } = this.state;
    return {
      row: Math.floor(y / CELL),
      column: Math.floor(x / (this.bios.display.columns === 40 ? 2 * CELL : CELL)),
      buttons,
    };
  }

  /** The report that `deliver` would hand over. */
  get next(): PointerState | undefined {
    return this.queue[0];
  }

  notePoll(): void {
    this.polls++;
    this.bios.pc.idle.poll(Poll.Mouse);
  }

  /** Takes a report from the host. It has no effect until `deliver`. */
  report(pointer: PointerState): void {
    const [beforeLast, last] = [this.queue.at(-2), this.queue.at(-1)];
    if (last?.buttons === pointer.buttons && beforeLast?.buttons === pointer.buttons) this.queue.pop();
    if (this.queue.length < MAX_QUEUED) this.queue.push(pointer);
  }

  /** Has the driver take the oldest report, by way of its interrupt. */
  deliver(): void {
    this.bios.pc.raiseIrq(Irq.Mouse);
  }

  *serveInterrupt(): Routine {
    const pointer = this.queue.shift();
    if (pointer === undefined) return;
    const { state } = this;
    const events = this.apply(pointer) & state.eventMask;
    if (events === 0 || state.handler === 0) return;
    const inputs = { ax: events, bx: state.buttons, cx: state.x, dx: state.y, si: state.mickeysX, di: state.mickeysY };
    yield* this.bios.services.callFar(state.handler, inputs);
  }

  /** Returns the events that the report amounts to. */
  private apply({ row, column, buttons }: PointerState): number {
    const { state } = this;
    const { x, y } = state;
    state.moveTo(column * (this.bios.display.columns === 40 ? 2 * CELL : CELL), row * CELL);
    state.mickeysX += state.x - x;
    state.mickeysY += 2 * (state.y - y);
    let events = state.x === x && state.y === y ? 0 : MOVED;
    for (let button = 0; button < 3; button++) {
      if (!((buttons ^ state.buttons) & (1 << button))) continue;
      const index = 2 * button + (buttons & (1 << button) ? 0 : 1);
      state.logs[index] = { count: state.logs[index].count + 1, x: state.x, y: state.y };
      events |= 2 << index;
    }
    state.buttons = buttons;
    return events;
  }
}
