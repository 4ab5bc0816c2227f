/**
 * A VGA's four planes, and the graphics controller's way to them: latches, two read modes and four write modes. It is
 * WebAssembly, so that the interpreter and translated code share one copy and neither pays for a call into JavaScript.
 */
import { Area } from '../../layout.js';
import type { DeviceWindow, Memory } from '../../memory.js';
import type { Callee, FunctionBuilder, Local } from '../../wasm/function.js';
import { ModuleBuilder } from '../../wasm/module.js';
import { load, Type, type Value } from '../../wasm/value.js';
import { Graphics, GraphicsMode, Sequencer } from './registers.js';

export const PLANE_SIZE = 0x10000;

/** Offsets in `Area.Video`. The planes are interleaved, so that one word holds a byte of each. */
const enum Place {
  Planes = 0,
  Latches = 0x40000,
  /** Of the window. */
  Start = 0x40004,
  Size = 0x40008,
  Sequencer = 0x40010,
  Graphics = 0x40020,
}

const enum Logic {
  Mask = 0x18,
  And = 0x08,
  Or = 0x10,
}

const EACH_PLANE = 0x01010101;

export class Planes {
  /** Plane p's byte at offset n is at 4n + p. */
  readonly bytes: Uint8Array;
  readonly sequencer: Uint8Array;
  readonly graphics: Uint8Array;
  private functions: Omit<DeviceWindow, 'start' | 'size'> | undefined;

  constructor(private readonly memory: Memory) {
    const { buffer } = memory.wasm;
    this.bytes = new Uint8Array(buffer, Area.Video + Place.Planes, 4 * PLANE_SIZE);
    this.sequencer = new Uint8Array(buffer, Area.Video + Place.Sequencer, Sequencer.Count);
    this.graphics = new Uint8Array(buffer, Area.Video + Place.Graphics, Graphics.Count);
  }

  /** What the processor is to reach at a range of addresses. */
  windowAt(start: number, size: number): DeviceWindow {
    new Int32Array(this.bytes.buffer, Area.Video + Place.Start, 2).set([start, size]);
    this.functions ??= build(this.memory.wasm);
    return { ...this.functions, start, size };
  }
}

function register(index: Graphics): Value {
  return load(1, Area.Video + Place.Graphics + index);
}

/** From a bit for each plane to a byte for each. */
function spread(bits: Value): Value {
  return bits.and(15).mul(0x204081).and(EACH_PLANE).mul(0xff);
}

function wordAt(address: Value): Value {
  return address
    .sub(load(4, Area.Video + Place.Start))
    .and(PLANE_SIZE - 1)
    .shl(2);
}

/** Runs `body` with each multiple of `step` below `end`, which is not 0. */
function count(f: FunctionBuilder, end: Value, step: Value | number, body: (at: Local) => void): void {
  const at = f.local().set(0);
  f.loop((again) => {
    body(at);
    f.branch(again, at.set(at.add(step)).below(end));
  });
}

function read(f: FunctionBuilder, address: Local, size: Local): void {
  const [value, latches] = [f.local(), f.local()];
  count(f, size, 1, (at) => {
    latches.set(load(4, Area.Video + Place.Planes, wordAt(address.add(at))));
    const byte = f.let(latches.shr(register(Graphics.ReadMap).and(3).shl(3)));
    f.if(register(Graphics.Mode).and(GraphicsMode.ReadCompares), () => {
      byte.set(latches.xor(spread(register(Graphics.ColourCompare))).and(spread(register(Graphics.ColourCare))));
      byte.set(byte.or(byte.shr(16)));
      byte.set(byte.or(byte.shr(8)).xor(-1));
    });
    value.set(value.or(byte.and(0xff).shl(at.shl(3))));
  });
  f.store(4, Area.Video + Place.Latches, latches);
  f.return(value);
}

/** What writing a byte gives each plane. */
function combine(f: FunctionBuilder, byte: Value): Local {
  const latches = load(4, Area.Video + Place.Latches);
  const result = f.let(latches);
  const mode = f.let(register(Graphics.Mode).and(GraphicsMode.Write));
  f.if(mode.ne(1), () => {
    const rotated = f.let(byte.and(0xff).mul(0x101).shr(register(Graphics.Rotate).and(7)).and(0xff));
    const forced = f.let(mode.isZero().choose(spread(register(Graphics.EnableSetReset)), -1));
    const colour = spread(mode.eq(2).choose(byte, register(Graphics.SetReset)));
    const mask = register(Graphics.BitMask).and(mode.eq(3).choose(rotated, 0xff)).mul(EACH_PLANE);
    result.set(rotated.mul(EACH_PLANE).and(forced.xor(-1)).or(colour.and(forced)));
    const logic = f.let(register(Graphics.Rotate).and(Logic.Mask));
    f.if(logic, () => {
      const orOrXor = logic.eq(Logic.Or).choose(result.or(latches), result.xor(latches));
      result.set(logic.eq(Logic.And).choose(result.and(latches), orOrXor));
    });
    result.set(result.xor(latches).and(mask).xor(latches));
  });
  return result;
}

/** Writes `rounds` values of `size` bytes. No latch changes meanwhile, so each of its bytes is combined only once. */
function fill(f: FunctionBuilder, address: Local, rounds: Value | undefined, size: Local, value: Local): void {
  const changes = f.local();
  const enabled = f.let(spread(load(1, Area.Video + Place.Sequencer + Sequencer.MapMask)));
  count(f, size, 1, (lane) => {
    const result = combine(f, f.let(value.shr(lane.shl(3))));
    const store = (target: Value): void => {
      const word = f.let(wordAt(target));
      const old = f.let(load(4, Area.Video + Place.Planes, word));
      const change = f.let(old.xor(result).and(enabled));
      f.store(4, Area.Video + Place.Planes, old.xor(change), word);
      changes.set(changes.or(change));
    };
    if (rounds) count(f, rounds.mul(size), size, (at) => store(address.add(lane).add(at)));
    else store(address.add(lane));
  });
  f.return(changes);
}

function copy(f: FunctionBuilder, [to, from, length, size]: Local[], reader: Callee, writer: Callee): void {
  const isInWindow = f.let(from.sub(load(4, Area.Video + Place.Start)).below(load(4, Area.Video + Place.Size)));
  const value = f.local();
  count(f, length, size, (at) => {
    f.if(
      isInWindow,
      () => value.set(reader.call(from.add(at), size)),
      () => value.set(load(4, Area.Ram, from.add(at))),
    );
    value.set(writer.call(to.add(at), size, value));
  });
  f.return(0);
}

function build(memory: WebAssembly.Memory): Omit<DeviceWindow, 'start' | 'size'> {
  const module = new ModuleBuilder(memory);
  const words = (length: number): Type[] => Array(length).fill(Type.I32);
  const reader = module.define('read', words(2), read);
  const writer = module.define('write', words(3), (f, address, size, value) =>
    fill(f, address, undefined, size, value),
  );
  module.define('fill', words(4), fill);
  module.define('copy', words(4), (f, ...parameters) => copy(f, parameters, reader, writer));
  return module.instantiate() as Record<'read' | 'write' | 'fill' | 'copy', (...inputs: number[]) => number>;
}
