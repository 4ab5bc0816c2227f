import type { Clock } from '../clock.js';
import type { Cpu } from '../cpu/cpu.js';
import { Probe } from './probe.js';

/** A search gives up after this many clocks, or bytes written. */
const MAX_CLOCKS = 200_000;
const MAX_BYTES = 1024;
/** A failed search is followed by a rest of a growing number of times its length, which keeps its cost out of sight. */
const REST = { growth: 2, most: 2048 };
/** A probe runs at a hundredth of full speed, and where guessing is allowed it finds what a late search would. */
const REST_WITH_GUESSES = { growth: 8, most: 32_768 };

/** The first looks may lie before the loop, so a search starts afresh after so many, and so many more. */
const PLANS = { polls: [2, 4, 10, 49], jumps: [100, 200, 400] };
type Plan = keyof typeof PLANS;

interface Search {
  readonly probe: Probe;
  /** The clock counts at which the search and its present probe began. */
  readonly began: number;
  readonly probedAt: number;
  plan: Plan;
  stage: number;
  looks: number;
}

/** Searches for the proof that a loop is idle: a poll, or a jump, at which the machine is as it was at an earlier one. */
export class Prover {
  private search: Search | undefined;
  private restUntil = 0;
  private rest = 1;

  constructor(
    private readonly cpu: Cpu,
    private readonly clock: Clock,
    private readonly detector: { polled: number; readonly mayGuess: boolean },
  ) {}

  /** Where the search that is under way looks. */
  get plan(): Plan | undefined {
    return this.search?.plan;
  }

  isRested(now: number): boolean {
    return now >= this.restUntil;
  }

  forgetFailures(): void {
    this.restUntil = 0;
    this.rest = 1;
  }

  begin(plan: Plan, stage = 0, began = this.clock.cycles): void {
    this.search = { probe: new Probe(this.cpu), began, probedAt: this.clock.cycles, plan, stage, looks: 0 };
    this.detector.polled = 0;
    this.clock.limitSlice(MAX_CLOCKS);
  }

  /** With the proof, returns the clocks that the loop took. A poll takes over a search that began at jumps. */
  look(at: Plan): number | undefined {
    const { search } = this;
    if (search === undefined) return undefined;
    if (search.plan !== at) Object.assign(search, { plan: at, stage: 0, looks: 0 });
    const { probe, stage, began } = search;
    if (probe.isUnchanged) return this.clock.cycles - search.probedAt;
    const isStageOver = ++search.looks === PLANS[at][stage];
    if (probe.bytesTouched > MAX_BYTES || (isStageOver && stage === PLANS[at].length - 1)) this.giveUp();
    else if (isStageOver) this.begin(at, stage + 1, began);
    return undefined;
  }

  afterSlice(): void {
    if (this.search !== undefined && this.clock.cycles - this.search.began >= MAX_CLOCKS) this.giveUp();
  }

  giveUp(): void {
    // Searches at jumps have intervals of their own.
    if (this.search?.plan === 'polls') {
      const now = this.clock.cycles;
      const { growth, most } = this.detector.mayGuess ? REST_WITH_GUESSES : REST;
      this.restUntil = now + (now - this.search.began) * this.rest;
      this.rest = Math.min(growth * this.rest, most);
    }
    this.end();
  }

  end(): void {
    this.search?.probe.end();
    this.search = undefined;
  }
}
