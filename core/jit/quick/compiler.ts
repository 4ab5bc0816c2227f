import { MARGIN } from '../../cpu/fetcher.js';
import { Flag } from '../../cpu/flags.js';
import { type Instruction, sizeMask } from '../../cpu/instruction.js';
import { Handoff, VISITS_MASK } from '../../cpu/interpreter.js';
import { Area, Seg, Slot } from '../../layout.js';
import type { Machine } from '../../machine.js';
import { ModuleBuilder, type WasmFunction } from '../../wasm/module.js';
import { load, Op, Type, type Value } from '../../wasm/value.js';
import { emitInstruction } from '../emit/index.js';
import type { HelperLibrary } from '../helpers.js';
import { type Context, Mode } from '../mode.js';
import { setSlot, slot } from '../state.js';
import type { Step } from '../step.js';
import { QuickEmitter } from './emitter.js';
import { QuickFlow } from './flow.js';
import { Field, RECORD_MASK } from './records.js';

/** An instruction that stands for its form. It lies nowhere, and nothing is known of those round it. */
function standIn(insn: Instruction): Step {
  const unknown = { isEntry: true, isCareful: true, liveFlags: Flag.Arithmetic };
  return { offset: -1, address: -1, insn, patched: [], isInterpreted: false, ...unknown };
}

/** Finds the record for CS:EIP, as `Fetcher.next` finds the instruction, and gives up if it is not current. */
function writeFetch(e: QuickEmitter): void {
  const { flow } = e;
  const { mode } = e.context;
  const mask = sizeMask(mode & Mode.Code32 ? 4 : 2);
  if (mask !== -1) flow.bailIf(flow.offset.above(mask - MARGIN));
  const address = e.locate({ seg: Seg.CS, offset: flow.offset, mask, size: MARGIN, writes: false });
  flow.record.set(address.and(RECORD_MASK).mul(4 * Field.Count));
  flow.bailIf(flow.field(Field.Address).ne(address));
  flow.bailIf(flow.field(Field.Mode).ne(mode));
  flow.bailIf(load(8, Area.Ram, address).and(flow.field(Field.Mask, 8)).ne(flow.field(Field.Bytes, 8)));
}

function writeForms(e: QuickEmitter, forms: readonly Instruction[]): void {
  const { f, flow } = e;
  const labels = forms.map(() => f.open(Op.Block)).reverse();
  f.branchByIndex(labels, flow.field(Field.Form));
  for (const insn of forms) {
    f.close();
    e.begin(standIn(insn));
    flow.write(insn, () => emitInstruction(e, insn));
  }
}

/** At a checkpoint, as the interpreter's run loop does. */
function countVisit({ f, flow }: QuickEmitter, enough: Value): void {
  const site = f.let(
    slot(Slot.Base + Seg.CS)
      .add(flow.offset)
      .and(VISITS_MASK),
  );
  const visits = f.let(load(1, Area.Visits, site));
  f.unless([flow.budget.lessOrEqual(0), visits.aboveOrEqual(enough)], () => {
    f.store(1, Area.Visits, visits.add(1), site);
    f.branch(flow.ways.fetch);
  });
}

/** Makes the loop for one mode, with code for some forms. It takes the count of visits to stop at, and returns a Handoff. */
export function compileQuickLoop(
  machine: Machine,
  library: HelperLibrary,
  context: Context,
  forms: readonly Instruction[],
): WasmFunction {
  const module = new ModuleBuilder(machine.cpu.memory.wasm);
  const helpers = library.importInto(module, context.mode, forms);
  module.define('loop', [Type.I32], (f, enough) => {
    const flow = new QuickFlow(f);
    const e = new QuickEmitter(f, machine, context, flow, helpers);
    const leave = (handoff: Handoff): void => {
      e.storeState();
      e.flags.settle();
      setSlot(f, Slot.Eip, flow.offset);
      setSlot(f, Slot.Budget, flow.budget);
      f.return(handoff);
    };
    e.loadState();
    f.block((bail) =>
      f.loop((fetch) => {
        f.block((jumped) => {
          flow.ways = { fetch, jumped, bail };
          writeFetch(e);
          writeForms(e, forms);
        });
        countVisit(e, enough);
        leave(Handoff.AtCheckpoint);
      }),
    );
    leave(Handoff.BeforeInstruction);
  });
  return module.instantiate().loop;
}
