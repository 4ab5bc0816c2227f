import type { Bios } from '../../bios/bios.js';
import { SECOND } from '../../core/clock.js';
import { isShiftKey, isText, type Key } from './keys.js';
import type { Readiness } from './readiness.js';

// In guest microseconds.
/** More than two timer ticks, which is how often the slowest of games looks at its controls. */
const FRAME = 120_000;
/** More than one tick. */
const SHORT_FRAME = 60_000;
/** How long a program that has been reading the shift flags while it waits may take to read them again. */
const WATCHING = 500_000;
/** The lead that a modifier gets when nothing shows that the program cares. */
const BLIND_LEAD = { text: 2000, command: 15_000 };
/** When to stop waiting for a program that does not come back for more, with and without a key waiting its turn. */
const PATIENCE = { hurried: 500_000, leisurely: SECOND };

/** This many looks for a key make sure that the program's loop has gone all the way round. */
const ROUND = 2;

function isChord(key: Key): boolean {
  return key.modifiers !== 0 && !isText(key);
}

/**
 * Says when Shift, Ctrl and Alt may change, and when a key may follow. The BIOS does not keep the shift flags with a
 * key. So FreeDOS EDIT reads them before it looks for a key, and ZZT after it has taken one, and both rely on a person
 * being slow. Waiting only as long as the program needs keeps capitals quick.
 */
export class ShiftTiming {
  /** The latest change of the modifiers. `checks` and `looks` are noted once the program can see it. */
  private change: { at: number; checks?: number; looks?: number; hasSlept?: boolean } | undefined;
  private key: Key | undefined;
  private takenAt: number | undefined;
  private seenLooks = 0;
  private watchesUntil: number | undefined;

  constructor(
    private readonly bios: Bios,
    private readonly readiness: Readiness,
  ) {}

  /** Whether a key may go down together with its modifiers. */
  get needsNoLead(): boolean {
    return this.readiness.isBlocked && this.now >= (this.watchesUntil ?? 0);
  }

  /** Whether the program has had time to see the modifiers that the latest key has left behind. */
  get isSettled(): boolean {
    return this.key === undefined || this.isSeenFor(this.key);
  }

  noteChange(): void {
    this.change = { at: this.now };
    this.bios.pc.idle.noteInput();
  }

  noteKey(key: Key): void {
    const { idle } = this.bios.pc;
    this.key = key;
    this.takenAt = this.change = undefined;
    idle.checksAtKey = idle.keyChecks;
    if (isShiftKey(key)) this.noteChange();
  }

  /** Call after each slice. */
  update(): void {
    const { pc, keys } = this.bios;
    const { idle } = pc;
    // A program that has only begun to wait may not have got to its first look.
    if (idle.keyChecks > 0) this.watchesUntil ??= this.now + FRAME;
    if (idle.shiftLooks !== this.seenLooks && idle.checksAtLook >= idle.checksAtKey + ROUND)
      this.watchesUntil = this.now + WATCHING;
    this.seenLooks = idle.shiftLooks;
    if (this.key !== undefined && pc.keyboard.isDrained && keys.isEmpty) this.takenAt ??= this.now;
    if (this.change === undefined || !pc.keyboard.isDrained) return;
    this.change.checks ??= idle.keyChecks;
    this.change.looks ??= idle.shiftLooks;
    this.change.hasSlept ||= this.readiness.isWaiting;
  }

  /** Whether the program knows of the latest change, as far as it matters to this key. */
  isSeenFor(key: Key): boolean {
    const { change, now } = this;
    if (change === undefined) return true;
    if (change.checks === undefined) return false;
    const { idle } = this.bios.pc;
    if (idle.shiftLooks !== change.looks) return true;
    const hasGoneRound = change.hasSlept || idle.keyChecks - change.checks > ROUND;
    const kind = isText(key) && !(this.key && isChord(this.key)) ? 'text' : 'command';
    if (now < (this.watchesUntil ?? 0)) return kind === 'text' ? hasGoneRound : this.readiness.isTimeless;
    return hasGoneRound || now - change.at >= BLIND_LEAD[kind];
  }

  /** Whether the program has done with the latest key. `next` is one that a person has already typed. */
  mayChange(next: Key | undefined): boolean {
    const { key, takenAt, readiness } = this;
    if (key === undefined || readiness.isBlocked || readiness.isTimeless) return true;
    if (isText(key) && next !== undefined && isText(next)) return true;
    const { idle, clock } = this.bios.pc;
    const checks = idle.keyChecks - idle.checksAtKey;
    const hasComeBack = readiness.isWaiting || checks >= ROUND || (checks === 0 && readiness.mayOverhear);
    // Guest time shows in snapshots, as Volkov Commander's blinking clock does, so a repeatable run spends no more.
    const isDone = readiness.isWaiting || readiness.timeSinceKey >= SHORT_FRAME;
    if (clock.isRepeatable && hasComeBack && isDone && idle.checksAtLook > idle.checksAtKey) return true;
    const lingers = isChord(key) || (next && isChord(next) && idle.shiftLooks > 0) ? FRAME : 0;
    if (takenAt !== undefined && hasComeBack && this.now - takenAt >= lingers) return true;
    return readiness.timeSinceKey >= (next === undefined ? PATIENCE.leisurely : PATIENCE.hurried);
  }

  private get now(): number {
    return this.bios.pc.clock.now();
  }
}
