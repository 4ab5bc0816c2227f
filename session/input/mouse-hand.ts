import type { Bios } from '../../bios/bios.js';
import type { PointerState } from '../../bios/mouse/mouse.js';
import { type Alarm, SECOND } from '../../core/clock.js';
import { UsageError } from '../failures.js';
import type { Screen } from '../screen.js';
import type { Gesture, Place } from './key-script.js';
import type { Readiness } from './readiness.js';

// In guest microseconds.
/** Between reports of motion, unless the program sleeps sooner. */
const MOTION_INTERVAL = 10_000;
/** How long buttons stay as they are: over a timer tick, and up to a limit for a program that is slow to poll. */
const DWELL = { least: 60_000, most: 500_000 };
/** Programs take clicks on one place for a double click if they are up to about half a second apart. */
const SEPARATE_CLICKS = 700_000;
/** When a program that asks about the mouse but not for keys counts as ready. */
const POLLING_PATIENCE = 100_000;

const enum Button {
  Left = 1,
  Right = 2,
}

/** What the buttons do once the pointer has arrived. */
const PRESSES = {
  click: [Button.Left, 0],
  rightclick: [Button.Right, 0],
  doubleclick: [Button.Left, 0, Button.Left, 0],
};

/** Where the middle of some text is. It may run on from one row to the next. */
function find(screen: Screen, text: string): PointerState | undefined {
  const start = screen.lines().join('').indexOf(text);
  if (start < 0) return undefined;
  const middle = start + ((text.length - 1) >> 1);
  return { row: Math.floor(middle / screen.columns), column: middle % screen.columns, buttons: 0 };
}

function locate(screen: Screen, place: Place): PointerState | undefined {
  if ('text' in place) return find(screen, place.text);
  if ('x' in place) return { row: 0, column: 0, ...place, buttons: 0 };
  if (place.row < screen.rows && place.column < screen.columns) return { ...place, buttons: 0 };
  const size = `${screen.rows} rows by ${screen.columns} columns, which count from 0`;
  throw new UsageError(`keys: the mouse cannot go to ${place.row},${place.column} on a screen of ${size}`);
}

function isSamePlace(a: PointerState, b: PointerState): boolean {
  return a.row === b.row && a.column === b.column && a.x === b.x && a.y === b.y;
}

/** A program may begin a drag only when the pointer first moves, so it stops once on the way. */
function dragPath(from: PointerState, to: PointerState): PointerState[] {
  const halfway = (a = 0, b = 0): number => Math.round((a + b) / 2);
  const isInPixels = from.x !== undefined && to.x !== undefined;
  const cell = { row: halfway(from.row, to.row), column: halfway(from.column, to.column) };
  const between = isInPixels ? { ...cell, x: halfway(from.x, to.x), y: halfway(from.y, to.y) } : cell;
  const stops = isInPixels || (from.x ?? to.x) === undefined ? [from, between, to] : [from, to];
  return [from, ...stops.map((stop) => ({ ...stop, buttons: Button.Left })), to];
}

/** Hands the mouse driver its reports no faster than the program can follow, and makes the gestures of key scripts. */
export class MouseHand {
  private readonly alarm: Alarm;
  /** What is left of a gesture. */
  private path: PointerState[] = [];
  private isScripted = false;
  /** The latest report, when it was made, and the driver's count of polls then. */
  private last = { pointer: undefined as PointerState | undefined, at: -SECOND, polls: 0, dwells: false };
  private isPolled = false;
  private clickedAt = -SECOND;

  constructor(
    private readonly bios: Bios,
    private readonly readiness: Readiness,
    private readonly beforePress: () => void,
  ) {
    this.alarm = bios.pc.clock.alarm(() => {});
  }

  get isAtRest(): boolean {
    return !this.isScripted || (this.path.length === 0 && this.isDue);
  }

  /** Whether a program that may never ask for a key is attending to the mouse. */
  get isAttendedTo(): boolean {
    const { readiness } = this;
    const { mouse, pc } = this.bios;
    if (readiness.timeSinceKey < POLLING_PATIENCE) return false;
    if (mouse.polls > this.last.polls + 1) return pc.isAsleep || readiness.timeSinceWork >= POLLING_PATIENCE;
    return mouse.hasHandler && (pc.isAsleep || readiness.timeSinceWork >= SECOND);
  }

  /** As `isAttendedTo`, but only once a script has used the mouse. */
  get isAwaited(): boolean {
    return this.isScripted && this.isAttendedTo;
  }

  /** The text that a gesture needs and the screen does not show. */
  missingText({ places }: Gesture, screen: Screen): string | undefined {
    return places.flatMap((place) => ('text' in place && !find(screen, place.text) ? [place.text] : []))[0];
  }

  /** Returns false if it is too early. */
  begin({ gesture, places }: Gesture, screen: Screen): boolean {
    const stops = places.map((place) => locate(screen, place));
    if (!stops.every((stop) => stop !== undefined)) return false;
    const { pointer } = this.last;
    const to = stops[stops.length - 1];
    const from = stops.length === 1 && gesture === 'drag' ? (pointer ?? this.bios.mouse.position) : stops[0];
    const separate = this.clickedAt + SEPARATE_CLICKS;
    if (gesture !== 'move' && pointer && isSamePlace(pointer, from) && this.now < separate) {
      this.alarm.set(separate);
      return false;
    }
    if (gesture === 'drag') this.follow(dragPath({ ...from, buttons: 0 }, to));
    else if (gesture === 'move') this.follow([{ ...to, buttons: pointer?.buttons ?? 0 }]);
    else this.follow([0, ...PRESSES[gesture]].map((buttons) => ({ ...to, buttons })));
    return true;
  }

  follow(path: PointerState[]): void {
    this.isScripted = true;
    this.path.push(...path);
    this.update();
  }

  /** Call between slices. */
  update(): void {
    const { mouse } = this.bios;
    if (this.path.length === 0 && !mouse.hasEvents) return;
    if (!this.isDue) {
      this.alarm.set(Math.min(this.alarm.due, this.now + MOTION_INTERVAL));
      return;
    }
    const scripted = this.path.shift();
    if (scripted) mouse.report(scripted);
    const pointer = mouse.next;
    const isClick = pointer?.buttons !== (this.last.pointer?.buttons ?? 0);
    if (isClick) {
      this.beforePress();
      this.clickedAt = this.now;
    }
    this.isPolled = mouse.polls !== this.last.polls;
    this.last = { pointer, at: this.now, polls: mouse.polls, dwells: isClick || scripted !== undefined };
    mouse.deliver();
    this.readiness.noteKey();
    this.alarm.set(this.now + (this.last.dwells ? DWELL.least : MOTION_INTERVAL));
  }

  /** Whether the program has had time to see the latest report. */
  private get isDue(): boolean {
    const { mouse, pc } = this.bios;
    const { at, polls, dwells } = this.last;
    const waited = this.now - at;
    if (!dwells) return pc.isAsleep || waited >= MOTION_INTERVAL;
    return waited >= (this.isPolled && mouse.polls <= polls + 1 ? DWELL.most : DWELL.least);
  }

  private get now(): number {
    return this.bios.pc.clock.now();
  }
}
