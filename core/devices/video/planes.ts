/**
 * A VGA's four planes, and the graphics controller's way to them: latches, two read modes and four write modes. It is
 * WebAssembly, so that the interpreter and translated code share one copy and neither pays for a call into JavaScript.
 */
import { Area } from '../../layout.js';
import type { DeviceWindow, Memory } from '../../memory.js';
import type { Callee, FunctionBuilder, Local } from '../../wasm/function.js';
import { ModuleBuilder } from '../../wasm/module.js';
import { load, Type, type Value } from '../../wasm/value.js';
import { Graphics, GraphicsMode, Sequencer, VgaPort } from './registers.js';

export const PLANE_SIZE = 0x10000;

/** Offsets in `Area.Video`. The planes are interleaved, so that one word holds a byte of each. */
const enum Place {
  Planes = 0,
  Latches = 0x40000,
  /** Of the window. */
  Start = 0x40004,
  Size = 0x40008,
  /** Nonzero while someone watches the ports. */
  IsObserved = 0x4000c,
  Sequencer = 0x40010,
  Graphics = 0x40020,
  /** A byte for each `Controller`. */
  Indexes = 0x40030,
}

export const enum Controller {
  Sequencer,
  Graphics,
}

const enum Logic {
  Mask = 0x18,
  And = 0x08,
  Or = 0x10,
}

const EACH_PLANE = 0x01010101;

type Functions = Omit<DeviceWindow, 'start' | 'size'>;

export class Planes {
  /** Plane p's byte at offset n is at 4n + p. */
  readonly bytes: Uint8Array;
  readonly sequencer: Uint8Array;
  readonly graphics: Uint8Array;
  /** The register that each `Controller`'s data port leads to. */
  readonly indexes: Uint8Array;
  private functions: Functions | undefined;

  constructor(private readonly memory: Memory) {
    const { buffer } = memory.wasm;
    this.bytes = new Uint8Array(buffer, Area.Video + Place.Planes, 4 * PLANE_SIZE);
    this.sequencer = new Uint8Array(buffer, Area.Video + Place.Sequencer, Sequencer.Count);
    this.graphics = new Uint8Array(buffer, Area.Video + Place.Graphics, Graphics.Count);
    this.indexes = new Uint8Array(buffer, Area.Video + Place.Indexes, 2);
  }

