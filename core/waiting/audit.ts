import type { Cpu } from '../cpu/cpu.js';
import { Poll } from './poll.js';
import { Probe } from './probe.js';

/** An audit lasts for the greater number of rounds, unless they are long ones. */
const ROUNDS = { least: 2, most: 24 };
const ENOUGH_CLOCKS = 400_000;
/** Beyond these, it is no idle loop. */
const MAX_CLOCKS = 3_000_000;
const MAX_BYTES = 4096;
const MAX_SIGNATURES = 32;
/** It begins after so many polls: past the handlers of any interrupt, and whether or not one is of the best kind. */
const PASSED = { least: 2, most: 64 };

/** What a loop that polls is like. */
export interface Loop {
  /** The site of the poll that ends a round, and the signatures of all its polls. */
  readonly anchor: number;
  readonly signatures: Set<number>;
  /** How many registers and variables it changes as it goes round. */
  readonly changes: number;
  /** In clocks. */
  readonly round: number;
}

/** A poll's site, and roughly how long the way to it was. */
export function signatureOf(site: number, gap: number): number {
  return 64 * site + Math.clz32(gap);
}

/** Watches a few rounds of a loop under a probe. */
export class Audit {
  /** Set at the end, unless the program was found to be at work. */
  loop: Loop | undefined;
  isOver = false;
  private probe: Probe | undefined;
  private anchor = 0;
  private readonly signatures = new Set<number>();
  /** How things stood at each return to the anchor. */
  private readonly visits: { changes: number; clocks: number }[] = [];
  private passed = 0;
  private readonly anchorKinds: number;

  /** `kinds` are what the loop polls. A rest is best begun just after a look for a key. */
  constructor(
    private readonly cpu: Cpu,
    kinds: number,
    private began: number,
  ) {
    this.anchorKinds = kinds & Poll.Keyboard || kinds;
  }

  poll(kind: Poll, site: number, now: number, gap: number): void {
    const { probe, visits } = this;
    if (probe === undefined) {
      if (++this.passed < PASSED[kind & this.anchorKinds ? 'least' : 'most']) return;
      this.probe = new Probe(this.cpu);
      this.anchor = site;
      this.began = now;
      return;
    }
    this.signatures.add(signatureOf(site, gap));
    this.check(now);
    if (this.isOver || site !== this.anchor) return;
    const clocks = now - this.began;
    visits.push({ changes: probe.countChanges(), clocks });
    if (visits.length < ROUNDS[clocks < ENOUGH_CLOCKS ? 'most' : 'least']) return;
    // A loop may poll from one site several times as it goes round, and differs least after a whole round.
    const changes = Math.min(...visits.slice((visits.length - 1) >> 1).map((visit) => visit.changes));
    const round = visits.find((visit) => visit.changes <= changes)?.clocks ?? clocks;
    this.loop = { anchor: site, signatures: this.signatures, changes, round };
    this.end();
  }

  check(now: number): void {
    const isTooBig = (this.probe?.bytesTouched ?? 0) > MAX_BYTES || this.signatures.size > MAX_SIGNATURES;
    if (isTooBig || now - this.began > MAX_CLOCKS) this.end();
  }

  end(): void {
    if (!this.isOver) this.probe?.end();
    this.isOver = true;
  }
}
