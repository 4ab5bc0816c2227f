/** How much a loop that never comes back to the same state looks like waiting. */
import { SECOND } from '../clock.js';
import type { Loop } from './audit.js';
import { Poll } from './poll.js';

/** What a program does besides polling. These share a word with the bits of `Poll`. */
export const enum Sign {
  Polls = 0xff,
  /** It writes text, calls the video BIOS, or waits for the beam as programs do before they write to a CGA. */
  Draws = 0x100,
  ReadsTimer = 0x200,
  /** It reads the timer in a loop that does nothing else. */
  Delays = 0x400,
  /** Much of its time goes in sleeps or delays of its own, which it may be counting. */
  IsPaced = 0x800,
}

/**
 * In microseconds: how long a program has to poll and do nothing else. Slowing a calculation is far worse than
 * keeping a core busy, so weak evidence has to last longer than any delay loop or calibration.
 */
export const PATIENCE = { familiar: 40_000, strong: 200_000, weak: 2 * SECOND, endless: Number.POSITIVE_INFINITY };

/** How many variables may keep changing in an idle loop, by what else speaks for its being one. */
const MAX_CHANGES = { interactive: 48, attentive: 4, tight: 3, other: 2 };
/** In clocks. A round as short as this does little but ask. */
const TIGHT_ROUND = 300;

export function signOfPort(port: number): number {
  const isTimer = (port >= 0x40 && port <= 0x42) || port === 0x71;
  const isVideoStatus = port === 0x3da || port === 0x3ba;
  return isTimer ? Sign.ReadsTimer : isVideoStatus ? Sign.Draws : 0;
}

export function weigh({ changes, round }: Loop, signs: number): keyof typeof PATIENCE {
  // It is as good as proved: TNCalc redraws its clock, and DWED sleeps 250 microseconds at a time.
  if (changes === 0) return 'strong';
  // A loop that counts and asks only for the time is a calibration or a benchmark.
  if (!(signs & (Poll.Keyboard | Poll.Mouse))) return 'endless';
  // A game may count its sleeps, unless it reads the time that has really passed, as vitetris does.
  if (signs & Sign.IsPaced && (signs & (Sign.ReadsTimer | Sign.Delays)) !== Sign.ReadsTimer) return 'endless';
  // A calculation looks for Esc, but not at the mouse. FreeDOS EDIT and Pico do, and turn queues and counters over.
  if (signs & (Poll.Mouse | Sign.IsPaced)) return changes <= MAX_CHANGES.interactive ? 'strong' : 'endless';
  // Nor does it keep drawing what is there already, with an eye on the time, as an editor with a clock does.
  if (signs & Sign.Draws && signs & Poll.Time && changes <= MAX_CHANGES.interactive) return 'weak';
  const isAttentive = signs & (Poll.Shifts | Poll.Other | Sign.Draws | Sign.ReadsTimer);
  const most = MAX_CHANGES[isAttentive ? 'attentive' : round <= TIGHT_ROUND ? 'tight' : 'other'];
  return changes <= most ? 'weak' : 'endless';
}
