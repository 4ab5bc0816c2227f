/** The loop that goes from one region to the next. */
import { Area, Seg, Slot } from '../layout.js';
import type { Callee } from '../wasm/function.js';
import type { ModuleBuilder } from '../wasm/module.js';
import { load, type Value } from '../wasm/value.js';
import { MAX_DISTANCE, MAX_VISITS, PlacementField, SITE_MASK } from './sites.js';
import { slot } from './state.js';

/** How a region, the dispatcher or the quick loop gave control back. */
export const enum Exit {
  /** After a jump. */
  AtCheckpoint,
  /** A straight run has come to an instruction that is not in the region. */
  Unexplored,
  /** There is no region for CS:EIP. */
  Untranslated,
  /** In a straight run, before an instruction that it leaves to a slower engine. */
  BeforeInstruction,
  /** The same, but the check that failed was a guess; see locator.ts. */
  WrongGuess,
  /** At a checkpoint, where the interpreter has to look up before any more is run. */
  Interrupted,
  /** The translator is due to be shown where the quick loop is. */
  Sample,
}

/** The distance into the table of sites of an offset in CS. */
export function siteOf(offset: Value): Value {
  return slot(Slot.Base + Seg.CS)
    .add(offset)
    .and(SITE_MASK)
    .shl(1);
}

/** Defines the function that runs regions from CS:EIP for as long as there are any, and returns an Exit. */
export function defineDispatcher(module: ModuleBuilder): Callee {
  const callRegion = module.importTable();
  return module.define('dispatch', [], (f) => {
    f.block((untranslated) =>
      f.loop((next) => {
        const offset = f.let(slot(Slot.Eip));
        const number = f.let(load(2, Area.Sites, siteOf(offset)).sub(MAX_VISITS));
        f.branch(untranslated, number.lessOrEqual(0));
        const placement = f.let(number.mul(4 * PlacementField.Count));
        const field = (index: PlacementField): Value => load(4, Area.Placements + 4 * index, placement);
        const isFar = offset.sub(field(PlacementField.Start)).add(MAX_DISTANCE).and(~SITE_MASK);
        const isElsewhere = field(PlacementField.Base).xor(slot(Slot.Base + Seg.CS));
        f.branch(untranslated, field(PlacementField.Mode).xor(slot(Slot.Mode)).or(isElsewhere).or(isFar));
        const exit = f.let(callRegion(field(PlacementField.Function), offset));
        f.branch(next, exit.isZero().and(slot(Slot.Budget).greater(0)));
        f.branch(next, exit.eq(Exit.Unexplored));
        f.return(exit);
      }),
    );
    f.return(Exit.Untranslated);
  });
}
