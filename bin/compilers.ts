/**
 * Saves and loads the machine code that V8 has made of WebAssembly, for the owner of the process. V8 has no stable
 * interface for this, so its flags and intrinsics are used, and only in the versions where they have been tried.
 */
import { createRequire } from 'node:module';
import { Script } from 'node:vm';
import type { Bytes, Compilers, Store } from '../core/wasm/code.js';
import { nodeOptions } from '../session/host/user-cache.js';

const TRIED_VERSIONS = [11, 12, 13];
/** Such options could keep V8 from optimising, or be undone by ours. */
const IN_THE_WAY = /wasm|liftoff|turbo|jitless|natives|inspect/;

/** Each is the opposite of V8's default. Those that another implies are listed too, so that they are put back. */
const OPTIMISE_AT_ONCE = [
  '--no-liftoff',
  '--no-wasm-dynamic-tiering',
  '--no-wasm-tier-up',
  '--no-wasm-lazy-compilation',
  // The quick loop is a huge function, and always returns before long.
  ...(process.versions.v8.startsWith('11.') ? ['--no-turbo-use-mid-tier-regalloc-for-huge-functions'] : []),
  '--no-wasm-stack-checks',
];

const DESERIALISE = { call: 'DeserializeWasmModule(x, y)', seed: 'intrinsic' };

type Intrinsic<T> = (x: unknown, y?: unknown) => T;

function opposite(flag: string): string {
  return flag.startsWith('--no-') ? `--${flag.slice(5)}` : `--no-${flag.slice(2)}`;
}

/** They are put back, because V8 refuses machine code and code caches that were made under other flags. */
function withFlags<T>(flags: readonly string[], action: () => T): T {
  const v8: typeof import('node:v8') = createRequire(import.meta.url)('node:v8');
  v8.setFlagsFromString(flags.join(' '));
  try {
    return action();
  } finally {
    v8.setFlagsFromString(flags.map(opposite).join(' '));
  }
}

/** The function is compiled at once because of its brackets. */
function sourceOf(call: string): string {
  return `(function (x, y) { return %${call}; })`;
}

function compileIntrinsic(call: string): Script {
  return withFlags(['--allow-natives-syntax'], () => new Script(sourceOf(call)));
}

/** `call` has the parameters x and y. A code cache for it spares the run `node:v8`, which is slow to load. */
function intrinsic<T>(call: string, cachedData?: Bytes): Intrinsic<T> {
  const compile = (): Intrinsic<T> => compileIntrinsic(call).runInThisContext();
  const load = (): Intrinsic<T> => new Script(sourceOf(call), { cachedData }).runInThisContext();
  let compiled: Intrinsic<T> | undefined;
  return (x, y) => {
    try {
      compiled ??= cachedData ? load() : compile();
      return compiled(x, y);
    } catch {
      // Without its flag V8 cannot parse the call, as it must if it refuses the cache or has dropped the bytecode.
      compiled = compile();
      return compiled(x, y);
    }
  };
}

/** For the build. */
export function seedCompilers(seeds: Store): void {
  seeds.write(DESERIALISE.seed, [compileIntrinsic(DESERIALISE.call).createCachedData()]);
}

function wholeBuffer(bytes: Bytes): ArrayBuffer {
  return (bytes.length === bytes.buffer.byteLength ? bytes : bytes.slice()).buffer;
}

export function openCompilers(seeds?: Store): Compilers | undefined {
  if (!TRIED_VERSIONS.includes(Number.parseInt(process.versions.v8, 10))) return undefined;
  if (IN_THE_WAY.test(nodeOptions())) return undefined;
  const isOptimised = intrinsic<boolean>('IsTurboFanFunction(x)');
  // V8 aborts if the module has no optimised code.
  const serialise = intrinsic<ArrayBuffer>('SerializeWasmModule(x)');
  const deserialise = intrinsic<WebAssembly.Module | undefined>(DESERIALISE.call, seeds?.read(DESERIALISE.seed)?.[0]);
  return {
    optimise: (bytes) => new Uint8Array(serialise(withFlags(OPTIMISE_AT_ONCE, () => new WebAssembly.Module(bytes)))),
    extract: (module, main) => (isOptimised(main) ? new Uint8Array(serialise(module)) : undefined),
    restore: (bytes, machineCode) => deserialise(wholeBuffer(machineCode), bytes),
  };
}