  /** What the processor is to reach at a range of addresses. */
  windowAt(start: number, size: number, isObserved: boolean): DeviceWindow {
    new Int32Array(this.bytes.buffer, Area.Video + Place.Start, 3).set([start, size, Number(isObserved)]);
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
  return address.sub(load(4, Area.Video + Place.Start)).shl(2);
}

/** Runs `body` with each multiple of `step` below `end`, which is not 0. */
function count(f: FunctionBuilder, end: Value, step: Value | number, body: (at: Local) => void): void {
  const at = f.local().set(0);
  f.loop((again) => {
    body(at);
    f.branch(again, at.set(at.add(step)).below(end));
  });
}

function readByte(f: FunctionBuilder, address: Value): Value {
  const latches = f.let(load(4, Area.Video + Place.Planes, wordAt(address)));
  f.store(4, Area.Video + Place.Latches, latches);
  const byte = f.let(latches.shr(register(Graphics.ReadMap).shl(3)));
  f.if(register(Graphics.Mode).and(GraphicsMode.ReadCompares), () => {
    byte.set(latches.xor(spread(register(Graphics.ColourCompare))).and(spread(register(Graphics.ColourCare))));
    byte.set(byte.or(byte.shr(16)));
    byte.set(byte.or(byte.shr(8)).xor(-1));
  });
  return byte.and(0xff);
}

function read(f: FunctionBuilder, address: Local, size: Local): void {
  f.if(size.eq(1), () => f.return(readByte(f, address)));
  const value = f.local();
  count(f, size, 1, (at) => value.set(value.or(readByte(f, address.add(at)).shl(at.shl(3)))));
  f.return(value);
}

/** What writing a byte gives each plane. */
function combine(f: FunctionBuilder, byte: Value): Local {
  const latches = load(4, Area.Video + Place.Latches);
  const result = f.let(latches);
  const mode = f.let(register(Graphics.Mode).and(GraphicsMode.Write));
  f.if(mode.ne(1), () => {
    const mask = f.let(register(Graphics.BitMask));
    const rotated = byte.and(0xff).mul(0x101).shr(register(Graphics.Rotate).and(7)).and(0xff);
    const setReset = spread(register(Graphics.SetReset));
    f.if(
      mode,
      () => {
        result.set(spread(mode.eq(2).choose(byte, register(Graphics.SetReset))));
        f.if(mode.eq(3), () => mask.set(mask.and(rotated)));
      },
      () => {
        const forced = register(Graphics.EnableSetReset);
        result.set(rotated.mul(EACH_PLANE));
        f.if(forced, () => result.set(result.xor(result.xor(setReset).and(spread(forced)))));
      },
    );
    const logic = f.let(register(Graphics.Rotate).and(Logic.Mask));
    f.if(logic, () => {
      const orOrXor = logic.eq(Logic.Or).choose(result.or(latches), result.xor(latches));
      result.set(logic.eq(Logic.And).choose(result.and(latches), orOrXor));
    });
    result.set(result.xor(latches).and(mask.mul(EACH_PLANE)).xor(latches));
  });
  return result;
}

function enabledPlanes(f: FunctionBuilder): Local {
  return f.let(spread(load(1, Area.Video + Place.Sequencer + Sequencer.MapMask)));
}

/** Gives the enabled planes their bytes. Returns the bits that changed. */
function merge(f: FunctionBuilder, word: Local, bytes: Local, enabled: Local): Local {
  const old = f.let(load(4, Area.Video + Place.Planes, word));
  const change = f.let(old.xor(bytes).and(enabled));
  f.store(4, Area.Video + Place.Planes, old.xor(change), word);
  return change;
}

function write(f: FunctionBuilder, address: Local, size: Local, value: Local): void {
  const changes = f.local();
  const enabled = enabledPlanes(f);
  f.loop((again) => {
    changes.set(changes.or(merge(f, f.let(wordAt(address)), combine(f, value), enabled)));
    f.returnIf(size.set(size.sub(1)).isZero(), changes);
    address.set(address.add(1));
    value.set(value.shr(8));
    f.branch(again);
  });
}

/** No latch changes meanwhile, so each byte of the value is combined only once. */
function fill(f: FunctionBuilder, address: Local, rounds: Local, size: Local, value: Local): void {
  const enabled = enabledPlanes(f);
  const [end, step] = [f.let(rounds.mul(size).shl(2)), f.let(size.shl(2))];
  count(f, size, 1, (lane) => {
    const bytes = combine(f, f.let(value.shr(lane.shl(3))));
    const first = f.let(wordAt(address.add(lane)));
    count(f, end, step, (at) => merge(f, f.let(first.add(at)), bytes, enabled));
  });
  f.return(0);
}

function copy(f: FunctionBuilder, [to, from, length, size]: Local[], reader: Callee, writer: Callee): void {
  const isInWindow = f.let(from.sub(load(4, Area.Video + Place.Start)).below(load(4, Area.Video + Place.Size)));
  const value = f.local();
  // Scrolling, and copying between pages, go through the latches a byte at a time.
  f.if(isInWindow.and(size.eq(1)).and(register(Graphics.Mode).and(GraphicsMode.Write).eq(1)), () => {
    const enabled = enabledPlanes(f);
    const [source, target] = [f.let(wordAt(from)), f.let(wordAt(to))];
    count(f, length.shl(2), 4, (at) =>
      merge(f, f.let(target.add(at)), value.set(load(4, Area.Video + Place.Planes, source.add(at))), enabled),
    );
    f.store(4, Area.Video + Place.Latches, value);
    f.return(0);
  });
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

/** As `Vga.write`, for the registers that have no effect but to be looked at here. */
function out(f: FunctionBuilder, port: Local, size: Local, value: Local): void {
  f.returnIf(load(4, Area.Video + Place.IsObserved).or(size.add(port.and(1)).above(2)), 0);
  const serve = (first: VgaPort, controller: Controller, place: Place, count: number, remaps: number): void =>
    f.if(port.and(~1).eq(first), () => {
      const kept = Area.Video + Place.Indexes + controller;
      const index = f.let(port.and(1).choose(load(1, kept), value.and(0xff)));
      f.returnIf(index.aboveOrEqual(count).or(index.eq(remaps)), 0);
      f.store(1, kept, index);
      f.if(size.add(port.and(1)).eq(2), () => f.store(1, Area.Video + place, value.shr(size.sub(1).shl(3)), index));
      f.return(1);
    });
  serve(VgaPort.Graphics, Controller.Graphics, Place.Graphics, Graphics.Count, Graphics.Misc);
  serve(VgaPort.Sequencer, Controller.Sequencer, Place.Sequencer, Sequencer.Count, Sequencer.MemoryMode);
  f.return(0);
}

function build(memory: WebAssembly.Memory): Functions {
  const module = new ModuleBuilder(memory);
  const words = (length: number): Type[] => Array(length).fill(Type.I32);
  const reader = module.define('read', words(2), read);
  const writer = module.define('write', words(3), write);
  module.define('fill', words(4), fill);
  module.define('copy', words(4), (f, ...parameters) => copy(f, parameters, reader, writer));
  module.define('out', words(3), out);
  return module.instantiate() as unknown as Functions;
}
