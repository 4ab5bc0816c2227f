import { Code } from '../../bios/rom.js';
import type { Services } from '../../bios/services.js';
import type { Client } from './client.js';
import { Failure, Refusal } from './errors.js';
import type { Task } from './switcher.js';

interface Callback {
  readonly owner: Client;
  readonly start: () => Task;
  /** The descriptor that shows its caller's stack. The host's own callbacks have none. */
  readonly selector?: number;
}

interface Slot {
  /** A real-mode far pointer. */
  readonly address: number;
  readonly ending: readonly number[];
  callback?: Callback;
}

/** For all clients together. The specification asks for 16 each. */
const MAX_SLOTS = 256;

/** Real-mode addresses that lead to protected mode. Each is a stub in ROM, which only returns once it has been freed. */
export class Callbacks {
  private readonly slots: Slot[] = [];

  constructor(
    private readonly services: Pick<Services, 'install'>,
    private readonly run: (task: Task) => void,
  ) {}

  add(callback: Callback, ending: readonly number[] = Code.retf): number {
    const slot =
      this.slots.find((each) => each.callback === undefined && each.ending === ending) ?? this.newSlot(ending);
    slot.callback = callback;
    return slot.address;
  }

  /** For the host's use. `ending` runs after the task. */
  addOwn(owner: Client, ending: readonly number[], start: () => Task): number {
    return this.add({ owner, start }, ending);
  }

  ownerOf(address: number): Client | undefined {
    return this.slots.find((slot) => slot.address === address)?.callback?.owner;
  }

  /** Returns its selector. */
  free(address: number): number {
    const slot = this.slots.find((each) => each.address === address);
    const selector = slot?.callback?.selector;
    if (slot === undefined || selector === undefined) throw new Refusal(Failure.BadCallback);
    slot.callback = undefined;
    return selector;
  }

  freeAllOf(owner: Client): void {
    for (const slot of this.slots) if (slot.callback?.owner === owner) slot.callback = undefined;
  }

  private newSlot(ending: readonly number[]): Slot {
    if (this.slots.length === MAX_SLOTS) throw new Refusal(Failure.NoCallback);
    const slot: Slot = {
      ending,
      address: this.services.install(() => {
        if (slot.callback) this.run(slot.callback.start());
      }, ending),
    };
    this.slots.push(slot);
    return slot;
  }
}
