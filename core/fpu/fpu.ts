import type { Coprocessor, Cpu } from '../cpu/cpu.js';
import { Cr0 } from '../cpu/cpu.js';
import { Fault, Vector } from '../cpu/faults.js';
import { type Instruction, Kind } from '../cpu/instruction.js';
import { type FpuName, Generation } from '../cpu/models.js';
import { Seg, Slot } from '../layout.js';
import type { Starter } from '../wasm/code.js';
import { Cells, Class } from './cells.js';
import { controls } from './environment.js';
import * as executors from './executors.js'; // on demand
import type { MathKernel } from './functions/kernel.js';
import type { Kernel } from './kernel.js';
import { CELL_SIZE, Control, EMPTY, FpuAt, Status } from './layout.js';

export type FpuExecutors = Readonly<Record<string, (fpu: Fpu, insn: Instruction) => void>>;

const CONTROLS = new Map(Object.entries(controls));
const COPROCESSOR_ERROR = new Fault(Vector.Coprocessor);
/** These are found before there is a result. */
const EARLY_EXCEPTIONS = Status.Invalid | Status.Denormal | Status.ZeroDivide;

/** The 11 bits by which the coprocessor remembers an instruction. */
export function opcodeBits({ code, modrm }: Instruction): number {
  return ((code & 7) << 8) | modrm;
}

/** An 8087, 287 or 387: its register stack, and how it reports exceptions. */
export class Fpu implements Coprocessor {
  readonly cells: Cells;
  readonly is387: boolean;
  /** Whether a 287 has had FSETPM. */
  isProtected = false;
  /** The ERROR pin of a 287 or 387, if the board has wired it to an interrupt. If not, the next WAIT faults. */
  onError: (() => void) | undefined;
  /** The fast engines put in one that can find the kernels ready made. */
  start: Starter | undefined = undefined;
  private readonly words: Int32Array;
  private builtKernel: Kernel | undefined;
  private builtMathKernel: MathKernel | undefined;
  private executors: typeof executors.EXECUTORS | undefined;
  private isInterrupting = false;

  constructor(
    readonly cpu: Cpu,
    readonly name: FpuName,
  ) {
    this.cells = new Cells(cpu.memory.wasm.buffer);
    this.words = this.cells.words;
    this.is387 = name === '387';
    if (this.is387 && cpu.isAtLeast(Generation.I386)) cpu.state[Slot.Cr0] |= Cr0.Has387;
    this.initialise();
  }

  get kernel(): Kernel {
    this.builtKernel ??= executors.startKernel(this, this.start);
    return this.builtKernel;
  }

  get mathKernel(): MathKernel {
    this.builtMathKernel ??= executors.startMathKernel(this, this.start);
    return this.builtMathKernel;
  }

  get top(): number {
    return this.words[FpuAt.Top >> 2];
  }

  set top(value: number) {
    this.words[FpuAt.Top >> 2] = value & 7;
  }

  /** Without TOP. */
  get status(): number {
    return this.words[FpuAt.Status >> 2];
  }

  set status(value: number) {
    this.words[FpuAt.Status >> 2] = value & ~0x3800;
  }

  get statusWord(): number {
    return this.status | (this.top << 11);
  }

  get control(): number {
    return this.words[FpuAt.Control >> 2];
  }

  set control(value: number) {
    this.words[FpuAt.Control >> 2] = (value & this.controlMask) | 0x40;
  }

  /** The bits of the control word that can be set. */
  get controlMask(): number {
    return this.name === '8087' ? 0x1fff : 0x1f7f;
  }

  /** Whether infinity has no sign. */
  get isProjective(): boolean {
    return !this.is387 && !(this.control & Control.Affine);
  }

  initialise(): void {
    this.words.fill(0, FpuAt.Top >> 2, FpuAt.End >> 2);
    this.control = 0x03ff;
    for (let i = 0; i < 8; i++) this.free(i);
    this.updateErrorLine();
  }

  wait(): void {
    if (this.status & Status.ErrorSummary && this.faultsOnError) throw COPROCESSOR_ERROR;
  }

