import { Control } from '../../bios/video/display.js';
import { SECOND } from '../../core/clock.js';
import type { InputPipe } from '../../dos/console/input-pipe.js';
import type { Dos } from '../../dos/dos.js';
import { Fingers } from './fingers.js';
import type { ScriptStep } from './key-script.js';
import { characterKey, type Key } from './keys.js';
import { Readiness } from './readiness.js';

/** A key from a real keyboard. Most terminals report only taps. */
export interface KeyEvent {
  readonly key: Key;
  readonly action: 'tap' | 'down' | 'up';
}

// In guest microseconds.
/** How long a tapped key stays down, unless the program is ready for the next sooner. */
const HOLD_TIME = 50_000;
/** How long a program that polls without sleeping, or that has its own handler, takes to count as ready. */
const POLLING_PATIENCE = 100_000;
const LISTENING_PATIENCE = 250_000;
/** Keys closer together than this are being pasted, not typed. */
const PASTE_INTERVAL = 15_000;

/** A queue that does not move its contents for each item taken, since a paste may be long. */
class Queue<T> {
  private items: T[] = [];
  private head = 0;

  get first(): T | undefined {
    return this.items[this.head];
  }

  get all(): T[] {
    return this.items.slice(this.head);
  }

  add(item: T): void {
    this.items.push(item);
  }

  drop(): void {
    if (++this.head < this.items.length) return;
    this.items = [];
    this.head = 0;
  }
}

/** Feeds the keyboard from a user, a script and a pipe, in that order, each key when the program is ready for it. */
export class Typist {
  readonly readiness: Readiness;
  private readonly fingers: Fingers;
  private readonly live = new Queue<KeyEvent>();
  private script = new Queue<ScriptStep>();
  private heldKey: Key | undefined;
  private sleepUntil: number | undefined;
  private afterReturn = false;

  constructor(
    private readonly dos: Dos,
    private readonly pipe: InputPipe | undefined,
    private readonly screenShows: (text: string) => boolean,
  ) {
    this.readiness = new Readiness(dos.bios);
    this.fingers = new Fingers(dos.pc.keyboard, dos.codepage);
  }

  /** The text that the script is waiting for. */
  get awaitedText(): string | undefined {
    const step = this.script.first;
    return step && 'wait' in step ? step.wait : undefined;
  }

  get remainingSteps(): readonly ScriptStep[] {
    return this.script.all;
  }

  get isDone(): boolean {
    return this.script.first === undefined;
  }

  /** Whether all has been typed, and the program has dealt with it. */
  get isSettled(): boolean {
    return this.isDone && this.isQuiet && (this.isReady || this.readiness.timeSinceKey > SECOND);
  }

  /** Whether all has been typed, and the program is asking for more. */
  get isAwaited(): boolean {
    return this.isDone && this.isQuiet && this.isReady;
  }

  /** Whether the program needs a key, and there is none to give. */
  get isStarved(): boolean {
    if (!this.isQuiet || !this.readiness.isStuck || this.dos.bios.mouse.hasEvents) return false;
    if (this.isDone) return !this.wantsFromPipe;
    return this.awaitedText !== undefined && !this.screenShows(this.awaitedText);
  }

  addScript(steps: readonly ScriptStep[]): void {
    for (const step of steps) this.script.add(step);
  }

  dropScript(): void {
    this.script = new Queue();
    this.sleepUntil = undefined;
  }

  addLive(event: KeyEvent): void {
    this.live.add(event);
  }

  /** Taps a key at once, whatever is queued. */
  interrupt(key: Key): void {
    this.fingers.press(key);
    this.fingers.release(key);
    this.readiness.noteKey();
  }

