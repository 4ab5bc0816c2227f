/** WebAssembly on its way to being run, and what the host can do to make that way shorter. */
import { type Exports, link, type WasmFunction } from './module.js';

export type Bytes = Uint8Array<ArrayBuffer>;

/** Keeps things from one process to the next. It may lose any of them, but gives back only what it was given. */
export interface Store {
  read(name: string): Bytes[] | undefined;
  write(name: string, parts: readonly Uint8Array[]): void;
}

/** The control over the host's compilers that the owner of a process has. */
export interface Compilers {
  /** Optimises a module, and waits for that. */
  optimise(bytes: Bytes): Bytes;
  /** The machine code of a module, once its main function is optimised. */
  extract(module: WebAssembly.Module, main: WasmFunction): Bytes | undefined;
  /** Undefined if the machine code is for another processor or engine. */
  restore(bytes: Bytes, machineCode: Bytes): WebAssembly.Module | undefined;
}

/** Starts a module that is always the same for its name. */
export type Starter = (name: string, write: () => Bytes, imports: object) => Exports;

export const startAfresh: Starter = (_, write, imports) => link(new WebAssembly.Module(write()), imports);

export const NO_BYTES = new Uint8Array(0);

/** A module, with the machine code that an earlier process may have left for it. Its last function is the main one. */
export class Code {
  private running: { module: WebAssembly.Module; main: WasmFunction } | undefined = undefined;

  constructor(
    readonly bytes: Bytes,
    public machineCode: Bytes = NO_BYTES,
  ) {}

  get isOptimised(): boolean {
    return this.machineCode.length > 0;
  }

  /** Without machine code, the host optimises it in the background as soon as it has run a little. */
  start(imports: object, compilers: Compilers | undefined): Exports {
    let module = this.isOptimised ? compilers?.restore(this.bytes, this.machineCode) : undefined;
    if (module === undefined) {
      this.machineCode = NO_BYTES;
      module = new WebAssembly.Module(this.bytes);
    }
    const exports = link(module, imports);
    this.running = { module, main: Object.values(exports).at(-1) as WasmFunction };
    return exports;
  }

  stop(): void {
    this.running = undefined;
  }

  /** Takes the machine code that the host has made by now. Returns whether that is new. */
  harvest(compilers: Compilers | undefined): boolean {
    if (this.isOptimised || this.running === undefined) return false;
    this.machineCode = compilers?.extract(this.running.module, this.running.main) ?? NO_BYTES;
    return this.isOptimised;
  }
}
