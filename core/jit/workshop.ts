import { Slot } from '../layout.js';
import type { Machine } from '../machine.js';
import { type Bytes, Code, type Compilers, NO_BYTES, type Starter, type Store } from '../wasm/code.js';
import type { Exports } from '../wasm/module.js';
import { importsFor } from './helpers.js';
import { MAX_FUNCTIONS, Sites } from './sites.js';

/** What the engines may be handed. Without these they start from nothing, and leave compiling to the host. */
export interface EngineHost {
  readonly store?: Store;
  /** Has what the store would come to hold for the usual machines, and is only read. */
  readonly seeds?: Store;
  readonly compilers?: Compilers;
}

/** What the quick loop and the translator of one machine share. */
export class Workshop {
  readonly sites: Sites;
  /** The regions that can be called. */
  readonly table = new WebAssembly.Table({ element: 'anyfunc', initial: MAX_FUNCTIONS, maximum: MAX_FUNCTIONS });
  /** All about the machine that code is written for. It is a part of the name of whatever is stored. */
  readonly kind: string;
  private readonly imports: object;

  constructor(
    readonly machine: Machine,
    readonly host: EngineHost,
  ) {
    const { model, memory, state } = machine.cpu;
    const isShared = !(memory.wasm.buffer instanceof ArrayBuffer);
    this.sites = new Sites(memory.wasm.buffer);
    this.imports = importsFor(machine, this.table);
    const traits = [model.instructionSet, machine.fpu?.name, memory.size >> 10, state[Slot.PolledBelow], isShared];
    this.kind = [model.name, ...traits.map((trait) => Number(trait ?? 0))].join('-');
    if (machine.fpu) machine.fpu.start = this.startSeed;
  }

  start(code: Code): Exports {
    return code.start(this.imports, this.host.compilers);
  }

  /**
   * Finds something whose first two parts are a module and its machine code. If that code is missing, or is for another
   * host, this waits for the optimiser and stores the result. With nowhere to store it, nothing is found.
   */
  findOptimised(name: string): [code: Code, ...rest: Bytes[]] | undefined {
    const { store, seeds, compilers } = this.host;
    const parts = store?.read(name) ?? seeds?.read(name);
    if (parts === undefined) return undefined;
    const [bytes, machineCode, ...rest] = parts;
    const code = new Code(bytes, machineCode);
    if (compilers === undefined || code.restore(compilers)) return [code, ...rest];
    store?.write(name, [bytes, NO_BYTES, ...rest]);
    if (store?.read(name) === undefined) return undefined;
    code.machineCode = compilers.optimise(bytes);
    store.write(name, [bytes, code.machineCode, ...rest]);
    return [code, ...rest];
  }

  private readonly startSeed: Starter = (name, write, imports) => {
    const [code = new Code(write())] = this.findOptimised(`${name}-${this.kind}`) ?? [];
    return code.start(imports, this.host.compilers);
  };
}
