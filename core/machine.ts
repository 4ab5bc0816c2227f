import { Checkpoint, Cpu } from './cpu/cpu.js';
import { Decoder, REGISTER_NAMES, SEGMENT_NAMES } from './cpu/decoder.js';
import { Interpreter } from './cpu/interpreter.js';
import { CPU_NAMES, type CpuName, FPU_NAMES, type FpuName, Generation, modelOf } from './cpu/models.js';
import { loadSegment } from './cpu/segments.js';
import { Fpu } from './fpu/fpu.js';
import { MAX_INT32, MEGABYTE, Slot } from './layout.js';
import { Memory } from './memory.js';
import { Ports } from './ports.js';

export interface MachineOptions {
  /** The default is a 386 that also runs the 486's instructions. */
  cpu?: CpuName;
  /** The default is 'none'. */
  fpu?: FpuName;
  /** RAM above 1 MiB, in KB, from the 286 on. The default makes 16 MiB in all. */
  extended?: number;
  /**
   * @internal Nothing is shared, but V8 does not count a shared memory against its heap. One that it counts brings on a
   * full collection, and Node can deadlock if that falls due as the process exits.
   */
  sharedMemory?: boolean;
}

/** In KB. */
const MAX_EXTENDED = 256 * 1024;

type Name16 = 'ax' | 'bx' | 'cx' | 'dx' | 'sp' | 'bp' | 'si' | 'di' | 'ip' | 'flags';

/** The 32-bit registers, FS and GS exist on the 386 only. */
export type RegisterValues = Record<Name16 | 'cs' | 'ds' | 'es' | 'ss', number> &
  Partial<Record<`e${Name16}` | 'fs' | 'gs', number>>;

interface Accessor {
  get(): number;
  set(value: number): void;
}

/** A processor and RAM, and nothing else: ports read as all ones, and A20 is open. */
export class Machine {
  /** Physical RAM: 1 MiB, or 16 MiB from the 286 on. */
  readonly memory: Uint8Array;
  /** @internal */
  readonly cpu: Cpu;
  /** @internal */
  readonly fpu: Fpu | undefined;
  /** @internal */
  readonly decoder: Decoder;
  /** @internal */
  readonly interpreter: Interpreter;
  private accessors: Map<string, Accessor> | undefined;

  constructor(options: MachineOptions = {}) {
    const { cpu, fpu = 'none', extended = 15 * 1024, sharedMemory } = options;
    const model = modelOf(cpu === undefined ? cpu : checkChoice('cpu', cpu, CPU_NAMES));
    const fpuName = checkChoice('fpu', fpu, FPU_NAMES);
    if (!Number.isInteger(extended) || extended < 0 || extended > MAX_EXTENDED)
      throw new RangeError(`extended must be a whole number of KB from 0 to ${MAX_EXTENDED}`);
    const size = MEGABYTE + (model.generation >= Generation.I286 ? extended * 1024 : 0);
    this.cpu = new Cpu(model, new Memory(size, model.addressMask, sharedMemory), new Ports());
    this.memory = this.cpu.memory.bytes;
    this.decoder = new Decoder(model, fpuName);
    this.fpu = fpu === 'none' ? undefined : new Fpu(this.cpu, fpuName);
    this.cpu.coprocessor = this.fpu;
    this.interpreter = new Interpreter(this.cpu, this.decoder);
  }

  /** Puts the processor in its reset state, at FFFF:0000. Memory is untouched. */
  reset(): void {
    this.cpu.reset();
  }

  /** Executes one instruction with its prefixes and all REP rounds. After a fault or trap, CS:IP is the handler. */
  step(): void {
    this.cpu.state[Slot.Budget] = MAX_INT32;
    this.interpreter.step();
  }

  getRegisters(): RegisterValues {
    const values: Record<string, number> = {};
    for (const [name, register] of this.registers) values[name] = register.get();
    return values as RegisterValues;
  }

  /** Where a register is given in both sizes, the 16-bit one replaces the lower half of the other. */
  setRegisters(values: Partial<RegisterValues>): void {
    const given: Record<string, number | undefined> = values;
    for (const [name, value] of Object.entries(given)) {
      if (!this.registers.has(name)) throw new RangeError(`the ${this.cpu.model.name} has no register '${name}'`);
      if (value !== undefined && !Number.isInteger(value)) throw new TypeError(`${name} must be an integer`);
    }
    for (const [name, register] of this.registers) {
      const value = given[name];
      if (value !== undefined) register.set(value);
    }
    if ((values.ip ?? values.eip ?? values.cs) !== undefined) this.cpu.checkpoint = Checkpoint.Jump;
  }

  private get registers(): Map<string, Accessor> {
    this.accessors ??= registerAccessors(this.cpu);
    return this.accessors;
  }
}

function checkChoice<T extends string>(option: string, value: T, choices: readonly T[]): T {
  const name = String(value) as T;
  if (!choices.includes(name)) throw new RangeError(`${option} must be one of ${choices.join(', ')}`);
  return name;
}

function registerAccessors(cpu: Cpu): Map<string, Accessor> {
  const is386 = cpu.isAtLeast(Generation.I386);
  const accessors = new Map<string, Accessor>();
  for (const size of is386 ? [4, 2] : [2]) {
    const prefix = size === 4 ? 'e' : '';
    const mask = size === 4 ? -1 : 0xffff;
    for (const [i, name] of [...REGISTER_NAMES, 'IP'].entries()) {
      const slot = name === 'IP' ? Slot.Eip : i;
      accessors.set(prefix + name.toLowerCase(), {
        get: () => (cpu.state[slot] & mask) >>> 0,
        set: (value) => cpu.setMasked(slot, name === 'IP' ? -1 : mask, value & mask),
      });
    }
    accessors.set(`${prefix}flags`, {
      get: () => (cpu.flags.value & mask) >>> 0,
      set: (value) => cpu.loadFlags(cpu.writableFlags(size), value),
    });
  }
  for (const [seg, name] of SEGMENT_NAMES.slice(0, is386 ? 6 : 4).entries()) {
    accessors.set(name.toLowerCase(), {
      get: () => cpu.selector(seg),
      set: (value) => {
        if ((value & 0xffff) !== cpu.selector(seg)) loadSegment(cpu, seg, value & 0xffff);
      },
    });
  }
  return accessors;
}
