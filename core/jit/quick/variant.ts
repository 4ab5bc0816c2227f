import { MARGIN } from '../../cpu/fetcher.js';
import { Instruction } from '../../cpu/instruction.js';
import { type Bytes, Code } from '../../wasm/code.js';
import type { WasmFunction } from '../../wasm/module.js';
import { canTranslate } from '../emit/index.js';
import { type Context, Mode } from '../mode.js';
import type { Workshop } from '../workshop.js';
import { writeQuickLoop } from './compiler.js';
import { formKey, hasIdlePrefix } from './forms.js';
import { Shapes, Special, shapeLength } from './shapes.js';

const MAX_FORMS = 3000;

/** The quick loop for one mode, with the forms and shapes that have been met in that mode. */
export class Variant {
  readonly context: Context;
  readonly name: string;
  hasTable = false;
  /** By the count of changes of mode. */
  lastUse = 0;
  loop!: WasmFunction;
  /** How many instructions the executors have run for want of code, since the loop was written. */
  misses = 0;
  /** How many of the forms the loop has code for. */
  written = 0;
  private code!: Code;
  private shapes!: Shapes;
  /** Seeds are numbered from the smallest. They have nothing for a loop that has been written for its own forms. */
  private nextSeed: number | undefined = undefined;
  private isUnsaved = false;
  /** The bytes of an instruction of each form. */
  private readonly samples = new Uint8Array(MAX_FORMS * MARGIN);
  /** The forms' keys in order, a line each, until they are needed as a map. */
  private keys: Bytes | Map<string, number> = new Map();

  constructor(
    private readonly workshop: Workshop,
    mode: number,
    table: number,
  ) {
    // Only real and virtual-8086 mode can count on the code segment's limit.
    this.context = { mode, limit: mode & Mode.Descriptors ? 0 : 0xffff };
    this.takeTable(table);
    // The library's small loop must not stand in the way of a seed.
    this.name = `${workshop.host.seeds ? 'seeded' : 'loop'}-${workshop.kind}-${mode}`;
    const found = workshop.findOptimised(this.name);
    if (found) this.restore(found);
    else this.nextSeed = 0;
    if (!found && !this.reseed()) this.start(new Code(writeQuickLoop(workshop.machine, this.context, [])), 0);
  }

  takeTable(table: number): void {
    this.shapes = new Shapes(this.workshop.machine.cpu.memory.wasm.buffer, this.context.mode, table);
    this.hasTable = true;
  }

  /** Returns its number. The loop must not run until it has another. */
  giveUpTable(): number {
    this.shapes.clear();
    this.hasTable = false;
    return this.shapes.table;
  }

  /** Enters an instruction's shape. Returns whether it has a form for which the loop has no code yet. */
  learn(insn: Instruction, code: Uint8Array, at: number): boolean {
    const { shapes } = this;
    const shape = shapes.find(code, at, shapeLength(insn));
    if (shapes.formAt(shape) === Special.Unknown) shapes.write(shape, insn, this.formOf(insn, code, at));
    return shapes.formAt(shape) >= Special.FirstForm + this.written;
  }

  /** Takes the next seed, which has code for more forms. Returns false if there is none. */
  reseed(): boolean {
    const found =
      this.nextSeed === undefined ? undefined : this.workshop.findOptimised(`${this.name}-${this.nextSeed++}`);
    if (found) this.restore(found);
    return found !== undefined;
  }

  rewrite(waitsForOptimiser = false): void {
    const { machine, host } = this.workshop;
    const forms = Array.from({ length: this.numbers.size }, (_, form) =>
      machine.decoder.decode(new Instruction(), (at) => this.samples[form * MARGIN + at], this.codeSize),
    );
    const bytes = writeQuickLoop(machine, this.context, forms);
    this.start(new Code(bytes, waitsForOptimiser ? host.compilers?.optimise(bytes) : undefined), forms.length);
    this.nextSeed = undefined;
    this.isUnsaved = true;
  }

  /** Stores it if it has gained code. */
  save(): void {
    const { store, compilers } = this.workshop.host;
    if (store === undefined || !this.isUnsaved || !this.hasTable) return;
    this.code.harvest(compilers);
    store.write(this.name, this.parts);
    this.isUnsaved = false;
  }

  get parts(): Uint8Array[] {
    const written = new Uint8Array(Int32Array.of(this.written).buffer);
    const samples = this.samples.subarray(0, this.numbers.size * MARGIN);
    const keys = new TextEncoder().encode([...this.numbers.keys()].join('\n'));
    return [this.code.bytes, this.code.machineCode, written, samples, keys, ...this.shapes.save()];
  }

  private restore([code, written, samples, keys, ...shapes]: [Code, ...Bytes[]]): void {
    this.samples.set(samples);
    this.keys = keys;
    this.shapes.clear();
    this.shapes.restore(shapes);
    this.start(code, new Int32Array(written.buffer, written.byteOffset, 1)[0]);
  }

  private start(code: Code, forms: number): void {
    this.code = code;
    this.loop = this.workshop.start(code).loop;
    this.written = forms;
    this.misses = 0;
  }

  get isSeed(): boolean {
    return this.nextSeed !== undefined && this.written > 0;
  }

  get codeSize(): number {
    return this.context.mode & Mode.Code32 ? 4 : 2;
  }

  private get numbers(): Map<string, number> {
    if (!(this.keys instanceof Map))
      this.keys = new Map(
        new TextDecoder()
          .decode(this.keys)
          .split('\n')
          .map((key, form) => [key, form]),
      );
    return this.keys;
  }

  /** The number of an instruction's form, which is added if it is new. */
  formOf(insn: Instruction, code: Uint8Array, at: number): number {
    const { machine } = this.workshop;
    if (hasIdlePrefix(insn) || !canTranslate(insn, this.context, machine)) return Special.Formless;
    const { numbers } = this;
    const key = formKey(insn);
    if (!numbers.has(key)) {
      if (numbers.size === MAX_FORMS) return Special.Formless;
      this.samples.set(code.subarray(at, at + insn.length), numbers.size * MARGIN);
      numbers.set(key, numbers.size);
    }
    return Special.FirstForm + (numbers.get(key) ?? 0);
  }
}
