import { Fault, GENERAL_PROTECTION } from '../../core/cpu/faults.ts';
import { MARGIN } from '../../core/cpu/fetcher.ts';
import { writeRegion } from '../../core/jit/compiler.ts';
import { Explorer } from '../../core/jit/explorer.ts';
import { QuickLoop, Translator, Workshop } from '../../core/jit/index.ts';
import { modeOf } from '../../core/jit/mode.ts';
import { MAX_INT32, Seg, Slot } from '../../core/layout.ts';
import { Machine } from '../../core/machine.ts';
import { Code } from '../../core/wasm/code.ts';
import { assemble } from './asm.ts';

/** How soon the quick loop is given code, in tests. */
export const IMPATIENT = { least: 10, perForm: 1 };
const NEVER = { least: Number.POSITIVE_INFINITY, perForm: 0 };

/**
 * The reference runs only the executors, and the interpreter has its quick loop. The other two translate all code: one with an empty quick loop, and one with a quick loop that learns.
 */
export const ENGINES = ['reference', 'interpreter', 'translator', 'mixture'];

/** Returns the translator, if the engine has one. `host` may have a store. */
export function attachEngine(machine, engine, host = {}) {
  if (engine === 'reference') {
    // Journalling keeps every instruction off the fast paths.
    machine.cpu.memory.journal = { has: () => true, set: () => {} };
    machine.cpu.mmu.refresh();
    return undefined;
  }
  const loop = new QuickLoop(new Workshop(machine, host), engine === 'translator' ? NEVER : IMPATIENT);
  machine.interpreter.innerLoop = loop;
  machine.interpreter.untilBusy = 0;
  if (engine === 'interpreter') return undefined;
  return new Translator(loop, { eager: true });
}

/** A bare machine with one of the engines. */
export function machineFor(engine, options, host) {
  const machine = new Machine(options);
  attachEngine(machine, engine, host);
  return machine;
}

/** How many regions a machine has written. */
export function regionsOf(machine) {
  return machine.interpreter.innerLoop?.maker?.regionCount ?? 0;
}

/** A store in memory, which gives out copies as a real one would. */
export function memoryStore() {
  const files = new Map();
  const copy = (parts) => parts?.map((part) => part.slice());
  return { files, read: (name) => copy(files.get(name)), write: (name, parts) => files.set(name, copy(parts)) };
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
  for (const engine of ENGINES.slice(1, 3)) describe(`${title}, in the ${engine}`, () => body(engine));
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

/** Runs `attempt` in place of `Machine.step`, unless it leaves the instruction undone. Returns whether it did it. */
function tryStep(machine, insn, attempt) {
  const { state } = machine.cpu;
  const before = state[Slot.Eip];
  // A REP needs clocks for all its rounds, and a jump must be the last step.
  const budget = insn?.opcode.isString ? MAX_INT32 : 1;
  state[Slot.Budget] = budget;
  if (insn) attempt();
  const isDone = state[Slot.Budget] !== budget && !(insn.opcode.isString && state[Slot.Eip] === before);
  if (!isDone) machine.step();
  return isDone;
}

/** Stands in for `Machine.step` with a translation of the one instruction, made afresh each time. */
export class TranslatedStepper {
  /** How many steps translated code took, and did not hand to the interpreter. */
  translated = 0;

  constructor(machine) {
    this.workshop = new Workshop(machine, {});
  }

  step = () => {
    const { machine, sites } = this.workshop;
    const { cpu } = machine;
    let decoded = false;
    // The explorer ends a region where decoding faults.
    const decode = (...args) => {
      if (decoded) throw GENERAL_PROTECTION;
      decoded = true;
      return machine.decoder.decode(...args);
    };
    const context = { mode: modeOf(cpu), limit: cpu.state[Slot.Limit + Seg.CS] };
    const place = { base: cpu.state[Slot.Base + Seg.CS], start: cpu.eip & -1024, seeds: [cpu.eip] };
    const plan = { ...place, reach: 0, leastVisits: 0, volatile: [], careful: [] };
    const steps = new Explorer(
      Object.create(machine, { decoder: { value: { decode } } }),
      sites,
      context,
      plan,
    ).explore();
    cpu.state[Slot.Mode] = context.mode;
    const run = () => this.workshop.start(new Code(writeRegion(machine, context, steps))).region(cpu.eip);
    if (tryStep(machine, steps[0]?.insn, run)) this.translated++;
  };
}

/** Stands in for `Machine.step` with the quick loop, whose code for each form comes from the first case of that form. */
export class QuickStepper {
  /** How many steps the quick loop took, and did not hand to the executors. */
  taken = 0;

  constructor(machine) {
    this.machine = machine;
    this.loop = new QuickLoop(new Workshop(machine, {}), NEVER);
  }

  /** Until this is called, it only collects forms. */
  write() {
    this.variant.rewrite();
  }

  step = () => {
    const { cpu } = this.machine;
    const run = () => {
      // That keeps it from fetching the next instruction.
      cpu.state[Slot.ReadEnd + Seg.CS] = Math.min(cpu.state[Slot.ReadEnd + Seg.CS], cpu.eip + MARGIN);
      this.loop.run();
      cpu.mmu.refresh();
    };
    if (tryStep(this.machine, this.learn(), run)) this.taken++;
  };

  private get variant() {
    return this.loop.variantFor(modeOf(this.machine.cpu));
  }

  private learn() {
    const { interpreter, memory } = this.machine;
    try {
      const insn = interpreter.fetcher.next();
      if (interpreter.fetcher.address >= 0) this.variant.learn(insn, memory, interpreter.fetcher.address);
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
