import type { Pc } from '../core/pc.js';
import { HOLD, type Routine } from './services.js';

/**
 * A large part of a machine whose code is fetched by `import()` when the guest first needs it. The machine stands still
 * meanwhile, its clock included. The command's bundle turns `import()` into a plain call, so `make` has to `await` it.
 */
export class Lazy<Part> {
  /** Missing until it has been loaded. */
  part: Part | undefined;
  private loading: Promise<void> | undefined;

  constructor(
    private readonly pc: Pick<Pc, 'holdFor'>,
    private readonly make: () => Promise<Part>,
  ) {}

  /** For the host. */
  load(): Promise<void> {
    this.loading ??= this.make().then((part) => {
      this.part = part;
    });
    return this.loading;
  }

  /** For a service. */
  *get(): Routine<Part> {
    while (this.part === undefined) {
      this.pc.holdFor(this.load());
      yield HOLD;
    }
    return this.part;
  }
}
