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
  private module: WebAssembly.Module | undefined = undefined;
  private main: WasmFunction | undefined = undefined;

  constructor(
    readonly bytes: Bytes,
    public machineCode: Bytes = NO_BYTES,
  ) {}

  get isOptimised(): boolean {
    return this.machineCode.length > 0;
  }

  /** Returns whether it has machine code that this host can use. */
  restore(compilers: Compilers | undefined): boolean {
    if (this.isOptimised) this.module ??= compilers?.restore(this.bytes, this.machineCode);
    if (this.module === undefined) this.machineCode = NO_BYTES;
    return this.isOptimised;
  }

  /** Without machine code, the host optimises it in the background as soon as it has run a little. */
  start(imports: object, compilers: Compilers | undefined): Exports {
    this.restore(compilers);
    this.module ??= new WebAssembly.Module(this.bytes);
    const exports = link(this.module, imports);
    this.main = Object.values(exports).at(-1);
    return exports;
  }

  stop(): void {
    this.module = this.main = undefined;
  }

  /** Takes the machine code that the host has made by now. Returns whether that is new. */
  harvest(compilers: Compilers | undefined): boolean {
    if (this.isOptimised || !this.module || !this.main) return false;
    this.machineCode = compilers?.extract(this.module, this.main) ?? NO_BYTES;
    return this.isOptimised;
  }
}