  /** Call between slices. Returns true if guest time must stand still until the pipe has an answer. */
  update(): boolean {
    const { pc, bios } = this.dos;
    this.readiness.update();
    if (bios.mouse.hasEvents && (pc.isAsleep || this.readiness.timeSinceKey > HOLD_TIME)) {
      bios.mouse.deliver();
      this.readiness.noteKey();
    }
    if (!pc.keyboard.isDrained) return false;
    if (this.heldKey) this.releaseWhenDue(this.heldKey);
    else if (this.live.first) this.typeLive(this.live.first);
    else if (this.script.first) this.followScript();
    else if (this.pipe && this.wantsFromPipe) return this.typeFromPipe(this.pipe);
    return false;
  }

  private get isQuiet(): boolean {
    return this.heldKey === undefined && this.live.first === undefined && this.dos.pc.keyboard.isDrained;
  }

  private get isReady(): boolean {
    const { readiness } = this;
    if (readiness.isWaiting || readiness.pollingTime >= POLLING_PATIENCE) return true;
    return readiness.isListening && readiness.timeSinceKey >= LISTENING_PATIENCE;
  }

  /** A pipe may be a filter's data, so a program that also reads it as a file has to block before it gets a key. */
  private get wantsFromPipe(): boolean {
    const { pipe, readiness } = this;
    if (pipe === undefined || pipe.isExhausted) return false;
    if (pipe.usedAsFile) return readiness.isBlocked;
    return readiness.isWaiting || Math.min(readiness.pollingTime, readiness.timeSinceWork) >= SECOND;
  }

  private tap(key: Key): void {
    this.fingers.press(key);
    this.readiness.noteKey();
    this.heldKey = key;
    this.dos.pc.wakeAt(this.dos.pc.clock.now() + HOLD_TIME);
  }

  private releaseWhenDue(key: Key): void {
    const { readiness } = this;
    const hurried = this.live.first !== undefined && readiness.timeSinceKey >= PASTE_INTERVAL;
    if (!readiness.isWaiting && !hurried && readiness.timeSinceKey < HOLD_TIME) return;
    this.fingers.release(key);
    this.heldKey = undefined;
  }

  private typeLive({ key, action }: KeyEvent): void {
    const { readiness, dos } = this;
    const due = readiness.isWaiting || (readiness.timeSinceKey >= PASTE_INTERVAL && !dos.bios.keys.isFull);
    if (action === 'up') this.fingers.release(key);
    else if (!due) return;
    else if (action === 'tap') this.tap(key);
    else {
      this.fingers.press(key);
      readiness.noteKey();
    }
    this.live.drop();
    if (this.live.first) dos.pc.wakeAt(dos.pc.clock.now() + PASTE_INTERVAL + 1);
  }

  private followScript(): void {
    for (
      let step = this.script.first;
      step && this.heldKey === undefined && this.perform(step);
      step = this.script.first
    )
      this.script.drop();
  }

  /** Returns whether the step is done. */
  private perform(step: ScriptStep): boolean {
    const { pc } = this.dos;
    if ('wait' in step) return this.screenShows(step.wait);
    if ('key' in step) {
      if (this.isReady) this.tap(step.key);
      return this.heldKey !== undefined;
    }
    this.sleepUntil ??= pc.clock.now() + 1000 * step.sleep;
    if (pc.clock.now() < this.sleepUntil) pc.wakeAt(this.sleepUntil);
    else this.sleepUntil = undefined;
    return this.sleepUntil === undefined;
  }

  private typeFromPipe(pipe: InputPipe): boolean {
    const { host, codepage } = this.dos;
    if (this.afterReturn && pipe.peek() === Control.LineFeed) {
      pipe.take(1);
      this.afterReturn = false;
    }
    const byte = pipe.take(1).at(0);
    if (byte === undefined) {
      pipe.request();
      return !pipe.ended && (host.holdsForInput() || (this.dos.pc.clock.isRepeatable && this.readiness.isBlocked));
    }
    this.afterReturn = byte === Control.Return;
    this.tap(characterKey(codepage.decode(String.fromCharCode(byte))));
    return false;
  }
}
