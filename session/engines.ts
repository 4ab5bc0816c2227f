/** Brings in the fast engines once a machine has run for long enough to repay them. The guest cannot tell when. */
import type { EngineHost, QuickLoop, Translator } from '../core/jit/index.js';
import { linear } from '../core/memory.js';
import type { Dos } from '../dos/dos.js';
import { PSP_SIZE } from '../dos/kernel/psp.js';
import type { Settings } from './options.js';

/** The jumps that the executors take first: where the quick loop comes ready made, and where it has to be written. */
const PATIENCE = { ready: 200, unwritten: 2000 };
/** A program of this many bytes is sure to need a quick loop that is ready. */
const LARGE_PROGRAM = 0x4000;
/** A packed program unpacks itself to about this many times its size. */
const GROWTH = 2;
const BYTES_IN_NAME = 256;

/** Only a hint of where to look for translations, so a sample of its bytes is enough. */
function nameOf(image: Uint8Array, fileSize: number): string {
  const stride = Math.ceil(image.length / BYTES_IN_NAME);
  let sum = 0;
  for (let at = 0; at < image.length; at += stride) sum = Math.imul(sum, 31) + image[at];
  return `${fileSize}.${sum >>> 0}`;
}

export class Engines {
  private loop: QuickLoop | undefined;
  private translator: Translator | undefined;
  private isCalledFor = false;
  /** The names of the programs that have been loaded, by PSP. */
  private readonly programs = new Map<number, string>();
  private current = 0;
  /** No program has lain beyond this, so there is nothing to forget there. */
  private loadedEnd = 0;

  /** `openHost` is for a front end that can give more than the library. */
  constructor(
    private readonly dos: Dos,
    private readonly settings: Settings,
    private readonly openHost?: () => Promise<EngineHost>,
  ) {
    const { interpreter } = dos.pc.machine;
    interpreter.untilBusy = openHost ? PATIENCE.ready : PATIENCE.unwritten;
    interpreter.onBusy = () => {
      this.isCalledFor = true;
      dos.pc.suspend();
      dos.pc.holdFor(this.load());
    };
    dos.onProgramLoad = (psp, image, fileSize) => {
      if (openHost && image.length >= LARGE_PROGRAM && !this.isCalledFor) interpreter.untilBusy = 1;
      this.programs.set(psp, nameOf(image, fileSize));
      const [start, end] = [linear(psp), linear(psp) + PSP_SIZE + GROWTH * image.length];
      this.translator?.noteLoad(start, Math.max(0, Math.min(end, this.loadedEnd) - start));
      this.loadedEnd = Math.max(end, this.loadedEnd);
      this.enter(psp);
    };
  }

  /** Called between turns, which is soon enough to notice that a parent is running again. */
  afterTurn(): void {
    if (this.dos.state.psp !== this.current) this.enter(this.dos.state.psp);
  }

  /** Stores what has been learned, if there is a cache. */
  close(): void {
    this.loop?.save();
    this.translator?.save();
  }

  private enter(psp: number): void {
    const name = this.programs.get(psp);
    this.current = psp;
    if (name !== undefined) this.translator?.enter(name, linear(psp));
  }

  private async load(): Promise<void> {
    const { machine } = this.dos.pc;
    const { QuickLoop, Translator, Workshop } = await import('../core/jit/index.js');
    const store = this.settings.cache ? (await import('./host/user-cache.js')).openUserCache() : undefined;
    this.loop = new QuickLoop(new Workshop(machine, { ...(await this.openHost?.()), store }));
    machine.interpreter.innerLoop = this.loop;
    if (this.settings.jit) this.translator = new Translator(this.loop);
    this.enter(this.current);
  }
}
