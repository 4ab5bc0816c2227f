/** Breakpoints and watches: the reasons to stop that last from one command to the next. */
import { type Address, advance, linearOf } from '../../core/asm/inspect.js';
import { DebugError } from './expression.js';
import type { Target } from './target.js';

export interface Breakpoint {
  /** Either a place, or an interrupt with perhaps a value for AH. */
  readonly address?: Address;
  readonly vector?: number;
  readonly service?: number;
  /** How many times it has to be reached, and how many of those are left. */
  readonly passes: number;
  left: number;
  readonly commands: string;
  enabled: boolean;
}

export interface Watch {
  /** A plain watch only shows its value. A watchpoint stops when that is not 0, and a tracepoint when it changes. */
  readonly kind: 'watch' | 'watchpoint' | 'tracepoint';
  readonly text: string;
  show(target: Target): string;
  isTrue?(target: Target): boolean;
  last: string;
}

const INT_OPCODE = 0xcd;
const INT3_OPCODE = 0xcc;

export function watchValue(watch: Watch, target: Target): string {
  try {
    return watch.show(target);
  } catch (error) {
    if (error instanceof DebugError) return error.message;
    throw error;
  }
}

export class Stops {
  /** With gaps, so that each keeps its number. */
  readonly breakpoints: (Breakpoint | undefined)[] = [];
  watches: Watch[] = [];

  /** Whether every instruction has to be looked at. */
  get areArmed(): boolean {
    return (
      this.breakpoints.some((breakpoint) => breakpoint?.enabled) || this.watches.some(({ kind }) => kind !== 'watch')
    );
  }

  add(breakpoint: Breakpoint): void {
    const gap = this.breakpoints.indexOf(undefined);
    this.breakpoints[gap < 0 ? this.breakpoints.length : gap] = breakpoint;
  }

  /** Takes the present values as the ones that tracepoints compare with. */
  rearm(target: Target): void {
    for (const watch of this.watches) watch.last = watchValue(watch, target);
  }

  /** The reason to stop before the next instruction, if there is one. */
  check(target: Target): { reason: string; commands?: string } | undefined {
    const { here } = target;
    for (const [number, breakpoint] of this.breakpoints.entries()) {
      if (!breakpoint?.enabled || !isAt(breakpoint, here, target) || --breakpoint.left > 0) continue;
      breakpoint.left = breakpoint.passes;
      return { reason: `Breakpoint ${number}`, commands: breakpoint.commands };
    }
    for (const [number, watch] of this.watches.entries()) {
      if (watch.kind === 'tracepoint' && watchValue(watch, target) !== watch.last)
        return { reason: `Tracepoint ${number}` };
      if (watch.isTrue?.(target)) return { reason: `Watchpoint ${number}` };
    }
    return undefined;
  }
}

function isAt({ address, vector, service }: Breakpoint, here: Address, target: Target): boolean {
  if (address) return linearOf(address) === linearOf(here);
  const opcode = target.peek(here);
  const isInterrupt =
    opcode === INT_OPCODE ? target.peek(advance(here, 1)) === vector : opcode === INT3_OPCODE && vector === 3;
  return isInterrupt && (service === undefined || target.register('ah') === service);
}
