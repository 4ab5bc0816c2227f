import { Translator } from '../../core/jit/translator.ts';
import { Slot } from '../../core/layout.ts';
import { Machine } from '../../core/machine.ts';

export const ENGINES = ['reference', 'interpreter', 'translator'];

/** A bare machine that runs only the executors, the interpreter with its quick loop, or all code translated. */
export function machineFor(engine, options) {
  const machine = new Machine(options);
  if (engine === 'translator') machine.interpreter.accelerator = new Translator(machine, { eager: true });
  if (engine === 'reference') {
    // Journalling keeps every instruction off the fast paths.
    machine.cpu.memory.journal = { has: () => true };
    machine.cpu.mmu.refresh();
  }
  return machine;
}

/** Runs until a checkpoint after so many clocks, or a halt. Returns the clocks used. */
export function runFor(machine, clocks = 1_000_000) {
  machine.cpu.state[Slot.Budget] = clocks;
  machine.interpreter.run();
  return clocks - machine.cpu.state[Slot.Budget];
}
