import { Area } from '../../core/layout.js';
import type { Dos } from '../dos.js';
import { DiskFile } from './disk-file.js';

export const enum Direction {
  Read,
  Write,
}

/** The words of a loan. `Next` and `End` are places in the WebAssembly memory. */
export const enum LoanField {
  /** The file's number in the system file table. */
  File,
  Next,
  End,
  /** How many calls it has served, and whether translated code has come for one in vain. */
  Calls,
  IsWanted,
  Count = 8,
}

const LOAN_SIZE = 0x1000;
const DIRECTIONS = [Direction.Read, Direction.Write];
/** Loans that served fewer calls than this were not worth making, and the next so many chances are let go. */
const LEAST_CALLS = 4;
const REST = 32;

function startOf(direction: Direction): number {
  return Area.Shortcut + LOAN_SIZE * (1 + direction);
}

/**
 * Lends translated code a stretch of a file's buffer to read from, and one to write to, for the shortcut in
 * services/record-shortcut.ts. Loans end before any service runs and after each slice, so nothing else sees them.
 */
export class Loans {
  private readonly words: Int32Array[];
  private readonly bytes: Uint8Array;
  /** By direction: the last handle that was used, and the file that is on loan. */
  private readonly handles = [-1, -1];
  private lent: (DiskFile | undefined)[] = [];
  private rest = 0;

  constructor(private readonly dos: Dos) {
    const { buffer } = dos.memory.wasm;
    this.bytes = new Uint8Array(buffer);
    this.words = DIRECTIONS.map(
      (at) => new Int32Array(buffer, Area.Shortcut + 4 * LoanField.Count * at, LoanField.Count),
    );
  }

  /** To be called last thing in a read or write of a disk file. */
  offer(direction: Direction, handle: number): void {
    const loan = this.words[direction];
    if (loan[LoanField.IsWanted] === 0) return;
    loan[LoanField.IsWanted] = 0;
    this.handles[direction] = handle;
    if (this.rest > 0) this.rest--;
    else if (this.dos.services.observer === undefined) {
      this.lend(direction);
      this.lend(1 - direction);
    }
  }

  /** Brings the files up to date with what translated code has done. */
  settle(): void {
    if (this.lent.length === 0) return;
    let calls = 0;
    for (const direction of DIRECTIONS) {
      const [file, loan, start] = [this.lent[direction], this.words[direction], startOf(direction)];
      const end = loan[LoanField.Next];
      if (file && direction === Direction.Read) file.seek(file.position + end - start);
      else if (file && end > start) file.writeNow(this.bytes.subarray(start, end));
      calls += loan[LoanField.Calls];
      loan.fill(0, LoanField.Next, LoanField.IsWanted);
    }
    this.lent = [];
    this.dos.pc.idle.work += calls;
    if (calls < LEAST_CALLS) this.rest = REST;
  }

  private lend(direction: Direction): void {
    const { handles, fileTable } = this.dos;
    const file = this.handles[direction] < 0 ? undefined : handles.find(this.handles[direction]);
    if (!(file instanceof DiskFile) || file.shared === this.lent[1 - direction]?.shared) return;
    const start = startOf(direction);
    const length = Math.min(LOAN_SIZE, direction === Direction.Read ? file.readyToRead : file.readyToWrite);
    if (length === 0) return;
    if (direction === Direction.Read) this.bytes.set(file.shared.read(file.position, length), start);
    this.words[direction].set([fileTable.numberOf(file), start, start + length]);
    this.lent[direction] = file;
  }
}
