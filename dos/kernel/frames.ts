/** A caller's registers as DOS leaves them on its stack, where handlers and debuggers look for them. */
import type { Cpu } from '../../core/cpu/cpu.js';
import type { Registers } from '../../core/cpu/registers.js';

export interface FrameParts {
  readonly cpu: Cpu;
  readonly regs: Registers;
}

/** In the order in which DOS pushes them, under the return address of the call. */
const FRAME = ['es', 'ds', 'bp', 'di', 'si', 'dx', 'cx', 'bx', 'ax'] as const;
export const FRAME_SIZE = 2 * FRAME.length;

export function pushFrame({ cpu, regs }: FrameParts): void {
  for (const name of FRAME) cpu.push(2, regs[name]);
}

export function popFrame({ cpu, regs }: FrameParts): void {
  for (const name of FRAME.toReversed()) regs[name] = cpu.pop(2);
}
