import type { Bios } from '../../bios/bios.js';
import { irqVector } from '../../bios/exceptions.js';
import { hooks, hooksTimer } from '../../bios/polling.js';
import { SECOND } from '../../core/clock.js';
import { Irq } from '../../core/devices/pic.js';
import { Poll } from '../../core/idle.js';

/** In guest microseconds: when a program that polls without sleeping, or has its own handler, counts as ready. */
const POLLING_PATIENCE = 100_000;
const LISTENING_PATIENCE = 250_000;
const OVERHEARING_PATIENCE = 5 * SECOND;
const SYSTEM_VECTOR = 0x15;

/** Judges from outside whether a program wants a key. All times are the guest's, so the answer is repeatable. */
export class Readiness {
  private seenPolls = 0;
  private seenWork = 0;
  /** When the last key went in, when the polls for the next began, and when the latest was made. */
  private keyAt = 0;
  private firstPollAt: number | undefined;
  private lastPollAt = 0;
  private workAt = 0;
  private wasOverhearing = false;
  private asleepSince: number | undefined;

  constructor(private readonly bios: Bios) {}

  /** Whether the program is asleep, in a read or in a loop that asks for a key. */
  get isWaiting(): boolean {
    const { pc, keys } = this.bios;
    return pc.isAsleep && (pc.idle.polled & (Poll.Keyboard | Poll.BlockedOnKey)) !== 0 && keys.isEmpty;
  }

  get isBlocked(): boolean {
    return this.isWaiting && (this.bios.pc.idle.polled & Poll.BlockedOnKey) !== 0;
  }

  /** For how long it has kept asking for a key, awake or not. */
  get pollingTime(): number {
    return this.firstPollAt === undefined ? 0 : this.lastPollAt - this.firstPollAt;
  }

  get timeSinceKey(): number {
    return this.bios.pc.clock.now() - this.keyAt;
  }

  get timeSinceWork(): number {
    return this.bios.pc.clock.now() - this.workAt;
  }

  get hasKeyHandler(): boolean {
    return hooks(this.bios, irqVector(Irq.Keyboard));
  }

  get mayOverhear(): boolean {
    return this.hasKeyHandler || this.bios.services.isHooked(SYSTEM_VECTOR);
  }

  /** Whether it reads the keyboard by itself, so that there are no polls to see. */
  get isListening(): boolean {
    const { services, keys } = this.bios;
    if (this.firstPollAt !== undefined || !this.hasKeyHandler) return false;
    // Every DJGPP program has a handler in protected mode, which only looks for Ctrl-C and passes the key on.
    return services.isHooked(irqVector(Irq.Keyboard)) || (keys.isEmpty && this.timeSinceWork >= LISTENING_PATIENCE);
  }

  /** Whether a script's next key would be neither early nor lost. */
  get isReady(): boolean {
    if (this.isWaiting || this.pollingTime >= POLLING_PATIENCE) return true;
    return (this.isListening || this.isOverhearing) && this.timeSinceKey >= LISTENING_PATIENCE;
  }

  /**
   * Whether only a key can move it on. A program that has a timer handler, or may be counting its HLTs, gets a while.
   * One that watches the clock as well as the keys may only be pausing, so it gets far longer.
   */
  get isStuck(): boolean {
    if (!this.isWaiting || this.asleepSince === undefined || this.bios.pc.idle.guesser.isResting) return false;
    const { idle, clock } = this.bios.pc;
    const waited = clock.now() - this.asleepSince;
    if (this.isBlocked) return waited >= (this.hasTimer ? SECOND : 0);
    return waited >= (idle.polled & Poll.Time ? 600 : this.isTimeless ? 0.5 : 5) * SECOND;
  }

  /** Whether it is waiting, and has no way to tell that time passes. */
  get isTimeless(): boolean {
    const { idle } = this.bios.pc;
    return this.isWaiting && idle.dozing && !idle.guesser.isResting && !(idle.polled & Poll.Time) && !this.hasTimer;
  }

  /**
   * Whether it has stopped asking, and seems to rely on a handler: QuickBASIC's SLEEP has one for INT 9, and Invaders
   * for the BIOS's call with each scan code. Many a busy program has such a handler too, so the first key takes long.
   */
  private get isOverhearing(): boolean {
    const { keys, pc, display } = this.bios;
    const patience = this.wasOverhearing ? LISTENING_PATIENCE : OVERHEARING_PATIENCE;
    // A game's title screen is never still.
    const workAt = display.pixels ? 0 : this.workAt;
    // Nor does a game always empty the buffer.
    const isTaking = keys.isEmpty || display.pixels !== undefined;
    return pc.clock.now() - Math.max(this.lastPollAt, workAt) >= patience && isTaking && this.mayOverhear;
  }

  private get hasTimer(): boolean {
    return hooksTimer(this.bios);
  }

  noteKey(): void {
    this.keyAt = this.bios.pc.clock.now();
    this.firstPollAt = this.asleepSince = undefined;
    this.seenPolls = this.bios.pc.idle.keyboardPolls;
    this.bios.pc.idle.noteInput();
  }

  /** Call after each slice. */
  update(): void {
    const { pc, keys } = this.bios;
    const { idle } = pc;
    const now = pc.clock.now();
    if (idle.work !== this.seenWork) this.workAt = now;
    if (idle.work !== this.seenWork || (pc.isAsleep && !this.isWaiting)) this.asleepSince = undefined;
    if (this.isWaiting) this.asleepSince ??= now;
    if (idle.keyboardPolls !== this.seenPolls && keys.isEmpty && pc.keyboard.isDrained) {
      this.firstPollAt ??= now;
      this.lastPollAt = now;
    }
    const asks = this.isWaiting || this.pollingTime >= POLLING_PATIENCE;
    this.wasOverhearing = !asks && (this.wasOverhearing || this.isOverhearing);
    this.seenPolls = idle.keyboardPolls;
    this.seenWork = idle.work;
  }
}
