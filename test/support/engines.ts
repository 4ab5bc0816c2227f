import { Fault, GENERAL_PROTECTION } from '../../core/cpu/faults.ts';
import { QuickLoop, Translator } from '../../core/jit/index.ts';
import { Field, RECORD_MASK } from '../../core/jit/quick/records.ts';
import { Area, MAX_INT32, Slot } from '../../core/layout.ts';
import { Machine } from '../../core/machine.ts';
import { assemble } from './asm.ts';

/** How soon the quick loop is made, and made again, in tests. */
export const IMPATIENT = { first: 10, again: 30 };

export const ENGINES = ['reference', 'interpreter', 'translator'];

/** A bare machine that runs only the executors, the interpreter with its quick loop, or all code translated. */
export function machineFor(engine, options) {
  const machine = new Machine(options);
  if (engine === 'interpreter') machine.interpreter.innerLoop = new QuickLoop(machine, IMPATIENT);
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

/** Runs until HLT, which has to come. */
export function runToHalt(machine, clocks = 1_000_000) {
  machine.cpu.halted = false;
  const used = runFor(machine, clocks);
  if (!machine.cpu.halted) throw new Error(`still running at ${machine.cpu.eip.toString(16)}`);
  return used;
}

/** Declares a suite once for the interpreter and once for translated code. */
export function describeInBothEngines(title, body) {
  for (const engine of ENGINES.slice(1)) describe(`${title}, in the ${engine}`, () => body(engine));
}

/** The RET is never reached. It keeps the translator from going on through empty memory. */
export const STOP = 'hlt | ret';
/** A handler of two bytes for each interrupt. */
export const STOPS = Buffer.alloc(2 * 256, assemble(STOP));

/** Which of STOPS halted, given the offset from their start. */
export function stopNumber(offset) {
  return offset > 0 && offset < STOPS.length ? offset >> 1 : undefined;
}

const [HANDLERS, REAL_ORIGIN] = [0x500, 0x1000];

/**
 * Loads real-mode code and a closing HLT into segment 0. A label `intN` is the handler of interrupt N; any other
 * interrupt halts. Returns the labels.
 */
export function loadReal(machine, source) {
  const { memory } = machine.cpu;
  const code = assemble(`${source} | ${STOP}`, REAL_ORIGIN);
  memory.writeBytes(HANDLERS, STOPS);
  for (let vector = 0; vector < 256; vector++)
    memory.write32(4 * vector, code.labels[`int${vector}`] ?? HANDLERS + 2 * vector);
  memory.writeBytes(REAL_ORIGIN, code);
  machine.setRegisters({ cs: 0, ip: REAL_ORIGIN, sp: REAL_ORIGIN });
  return code.labels;
}

/** Runs such code. Returns the registers, and if an interrupt ended it, its `vector` and the offset it came `from`. */
export function runReal(machine, source) {
  const labels = loadReal(machine, source);
  const clocks = runToHalt(machine);
  const registers = machine.getRegisters();
  const vector = stopNumber(registers.ip - HANDLERS);
  const from = machine.cpu.memory.read16(16 * registers.ss + registers.sp);
  return { ...registers, ...(vector !== undefined && { vector, from }), labels, clocks, machine };
}

/** Stands in for `Machine.step` with a translation of the one instruction, made afresh each time. */
export class TranslatedStepper {
  /** How many steps translated code took, and did not hand to the interpreter. */
  translated = 0;

  constructor(machine) {
    this.machine = machine;
    // The translator ends a region where decoding faults.
    const decode = (...args) => {
      if (this.instruction) throw GENERAL_PROTECTION;
      this.instruction = machine.decoder.decode(...args);
      // A REP needs clocks for all its rounds, and a jump to itself must stop after one.
      machine.cpu.state[Slot.Budget] = this.instruction.opcode.isString ? MAX_INT32 : 1;
      this.budget = machine.cpu.state[Slot.Budget];
      return this.instruction;
    };
    this.translator = new Translator(Object.create(machine, { decoder: { value: { decode } } }), { eager: true });
  }

  step = () => {
    const { cpu } = this.machine;
    this.instruction = undefined;
    this.budget = cpu.state[Slot.Budget];
    const before = cpu.eip;
    this.translator.run(true);
    this.translator.clear();
    const isUnfinished = this.instruction?.opcode.isString && cpu.eip === before;
    if (cpu.state[Slot.Budget] === this.budget || isUnfinished) this.machine.step();
    else this.translated++;
  };
}

/** Stands in for `Machine.step` with the quick loop, whose code for each form comes from the first case of that form. */
export class QuickStepper {
  /** How many steps the quick loop took, and did not hand to the executors. */
  taken = 0;
  /** Until this is lowered, it only collects forms. */
  patience = { first: Number.POSITIVE_INFINITY, again: 1 };

  constructor(machine) {
    this.machine = machine;
    this.loop = new QuickLoop(machine, this.patience);
    this.records = new Int32Array(machine.cpu.memory.wasm.buffer, Area.Quick, Field.Count * (RECORD_MASK + 1));
  }

  step = () => {
    const { machine, loop } = this;
    const { cpu } = machine;
    const before = cpu.eip;
    const insn = this.learn();
    // A REP needs clocks for all its rounds, and a jump must be the last step.
    const budget = insn?.opcode.isString ? MAX_INT32 : 1;
    cpu.state[Slot.Budget] = budget;
    loop.run(0);
    this.records[(machine.interpreter.fetcher.address & RECORD_MASK) * Field.Count + Field.Mode] = 0;
    const isUnfinished = insn?.opcode.isString && cpu.eip === before;
    if (cpu.state[Slot.Budget] === budget || isUnfinished) machine.step();
    else this.taken++;
  };

  private learn() {
    const { fetcher } = this.machine.interpreter;
    this.loop.run(0);
    try {
      const insn = fetcher.next();
      if (fetcher.address >= 0) this.loop.learn(insn, fetcher.address);
      return insn;
    } catch (error) {
      if (!(error instanceof Fault)) throw error;
      return undefined;
    }
  }
}

/** Counts the instructions that are left to the executors. */
export function countFetches({ interpreter: { fetcher } }) {
  const next = fetcher.next.bind(fetcher);
  const counter = { fetches: 0 };
  fetcher.next = () => {
    counter.fetches++;
    return next();
  };
  return counter;
}
