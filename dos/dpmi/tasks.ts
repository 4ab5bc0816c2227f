import type { Client } from './client.js';
import type { Place } from './context.js';
import { Breakdown } from './errors.js';
import { HANDLER, type Task, type Wait } from './switcher.js';

export interface Job {
  readonly task: Task<unknown>;
  /** Where a fault on the way is reported, and the client may try again. Missing if it began in real mode. */
  readonly origin: Place | undefined;
}

interface Waiting extends Job {
  readonly wait: Wait;
  readonly client: Client;
}

/** Tasks that clients have abandoned are forgotten, oldest first, beyond this many. */
const MAX_WAITING = 1024;
/** A handler may leave the flags on the stack. */
const STACK_SLACK = 2;

/** The tasks that wait for guest code to return. Code may also never return, and so abandon those above its own. */
export class Tasks {
  private waiting: Waiting[] = [];

  advance({ task, origin }: Job, currentClient: () => Client): void {
    const step = task.next();
    if (step.done) return;
    this.waiting.push({ task, origin, wait: step.value, client: currentClient() });
    if (this.waiting.length > MAX_WAITING) this.waiting.shift();
  }

  /** A procedure may also have taken its parameters off the stack, and is then taken for the latest. */
  takeCaller(stack: number): Job {
    const at = this.waiting.findLastIndex(
      ({ wait }) => wait !== HANDLER && wait >= stack && wait <= stack + STACK_SLACK,
    );
    return this.take(at >= 0 ? at : this.waiting.findLastIndex(({ wait }) => wait !== HANDLER));
  }

  takeCallerOfHandler(): Job {
    return this.take(this.waiting.findLastIndex(({ wait }) => wait === HANDLER));
  }

  dropAllOf(client: Client): void {
    this.waiting = this.waiting.filter((job) => job.client !== client);
  }

  private take(at: number): Job {
    if (at < 0) throw new Breakdown('a return to the DPMI host, which had made no call');
    return this.waiting.splice(at)[0];
  }
}
