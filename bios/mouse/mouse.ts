import { Irq } from '../../core/devices/pic.js';
import { Poll } from '../../core/idle.js';
import type { Bios } from '../bios.js';
import { modifiersOf } from '../keyboard/interrupt.js';
import type { Routine } from '../services.js';
import { arrow, type Shape } from './shape.js';
import {
  CELL,
  freshState,
  type MouseState,
  placement,
  type Range,
  SCREEN_WIDTH,
  type VideoMode,
  within,
} from './state.js';

/** Bits of a handler's mask. In an alternate handler's, the keys take the place of the middle button. */
export const enum MouseEvent {
  Moved = 0x01,
  LeftDown = 0x02,
  OfTwoButtons = 0x1f,
  Shift = 0x20,
  Ctrl = 0x40,
  Alt = 0x80,
  Keys = 0xe0,
}

const BOTH_BUTTONS = 3;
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

/**
 * The mouse behind INT 33h. Nothing is drawn in video RAM: in text modes the host's own pointer stands for it, and in
 * graphics modes `pointer` is laid over the picture.
 */
export class Mouse {
  /** Whether a program has called the driver, so that the host should report its mouse. */
  inUse = false;
  isEnabled = true;
  buttons = 0;
  /** How often a program has asked about the pointer or the buttons. */
  polls = 0;
  private current: MouseState | undefined;
  private readonly queue: PointerState[] = [];

  constructor(private readonly bios: Bios) {}

  /** A driver watches INT 10h, and begins each new mode with the pointer in the middle and free. */
  get state(): MouseState {
    this.current ??= freshState(this.screen);
    if (this.current.mode !== this.bios.data.videoMode) Object.assign(this.current, placement(this.screen));
    return this.current;
  }

  set state(state: MouseState) {
    this.current = state;
  }

  get screen(): VideoMode {
    const { display, data } = this.bios;
    return { mode: data.videoMode, height: display.pixels?.height ?? CELL * display.rows, isText: !display.pixels };
  }

  /** The position as programs get it: that of the cell or pixel which the pointer is in. */
  get place(): { x: number; y: number } {
    const { x, y } = this.state;
    const { pixels } = this.bios.display;
    if (pixels) return { x: x & -(SCREEN_WIDTH / pixels.width), y };
    return { x: x & -this.cellSize.width, y: y & -CELL };
  }

  /** Where the driver has the pointer, in the host's terms. */
  get position(): PointerState {
    const { x, y } = this.state;
    const { width, height } = this.cellSize;
    const { pixels } = this.bios.display;
    const cell = { row: Math.floor(y / height), column: Math.floor(x / width), buttons: this.buttons };
    return pixels ? { ...cell, x: Math.floor((x * pixels.width) / SCREEN_WIDTH), y } : cell;
  }

  /** What to draw in a graphics mode, if the pointer shows. */
  get pointer(): (Shape & { x: number; y: number }) | undefined {
    if (this.current === undefined || !this.isEnabled) return undefined;
    const { state, place } = this;
    const { exclusion } = state;
    const isExcluded =
      exclusion && within(place.x, exclusion.x) === place.x && within(place.y, exclusion.y) === place.y;
    if (state.hidden > 0 || isExcluded) return undefined;
    state.shape ??= arrow();
    return { ...state.shape, ...place };
  }

  /** Where a light pen would be, while both buttons stand for its switch. */
  get lightPen(): PointerState | undefined {
    return this.buttons === BOTH_BUTTONS && this.state.isLightPen ? this.position : undefined;
  }

  get hasEvents(): boolean {
    return this.queue.length > 0;
  }

  get hasHandler(): boolean {
    return this.current !== undefined && this.current.handler.mask !== 0 && this.current.handler.address !== 0;
  }

  /** The report that `deliver` would hand over. */
  get next(): PointerState | undefined {
    return this.queue[0];
  }

  reset(): void {
    this.current = freshState(this.screen);
    this.isEnabled = true;
  }

  moveTo(x: number, y: number): void {
    const { state } = this;
    state.x = within(x, state.xRange);
    state.y = within(y, state.yRange);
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
    if (pointer === undefined || !this.isEnabled) return;
    const { state } = this;
    const happened = this.apply(pointer);
    const { shift, ctrl, alt } = modifiersOf(this.bios.data.keyFlags);
    const keys = (shift ? MouseEvent.Shift : 0) | (ctrl ? MouseEvent.Ctrl : 0) | (alt ? MouseEvent.Alt : 0);
    const alternate = state.alternates.find(
      ({ mask }) => (mask & MouseEvent.Keys) === keys && mask & happened & MouseEvent.OfTwoButtons,
    );
    const { address, mask } = alternate ?? state.handler;
    const events = alternate ? (happened & mask & MouseEvent.OfTwoButtons) | keys : happened & mask;
    if (events === 0 || address === 0) return;
    const { x, y } = this.place;
    const inputs = { ax: events, bx: this.buttons, cx: x, dx: y, si: state.mickeysX, di: state.mickeysY };
    yield* this.bios.services.callFar(address, inputs);
  }

  private get cellSize(): { width: number; height: number } {
    const { columns, rows, pixels } = this.bios.display;
    return { width: columns === 40 ? 2 * CELL : CELL, height: pixels ? Math.floor(pixels.height / rows) : CELL };
  }

  /** Returns the events that the report amounts to. */
  private apply(pointer: PointerState): number {
    const { state } = this;
    const { x, y } = state;
    this.moveTo(...this.locate(pointer));
    state.mickeysX += Math.round(((state.x - x) * state.ratio[0]) / CELL);
    state.mickeysY += Math.round(((state.y - y) * state.ratio[1]) / CELL);
    let events = state.x === x && state.y === y ? 0 : MouseEvent.Moved;
    for (let button = 0; button < 3; button++) {
      if (!((pointer.buttons ^ this.buttons) & (1 << button))) continue;
      const index = 2 * button + (pointer.buttons & (1 << button) ? 0 : 1);
      state.logs[index] = { count: state.logs[index].count + 1, ...this.place };
      events |= MouseEvent.LeftDown << index;
    }
    this.buttons = pointer.buttons;
    return events;
  }

  private locate({ row, column, x, y }: PointerState): [number, number] {
    const { width, height } = this.cellSize;
    const { pixels } = this.bios.display;
    if (pixels === undefined)
      return x === undefined || y === undefined ? [column * width, row * height] : [x & -width, y & -height];
    const { xRange, yRange, wasShown } = this.state;
    // A game that draws its own pointer may count in its pixels, or in fractions of them, from edge to edge.
    const spanOf = ([least, most]: Range, usual: number, own: number): number =>
      !wasShown && least === 0 && (most >= usual || most === own - 1) ? most + 1 : usual;
    const across = x === undefined ? ((column + 0.5) * width) / SCREEN_WIDTH : x / pixels.width;
    const down = (y ?? (row + 0.5) * height) / pixels.height;
    return [
      Math.round(across * spanOf(xRange, SCREEN_WIDTH, pixels.width)),
      Math.round(down * spanOf(yRange, pixels.height, pixels.height)),
    ];
  }
}
