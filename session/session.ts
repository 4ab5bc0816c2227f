import { SECOND } from '../core/clock.js';
import type { Pc } from '../core/pc.js';
import type { Dos } from '../dos/dos.js';
import { Assembly } from './assembly.js';
import { diagnose, runningProgram, starvation } from './diagnosis.js';
import { DosrunError, TimeoutError } from './failures.js';
import { hostNow, sleep } from './host/clock.js';
import type { Typist } from './input/typist.js';
import type { Settings } from './options.js';
import type { Screen } from './screen.js';
import type { ScreenHistory } from './screen-history.js';
import type { Streams } from './streams.js';
import type { Task } from './task.js';

// In host microseconds.
/** How long the machine runs before the event loop gets a turn. */
const TURN = 5000;
const FOREVER = Number.POSITIVE_INFINITY;
const RECHECK = 100_000;
const MAX_TIMER = 1000 * SECOND;

interface Waiter {
  readonly test: () => boolean;
  readonly resolve: (met: boolean) => void;
}

/** One machine from power-on to exit. It runs in turns on the event loop, and sleeps when the guest does. */
export class Session {
  readonly dos: Dos;
  readonly pc: Pc;
  readonly typist: Typist;
  readonly history: ScreenHistory;
  /** Whether to run only while someone is waiting in `until`, which keeps a driven session repeatable. */
  onDemand = false;
  /** Whether the process may end, and the run with it, while nobody is waiting in `until`. */
  isDetached = false;
  /** Asked between slices for how many microseconds the machine is to stand still, which the guest cannot tell. */
  pace: (() => number) | undefined;
  /** Called whenever the event loop gets a turn, with all output written. */
  readonly afterTurn = new Set<() => void>();
  private readonly assembly: Assembly;
  private readonly waiters = new Set<Waiter>();
  private readonly deadline: number;
  private failure: unknown;
  private ended = false;
  private pauses = 0;
  private wakeUp: (() => void) | undefined;

  /** Throws if the options cannot be followed or the program is not there. Nothing runs until `run`. */
  constructor(
    task: Task,
    private readonly settings: Settings,
    private readonly streams: Streams,
  ) {
    const assembly = new Assembly(task, settings, streams);
    this.assembly = assembly;
    this.dos = assembly.dos;
    this.pc = assembly.dos.pc;
    this.typist = assembly.typist;
    this.history = assembly.history;
    if (assembly.pipe) assembly.pipe.onArrival = () => this.noteInput();
    this.deadline = hostNow() + SECOND * (settings.timeout ?? FOREVER);
  }

  get screen(): Screen {
    return this.assembly.screen;
  }

  /** Whether no more of the guest will run. */
  get isFinishing(): boolean {
    return this.assembly.exitCode !== undefined || this.failure !== undefined;
  }

  get hasEnded(): boolean {
    return this.ended;
  }

  /** Resolves with the exit code. However it ends, all that the guest wrote has been written out. */
  async run(): Promise<number> {
    try {
      await this.whilePaused(this.assembly.loadParts());
      while (!this.isFinishing) {
        const wait = this.takeTurn(hostNow() + TURN);
        this.assembly.engines.afterTurn();
        this.flush();
        for (const listener of this.afterTurn) listener();
        if (this.pc.hostWork) await this.whilePaused(this.pc.hostWork);
        else if (!this.isFinishing) await this.rest(wait);
      }
      while (this.streams.awaitsSinks && this.failure === undefined && this.dos.output.backlog.size > 0)
        await this.rest(FOREVER);
    } catch (error) {
      this.failure ??= error;
    }
    await this.shutDown();
    if (this.failure === undefined) return this.assembly.exitCode ?? 0;
    const error = diagnose(this.dos, this.failure);
    if (error instanceof DosrunError) error.screen = this.screen.text();
    throw error;
  }

  /** Ends the run with an error, at the next turn. */
  stop(reason: unknown): void {
    this.failure ??= reason;
    this.nudge();
  }

  /** Resolves with true once a condition holds between two slices, or false if the machine ends or `signal` aborts. */
  until(test: () => boolean, signal?: AbortSignal): Promise<boolean> {
    if (this.ended || test()) return Promise.resolve(test());
    return new Promise((resolve) => {
      const waiter = { test, resolve };
      this.waiters.add(waiter);
      signal?.addEventListener('abort', () => this.waiters.delete(waiter) && resolve(false));
      this.nudge();
    });
  }

  /** Stops the processor and guest time until the function that is returned is called. */
  pause(): () => void {
    this.pauses++;
    this.pc.clock.pause();
    return () => {
      if (--this.pauses === 0) this.pc.clock.resume();
      this.nudge();
    };
  }

  /** Cuts a sleep short, because there may be something to do. */
  nudge(): void {
    this.wakeUp?.();
  }

  flush(): void {
    this.dos.files.sync();
    this.dos.output.flush();
  }

  private async whilePaused(work: Promise<void>): Promise<void> {
    await work.finally(this.pause());
  }

  private noteInput(): void {
    if (!this.pc.clock.isRepeatable) this.pc.wake();
    this.nudge();
  }

  /** Returns how long the host may sleep. */
  private takeTurn(end: number): number {
    if (this.onDemand && this.waiters.size === 0) return FOREVER;
    while (this.pauses === 0 && this.dos.output.backlog.size === 0) {
      const wait = this.runSlice();
      if (wait !== undefined) return wait;
      if (hostNow() >= end) return 0;
    }
    return FOREVER;
  }

  /** Returns undefined to go straight on. */
  private runSlice(): number | undefined {
    const { pc, typist } = this;
    if (!pc.isSuspended) {
      const lead = this.pace?.() ?? 0;
      if (lead > 0) return lead;
      this.history.look();
      if (typist.update()) return RECHECK;
      if (this.releaseWaiters()) return 0;
      if (typist.isStarved && !this.streams.keyboardOpen) throw starvation(this.dos, typist.awaitedText);
      // Skipping a wait that has no end would only burn the host's time.
      if (typist.isStarved && pc.clock.isRepeatable) return FOREVER;
    }
    const wait = pc.runSlice();
    if (pc.isSuspended) return RECHECK;
    return wait > 0 ? wait : undefined;
  }

  private releaseWaiters(): boolean {
    const met = [...this.waiters].filter(({ test }) => test());
    for (const waiter of met) {
      this.waiters.delete(waiter);
      waiter.resolve(true);
    }
    return met.length > 0;
  }

  private async rest(wait: number): Promise<void> {
    const time = Math.min(wait, this.deadline - hostNow(), MAX_TIMER);
    for (const pending of this.dos.output.backlog) pending.then(() => this.nudge());
    const isIgnored = this.waiters.size === 0 && (this.isDetached || (this.onDemand && time === MAX_TIMER));
    await new Promise<void>((resolve) => {
      this.wakeUp = sleep(time, !isIgnored, resolve);
    });
    this.wakeUp = undefined;
    if (hostNow() >= this.deadline)
      throw new TimeoutError(`${runningProgram(this.dos)} was stopped after ${this.settings.timeout} seconds`);
  }

  private async shutDown(): Promise<void> {
    await this.assembly.close().catch((error) => {
      this.failure ??= error;
    });
    this.history.look();
    this.ended = true;
    for (const { test, resolve } of this.waiters) resolve(test());
  }
}