  execute(insn: Instruction): void {
    const { mnemonic } = insn.opcode;
    const control = CONTROLS.get(mnemonic);
    if (control === undefined) this.executors ??= executors.EXECUTORS;
    const execute = this.executors?.get(mnemonic);
    if (execute === undefined) control?.(this, insn);
    else {
      this.wait();
      execute(this, insn);
      this.remember(insn);
      this.words[FpuAt.SawDenormal >> 2] = 0;
    }
    this.updateErrorLine();
  }

  /** The cell of ST(i). */
  st(i: number): number {
    return FpuAt.Registers + CELL_SIZE * ((this.top + i) & 7);
  }

  isEmpty(i: number): boolean {
    return this.cells.classOf(this.st(i)) === Class.Empty;
  }

  free(i: number): void {
    this.cells.setHead(this.st(i), this.cells.head(this.st(i)) | EMPTY);
  }

  pop(count = 1): void {
    for (let i = 0; i < count; i++) this.free(i);
    this.top += count;
  }

  setConditions(bits: number, mask: number = Status.Conditions): void {
    this.status = (this.status & ~mask) | (bits & mask);
  }

  /** Records an instruction's exceptions and C1. Returns false if an unmasked one means that it has no result. */
  report(bits: number): boolean {
    const aborts = (bits & EARLY_EXCEPTIONS & ~this.control) !== 0;
    const kept =
      aborts && !(bits & Status.StackFault)
        ? EARLY_EXCEPTIONS
        : Status.Exceptions | Status.C1 | (this.is387 ? Status.StackFault : 0);
    this.status = (this.status & ~Status.C1) | (bits & kept);
    return !aborts;
  }

  /** Reports, and if that allows, moves FpuAt.Result to ST(i) and pops. */
  finish(bits: number, i = 0, pops = 0): boolean {
    if (!this.report(bits)) return false;
    this.cells.copy(this.st(i), FpuAt.Result);
    this.pop(pops);
    return true;
  }

  /** Reports, and if that allows, pushes FpuAt.Result. */
  push(bits: number): void {
    const overflows = !this.isEmpty(-1) && !(bits & Status.StackFault);
    if (this.finish(overflows ? this.invalid() | Status.StackFault | Status.C1 : bits, -1)) this.top--;
  }

  /** Makes the result that of an invalid operation, and returns the status bit. */
  invalid(): number {
    this.cells.setIndefinite(FpuAt.Result);
    return Status.Invalid;
  }

  private remember(insn: Instruction): void {
    const { cpu, words } = this;
    // The 8087 notes where the instruction proper begins, after any prefixes.
    words[FpuAt.CodeOffset >> 2] = cpu.startEip + (this.name === '8087' ? insn.prefixLength : 0);
    words[FpuAt.CodeSelector >> 2] = cpu.selector(Seg.CS) | (opcodeBits(insn) << 16);
    if (insn.a.kind !== Kind.Memory) return;
    words[FpuAt.DataOffset >> 2] = cpu.offsetOf(insn.a);
    words[FpuAt.DataSelector >> 2] = cpu.selector(insn.a.segment);
  }

  private get faultsOnError(): boolean {
    const { cpu } = this;
    return this.onError === undefined ? cpu.isAtLeast(Generation.I286) : (cpu.state[Slot.Cr0] & Cr0.NumericError) !== 0;
  }

  private updateErrorLine(): void {
    const pending = (this.status & ~this.control & Status.Exceptions) !== 0;
    const summary = Status.ErrorSummary | (this.is387 ? Status.Busy : 0);
    this.status = (this.status & ~(Status.ErrorSummary | Status.Busy)) | (pending ? summary : 0);
    const wasInterrupting = this.isInterrupting;
    this.isInterrupting = pending && !(this.control & Control.InterruptsOff);
    if (!this.isInterrupting || wasInterrupting) return;
    if (this.faultsOnError) return;
    if (this.cpu.isAtLeast(Generation.I286)) this.onError?.();
    else this.cpu.raiseNmi();
    this.cpu.requestAttention();
  }
}
