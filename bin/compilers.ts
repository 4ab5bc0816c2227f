/**
 * Control over V8's WebAssembly compilers, for the owner of the process. V8 has no stable interface for this, so its
 * flags and intrinsics are used, and only in the versions where they have been tried.
 */
import type { Bytes, Compilers } from '../core/wasm/code.js';

const TRIED_VERSIONS = [11];

/** Each is the opposite of V8's default. Those that another implies are listed too, so that they are put back. */
const FLAGS = {
  baseline: ['--no-wasm-dynamic-tiering', '--no-wasm-tier-up', '--no-wasm-lazy-compilation'],
  optimise: [
    '--no-liftoff',
    '--no-wasm-stack-checks',
    '--no-turbo-use-mid-tier-regalloc-for-huge-functions',
    '--no-wasm-dynamic-tiering',
    '--no-wasm-tier-up',
    '--no-wasm-lazy-compilation',
  ],
  intrinsics: ['--allow-natives-syntax'],
};

function opposite(flag: string): string {
  return flag.startsWith('--no-') ? `--${flag.slice(5)}` : `--no-${flag.slice(2)}`;
}

function wholeBuffer(bytes: Bytes): ArrayBuffer {
  return (bytes.length === bytes.buffer.byteLength ? bytes : bytes.slice()).buffer;
}

export async function openCompilers(): Promise<Compilers | undefined> {
  if (!TRIED_VERSIONS.includes(Number.parseInt(process.versions.v8, 10))) return undefined;
  const { setFlagsFromString } = await import('node:v8');

  /** They are put back, because V8 refuses every code cache that was made under other flags. */
  function withFlags<T>(flags: readonly string[], action: () => T): T {
    setFlagsFromString(flags.join(' '));
    try {
      return action();
    } finally {
      setFlagsFromString(flags.map(opposite).join(' '));
    }
  }

  function intrinsic<T>(call: string, x: unknown, y?: unknown): T {
    return withFlags(FLAGS.intrinsics, () => new Function('x', 'y', `return %${call}`)(x, y));
  }

  const compile = (flags: string[], bytes: Bytes) => withFlags(flags, () => new WebAssembly.Module(bytes));
  // V8 aborts if the module has no optimised code.
  const serialise = (module: WebAssembly.Module) =>
    new Uint8Array(intrinsic<ArrayBuffer>('SerializeWasmModule(x)', module));
  const isOptimised = (exported: unknown) => intrinsic<boolean>('IsTurboFanFunction(x)', exported);
  return {
    baseline: (bytes) => compile(FLAGS.baseline, bytes),
    optimise: (bytes) => serialise(compile(FLAGS.optimise, bytes)),
    extract: (module, main) => (isOptimised(main) ? serialise(module) : undefined),
    restore: (bytes, machineCode) => intrinsic('DeserializeWasmModule(x, y)', wholeBuffer(machineCode), bytes),
  };
}
