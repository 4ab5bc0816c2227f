import { type Input, i32, i64, LOADS, Op, STORES, Type, Value, writeMemoryOp, writeUnsigned, ZERO } from './value.js';

const NO_RESULT = 0x40;

/** What is needed to call a function. Every function returns one 32-bit value. */
export class Callee {
  constructor(
    readonly index: number,
    readonly parameters: readonly Type[],
  ) {}

  call(...inputs: Input[]): Value {
    const values = inputs.map((input, i) => (this.parameters[i] === Type.I32 ? i32(input) : i64(input)));
    return new Value(Type.I32, Op.Call, values, this.index);
  }
}

export class Local extends Value {
  constructor(
    private readonly owner: FunctionBuilder,
    readonly index: number,
    type: Type,
  ) {
    super(type, Op.LocalGet, undefined, index);
  }

  set(value: Input): this {
    this.like(value).writeTo(this.owner.code);
    this.owner.code.push(Op.LocalSet);
    writeUnsigned(this.owner.code, this.index);
    return this;
  }
}

/** A word at a fixed place in memory, which can stand in for a local. */
export class Stored extends Value {
  constructor(
    private readonly owner: FunctionBuilder,
    private readonly address: number,
  ) {
    super(Type.I32, LOADS[4], [ZERO], address);
  }

  set(value: Input): this {
    this.owner.store(4, this.address, value);
    return this;
  }
}

/** Writes a function's statements. */
export type Body = (f: FunctionBuilder, ...parameters: Local[]) => void;

/** Where a branch goes: the end of a block, or the start of a loop. */
export interface Label {
  readonly depth: number;
}

/** Statements that are yet to be written, and the code that comes before them. */
interface Gap {
  readonly before: number[];
  readonly depth: number;
  write(): void;
}

/** Statements are added to the function's body in the order of the calls. */
export class FunctionBuilder {
  code: number[] = [];
  /** How many blocks are open. */
  depth = 0;
  readonly parameters: readonly Local[];
  private readonly types: Type[] = [];
  private readonly gaps: Gap[] = [];
  /** While a body is being inlined: where its returns go, and the locals that it may still take. */
  private inlining: { end: Label; result: Local; free: Local[] } | undefined;
  private inlinedResult: Local | undefined;
  /** The locals that inlined bodies share. */
  private readonly shared: Local[] = [];

  constructor(parameters: readonly Type[]) {
    this.parameters = parameters.map((type) => this.local(type));
  }

  /** It starts at zero. */
  local(type = Type.I32): Local {
    return this.inlining ? this.take(type).set(0) : this.take(type);
  }

  /** Evaluates an expression into a new local. */
  let(value: Value): Local {
    return this.take(value.type).set(value);
  }

  /** Writes another function's body in place of a call to it. The result lasts until the next is inlined. */
  inline(build: Body, inputs: readonly Input[]): Value {
    const end = this.open(Op.Block);
    this.inlinedResult ??= this.local();
    const result = this.inlinedResult;
    this.inlining = { end, result, free: [...this.shared] };
    build(this, ...inputs.map((input) => this.let(i32(input))));
    this.inlining = undefined;
    this.close();
    return result;
  }

  /** Keeps a place for statements that depend on those after them. `write` is called when the function is complete. */
  later(write: () => void): void {
    this.gaps.push({ before: this.code, depth: this.depth, write });
    this.code = [];
  }

  store(size: number, offset: number, value: Input, address: Value = ZERO): void {
    address.writeTo(this.code);
    (size === 8 ? i64(value) : i32(value)).writeTo(this.code);
    writeMemoryOp(this.code, STORES[size], offset);
  }

  /** Evaluates a call for its effects alone. */
  perform(call: Value): void {
    call.writeTo(this.code);
    this.code.push(Op.Drop);
  }

  if(condition: Value, then: () => void, otherwise?: () => void): void {
    condition.writeTo(this.code);
    this.open(Op.If);
    then();
    if (otherwise) this.code.push(Op.Else);
    otherwise?.();
    this.close();
  }

  /** Tests one condition after another, which takes V8 fewer instructions than combining them. */
  unless(conditions: readonly Value[], body: () => void): void {
    this.block((end) => {
      for (const condition of conditions) this.branch(end, condition);
      body();
    });
  }

  block(body: (end: Label) => void): void {
    body(this.open(Op.Block));
    this.close();
  }

  loop(body: (start: Label) => void): void {
    body(this.open(Op.Loop));
    this.close();
  }

  /** For blocks whose nesting is only known at run time. */
  open(op: Op.Block | Op.Loop | Op.If): Label {
    this.code.push(op, NO_RESULT);
    return { depth: ++this.depth };
  }

  close(): void {
    this.code.push(Op.End);
    this.depth--;
  }

  branch(label: Label, condition?: Value): void {
    condition?.writeTo(this.code);
    this.code.push(condition ? Op.BrIf : Op.Br);
    writeUnsigned(this.code, this.depth - label.depth);
  }

  /** An index beyond the labels takes the last. */
  branchByIndex(labels: readonly Label[], index: Value): void {
    index.writeTo(this.code);
    this.code.push(Op.BrTable);
    writeUnsigned(this.code, labels.length - 1);
    for (const label of labels) writeUnsigned(this.code, this.depth - label.depth);
  }

  return(value: Input): void {
    if (this.inlining) {
      this.inlining.result.set(value);
      this.branch(this.inlining.end);
      return;
    }
    i32(value).writeTo(this.code);
    this.code.push(Op.Return);
  }

  returnIf(condition: Value, value: Input): void {
    this.if(condition, () => this.return(value));
  }

  /** The body as the code section holds it, in pieces. */
  encode(): number[][] {
    const rest = this.code;
    for (const { before, depth, write } of this.gaps) {
      this.code = before;
      this.depth = depth;
      write();
    }
    const locals = this.types.slice(this.parameters.length);
    const head: number[] = [];
    writeUnsigned(head, locals.length);
    for (const type of locals) head.push(1, type);
    return [head, ...this.gaps.map(({ before }) => before), rest, [Op.Unreachable, Op.End]];
  }

  private take(type: Type): Local {
    const free = this.inlining?.free ?? [];
    const at = free.findIndex((local) => local.type === type);
    if (at >= 0) return free.splice(at, 1)[0];
    const local = new Local(this, this.types.push(type) - 1, type);
    if (this.inlining) this.shared.push(local);
    return local;
  }
}
