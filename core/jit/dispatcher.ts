/** The loop that goes from one region to the next. */
import { Handoff, VISITS_MASK } from '../cpu/interpreter.js';
import { Area, Seg, Slot } from '../layout.js';
import { ModuleBuilder, type WasmFunction } from '../wasm/module.js';
import { load, Op, type Value } from '../wasm/value.js';
import { settleAux } from './flag-writer.js';
import { slot } from './state.js';

/** The words of an entry point, in a table that is indexed like the counts of visits. */
export const enum EntryField {
  Offset,
  Base,
  Mode,
  Region,
  Count,
}

/** A region returns a Handoff, or one of these. */
export const enum Exit {
  /** A straight run has come to an instruction that is not in the region. */
  Unexplored = 3,
  /** As Handoff.BeforeInstruction, but the check that failed was a guess; see locator.ts. */
  WrongGuess,
  /** As Handoff.AtCheckpoint, but the interpreter has to look up before any more is run. */
  Interrupted,
}

/** Runs regions from CS:EIP for as long as there are any. Returns what the last one did. */
export function buildDispatcher(memory: WebAssembly.Memory, table: WebAssembly.Table): WasmFunction {
  const module = new ModuleBuilder(memory);
  const callRegion = module.importTable(table);
  module.define('run', [], (f) => {
    const handoff = f.local();
    const done = f.open(Op.Block);
    f.loop((next) => {
      const [offset, base] = [f.let(slot(Slot.Eip)), f.let(slot(Slot.Base + Seg.CS))];
      const entry = f.let(
        base
          .add(offset)
          .and(VISITS_MASK)
          .mul(4 * EntryField.Count),
      );
      const field = (index: EntryField): Value => load(4, Area.Entries + 4 * index, entry);
      const differences = field(EntryField.Offset).xor(offset).or(field(EntryField.Base).xor(base));
      f.branch(done, differences.or(field(EntryField.Mode).xor(slot(Slot.Mode))));
      handoff.set(callRegion(field(EntryField.Region), offset));
      f.branch(
        next,
        handoff.eq(Handoff.AtCheckpoint).and(slot(Slot.Budget).greater(0)).or(handoff.eq(Exit.Unexplored)),
      );
    });
    f.close();
    settleAux(f);
    f.return(handoff);
  });
  return module.instantiate().run;
}
