import { type Body, Callee, FunctionBuilder } from './function.js';
import { Op, Type, Value, writeUnsigned } from './value.js';

const enum Section {
  Types = 1,
  Imports = 2,
  Functions = 3,
  Exports = 7,
  Code = 10,
}

const enum Kind {
  Function = 0,
  Table = 1,
  Memory = 2,
}

const HEADER = [0x00, 0x61, 0x73, 0x6d, 1, 0, 0, 0];
const FUNCTION_TYPE = 0x60;
const FUNCTION_REFERENCE = 0x70;
const NO_MINIMUM = [0, 0];
/** From 0 to 65,536 pages. */
const SHARED_OF_ANY_SIZE = [3, 0, 0x80, 0x80, 0x04];

export type WasmFunction = (...parameters: number[]) => number;

export type Exports = Record<string, WasmFunction>;

/** `imports` has a property for each label that the module imports. */
export function link(module: WebAssembly.Module, imports: object): Exports {
  return new WebAssembly.Instance(module, { host: imports as WebAssembly.ModuleImports }).exports as Exports;
}

function counted(count: number, bytes: number[]): number[] {
  const out: number[] = [];
  writeUnsigned(out, count);
  return out.concat(bytes);
}

function sizeOf(pieces: readonly number[][]): number {
  return pieces.reduce((size, piece) => size + piece.length, 0);
}

function name(text: string): number[] {
  return counted(
    text.length,
    Array.from(text, (character) => character.charCodeAt(0)),
  );
}

function section(id: Section, items: readonly number[][]): number[] {
  const contents = counted(items.length, ([] as number[]).concat(...items));
  return [id as number].concat(counted(contents.length, contents));
}

/** A module that works on a machine's memory. Imports have to come before definitions. */
export class ModuleBuilder {
  private readonly types: number[][] = [];
  private readonly imports: number[][] = [];
  private readonly imported: Record<string, unknown> = {};
  private readonly functions: number[][] = [];
  private readonly exports: number[][] = [];
  /** In pieces, which are only joined once. */
  private readonly bodies: number[][] = [];
  private functionCount = 0;

  constructor(memory: WebAssembly.Memory) {
    const limits = memory.buffer instanceof ArrayBuffer ? NO_MINIMUM : SHARED_OF_ANY_SIZE;
    this.addImport('memory', memory, [Kind.Memory, ...limits]);
  }

  /** A module that is only to be encoded needs no implementations. */
  importFunction(label: string, parameters: readonly Type[], implementation?: WasmFunction): Callee {
    this.addImport(label, implementation, [Kind.Function, this.typeOf(parameters)]);
    return new Callee(this.functionCount++, parameters);
  }

  /** Returns a way to call the table's functions, which all take one 32-bit value. */
  importTable(): (index: Value, argument: Value) => Value {
    const type = this.typeOf([Type.I32]);
    this.addImport('table', undefined, [Kind.Table, FUNCTION_REFERENCE, ...NO_MINIMUM]);
    return (index, argument) => new Value(Type.I32, Op.CallIndirect, [argument, index], type);
  }

  /** Every function is exported under its label. */
  define(label: string, parameters: readonly Type[], build: Body): Callee {
    const builder = new FunctionBuilder(parameters);
    build(builder, ...builder.parameters);
    const body = builder.encode();
    this.functions.push([this.typeOf(parameters)]);
    this.exports.push([...name(label), Kind.Function, ...counted(this.functionCount, [])]);
    this.bodies.push(counted(sizeOf(body), []));
    for (const piece of body) this.bodies.push(piece);
    return new Callee(this.functionCount++, parameters);
  }

  instantiate(): Exports {
    return link(new WebAssembly.Module(this.encode()), this.imported);
  }

  encode(): Uint8Array<ArrayBuffer> {
    const count = counted(this.functions.length, []);
    const head = HEADER.concat(
      section(Section.Types, this.types),
      section(Section.Imports, this.imports),
      section(Section.Functions, this.functions),
      section(Section.Exports, this.exports),
      [Section.Code, ...counted(count.length + sizeOf(this.bodies), count)],
    );
    const bytes = new Uint8Array(head.length + sizeOf(this.bodies));
    let at = 0;
    for (const piece of [head, ...this.bodies]) {
      bytes.set(piece, at);
      at += piece.length;
    }
    return bytes;
  }

  private addImport(label: string, value: unknown, description: number[]): void {
    this.imported[label] = value;
    this.imports.push([...name('host'), ...name(label), ...description]);
  }

  private typeOf(parameters: readonly Type[]): number {
    return this.types.push([FUNCTION_TYPE, parameters.length, ...parameters, 1, Type.I32]) - 1;
  }
}
