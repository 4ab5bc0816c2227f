import type { Bios } from '../../bios/bios.js';
import type { Alarm } from '../../core/clock.js';
import type { Codepage } from '../../dos/codepage.js';
import { Fingers } from './fingers.js';
import { isShiftKey, isText, type Key, type KeyEvent } from './keys.js';
import type { Readiness } from './readiness.js';
import { Selection } from './selection.js';
import { ShiftTiming } from './shift-timing.js';

// In guest microseconds.
/** How long a tapped key stays down, unless the program is ready for the next sooner. */
const HOLD_TIME = 50_000;
/** Keys closer together than this are being pasted, not typed. */
export const PASTE_INTERVAL = 15_000;
/** How often to look whether the program has seen a modifier, and whether it has done with one. */
const RECHECK = { lead: 1000, trail: 10_000 };

/** Presses one key at a time as a person does: the modifiers, then the key, and later lets go in the other order. */
export class KeyPresser {
  private readonly fingers: Fingers;
  private readonly shifts: ShiftTiming;
  private readonly selection: Selection;
  private readonly alarm: Alarm;
  /** What is waiting for the modifiers to be right, the tapped key that is down, and a key that a person holds. */
  private coming: KeyEvent | undefined;
  private tapped: Key | undefined;
  private held: Key | undefined;

  constructor(
    private readonly bios: Bios,
    codepage: Codepage,
    private readonly readiness: Readiness,
    private readonly beforePress: () => void,
  ) {
    this.fingers = new Fingers(bios.pc.keyboard, codepage);
    this.shifts = new ShiftTiming(bios, readiness);
    this.selection = new Selection(bios);
    this.alarm = bios.pc.clock.alarm(() => {});
  }

  /** Whether it can begin on another key, though modifiers may still be down. */
  get isFree(): boolean {
    return this.coming === undefined && this.tapped === undefined;
  }

  /** Whether nothing is left to do but, at most, to end a selection, and the program knows it. */
  get isAtRest(): boolean {
    if (!this.isFree || !this.bios.pc.keyboard.isDrained || !this.shifts.isSettled) return false;
    return !this.isLingering || (this.selection.until !== undefined && this.shifts.mayChange(undefined));
  }

  /** The modifiers that are being held for their own sake. */
  get heldModifiers(): number {
    return this.fingers.held;
  }

  /** Whether modifiers are down only for the sake of a key that has come up. */
  get isLingering(): boolean {
    return this.fingers.down !== this.fingers.held && this.held === undefined;
  }

  /** Returns whether a script may go on to a key, or without one to the mouse. If not, it makes way for that. */
  makeWayFor(key: Key | undefined): boolean {
    if (key?.modifiers !== this.fingers.down) this.selection.end();
    if (!this.isLingering || this.selection.until !== undefined) return true;
    this.liftWhenDue(undefined);
    return false;
  }

  /** A click is no part of a selection. */
  endSelection(): void {
    this.selection.end();
  }

  begin(event: KeyEvent): void {
    this.coming = event;
    this.proceed(event);
  }

  /** Taps a key at once, whatever is under way. */
  interrupt(key: Key): void {
    const { fingers } = this;
    this.press(key);
    fingers.release(key);
    fingers.setModifiers(fingers.held);
  }

  /**
   * Call between slices. `next` is a key that a person has already typed. Returns whether the keyboard is free for
   * another key now.
   */
  update(next: Key | undefined): boolean {
    const { keyboard } = this.bios.pc;
    this.shifts.update();
    if (!keyboard.isDrained) return false;
    if (this.coming) this.proceed(this.coming);
    else if (this.tapped) this.releaseWhenDue(this.tapped, next);
    else this.liftWhenDue(next);
    return this.isFree && keyboard.isDrained;
  }

  private proceed({ key, action }: KeyEvent): void {
    const mayGo = action === 'up' ? this.mayRelease(key) : this.prepare(key);
    if (!mayGo) {
      this.recheckIn(RECHECK.lead);
      return;
    }
    this.coming = undefined;
    if (action === 'up') this.release(key);
    else this.press(key);
    if (action === 'down' && !isShiftKey(key)) this.held = key;
    if (action !== 'tap') return;
    this.tapped = key;
    this.bios.pc.wakeAt(this.bios.pc.clock.now() + HOLD_TIME);
  }

  /** Brings the modifiers to what a key needs. Returns whether it may go down. */
  private prepare(key: Key): boolean {
    const { fingers, shifts } = this;
    if (isShiftKey(key)) return true;
    if (fingers.down === key.modifiers) return shifts.isSeenFor(key);
    if (!shifts.mayChange(key)) return false;
    this.selection.noteReach(key);
    return shifts.needsNoLead || this.changeModifiers(key.modifiers);
  }

  /** A program with a handler of its own may be a game that fires while Ctrl is down, so it is never kept waiting. */
  private mayRelease(key: Key): boolean {
    const { shifts, readiness } = this;
    return !isShiftKey(key) || readiness.hasKeyHandler || (shifts.isSeenFor(key) && shifts.mayChange(key));
  }

  private changeModifiers(modifiers: number): false {
    this.fingers.setModifiers(modifiers);
    this.shifts.noteChange();
    this.recheckIn(RECHECK.lead);
    return false;
  }

  private press(key: Key): void {
    this.beforePress();
    this.fingers.press(key);
    this.readiness.noteKey();
    this.shifts.noteKey(key);
    this.selection.noteKey(key);
  }

  private release(key: Key): void {
    this.fingers.release(key);
    if (isShiftKey(key)) this.shifts.noteChange();
    if (key.code === this.held?.code) this.held = undefined;
  }

  private releaseWhenDue(key: Key, next: Key | undefined): void {
    const { readiness } = this;
    const hurried = next !== undefined && readiness.timeSinceKey >= PASTE_INTERVAL;
    if (!readiness.isWaiting && !hurried && readiness.timeSinceKey < HOLD_TIME) return;
    if (isShiftKey(key) && !this.shifts.isSeenFor(key)) {
      this.recheckIn(RECHECK.lead);
      return;
    }
    this.release(key);
    this.tapped = undefined;
    this.liftWhenDue(next);
  }

  /** A key that repeats, or a run of capitals, keeps its modifiers down. */
  private liftWhenDue(next: Key | undefined): void {
    const { fingers } = this;
    if (!this.isLingering || next?.modifiers === fingers.down) return;
    if (next !== undefined) this.selection.end();
    const { until } = this.selection;
    if (!this.shifts.mayChange(next)) this.recheckIn(next !== undefined && isText(next) ? RECHECK.lead : RECHECK.trail);
    else if (until === undefined) this.changeModifiers(fingers.held);
    else this.alarm.set(until);
  }

  private recheckIn(delay: number): void {
    this.alarm.set(Math.min(this.alarm.due, this.bios.pc.clock.now() + delay));
  }
}
