import { MARGIN } from '../../cpu/fetcher.js';
import { Flag } from '../../cpu/flags.js';
import type { Instruction } from '../../cpu/instruction.js';
import { accessKind, Page } from '../../cpu/paging.js';
import { Area, Seg, Slot } from '../../layout.js';
import type { Machine } from '../../machine.js';
import type { Bytes } from '../../wasm/code.js';
import type { Callee, Label, Local } from '../../wasm/function.js';
import { ModuleBuilder } from '../../wasm/module.js';
import { load, Op, type Value } from '../../wasm/value.js';
import { defineDispatcher, Exit, siteOf } from '../dispatcher.js';
import { emitInstruction } from '../emit/index.js';
import { importHelpers } from '../helpers.js';
import { type Context, Mode } from '../mode.js';
import { MAX_VISITS } from '../sites.js';
import { lesser, setSlot, slot, throughTlb, tlbEntry } from '../state.js';
import type { Step } from '../step.js';
import { weightsOf, writeChoice } from './choice.js';
import { QuickEmitter } from './emitter.js';
import { QuickFlow } from './flow.js';
import { Field, ROOT_LINK_SIZE, rootOf, Special } from './shapes.js';

/** An instruction that stands for its form. It lies nowhere, and nothing is known of those round it. */
function standIn(insn: Instruction): Step {
  return {
    offset: -1,
    insn,
    loose: 0,
    isInterpreted: false,
    isEntry: true,
    isCareful: true,
    liveFlags: Flag.Arithmetic,
  };
}

function loadState(e: QuickEmitter): void {
  e.loadState();
  e.flow.budget.set(slot(Slot.Budget));
  e.flow.target.set(slot(Slot.Eip));
}

function storeState(e: QuickEmitter): void {
  e.storeState();
  setSlot(e.f, Slot.Eip, e.flow.target);
  setSlot(e.f, Slot.Budget, e.flow.budget);
}

/** Where a straight run begins: runs the regions that there are, and then counts the visit. */
function writeArrival(e: QuickEmitter, dispatch: Callee, leave: (exit: Value | Exit, when: Value) => void): void {
  const { f, flow } = e;
  const site = f.let(siteOf(flow.target));
  const visits = f.let(load(2, Area.Sites, site));
  f.block((done) => {
    f.if(visits.above(MAX_VISITS), () => {
      storeState(e);
      const exit = f.let(dispatch.call());
      f.returnIf(exit.eq(Exit.Interrupted), exit);
      loadState(e);
      f.branch(done, exit.eq(Exit.BeforeInstruction));
      leave(exit, exit.ne(Exit.Untranslated));
      site.set(siteOf(flow.target));
      visits.set(load(2, Area.Sites, site));
    });
    const untilSample = f.let(slot(Slot.UntilSample));
    leave(Exit.Sample, untilSample.lessOrEqual(0));
    setSlot(f, Slot.UntilSample, untilSample.sub(1));
    f.store(2, Area.Sites, visits.add(visits.below(MAX_VISITS)), site);
  });
}

/** Finds CS:EIP in memory, and returns the last address from which any instruction can be read without a check. */
function writeLocation({ f, flow, context: { mode } }: QuickEmitter, stuck: Label): Local {
  const { target, address } = flow;
  const readEnd = slot(Slot.ReadEnd + Seg.CS);
  const end = f.let(mode & Mode.Code32 ? readEnd : readEnd.less(0xffff).choose(readEnd, 0xffff));
  f.branch(stuck, target.aboveOrEqual(end));
  const room = f.let(end.sub(target));
  address.set(slot(Slot.Base + Seg.CS).add(target));
  if (mode & Mode.Paged) {
    const entry = f.let(tlbEntry(address));
    f.branch(stuck, entry.and(accessKind(false, (mode & Mode.Level) === 3)).isZero());
    // The next page counts too if it follows in physical memory, with the same rights.
    const pages = tlbEntry(address.add(Page.Size))
      .eq(entry)
      .choose(2 * Page.Size, Page.Size);
    room.set(lesser(room, f.let(pages.sub(address.and(Page.OffsetMask)))));
    address.set(throughTlb(entry, address));
  }
  f.branch(stuck, room.less(MARGIN));
  setSlot(f, Slot.Bias, address.sub(target));
  return f.let(address.add(room).sub(MARGIN));
}

function writeForms(e: QuickEmitter, forms: readonly Instruction[]): void {
  const { f, flow } = e;
  const { address, shape } = flow;
  const root = rootOf(e.context.mode);
  const link = f.let(load(1, Area.Ram, address).mul(ROOT_LINK_SIZE));
  const second = load(1, Area.Ram + 1, address).mul(Field.Size);
  shape.set(load(4, root, link).add(second.and(load(4, root + 4, link))));
  setSlot(f, Slot.Address, address);
  const form = f.let(flow.field(Field.Form, 2));
  f.if(form.eq(Special.Link), () =>
    f.loop((deeper) => {
      const byte = load(1, Area.Ram, address.add(flow.field(Field.Position)));
      shape.set(shape.add(flow.field(Field.Distance, 4)).add(byte.mul(Field.Size)));
      f.branch(deeper, form.set(flow.field(Field.Form, 2)).eq(Special.Link));
    }),
  );
  const labels = forms.map(() => f.open(Op.Block)).reverse();
  // Forms that the loop has no code for are left to the executors, like those that are special.
  const around = <T>(items: T[], other: T): T[] => [...Array(Special.FirstForm).fill(other), ...items, other];
  writeChoice(f, form, around(labels, flow.ways.bail), around(weightsOf(forms), 0));
  for (const insn of forms) {
    f.close();
    e.begin(standIn(insn));
    flow.write(insn, () => emitInstruction(e, insn));
  }
}

/** Writes the module for one mode, with code for some forms. Its `loop` runs from CS:EIP, and returns an Exit. */
export function writeQuickLoop(machine: Machine, context: Context, forms: readonly Instruction[]): Bytes {
  const module = new ModuleBuilder(machine.cpu.memory.wasm);
  const helpers = importHelpers(module, machine, context.mode, forms);
  const dispatch = defineDispatcher(module);
  module.define('loop', [], (f) => {
    const flow = new QuickFlow(f, context);
    const e = new QuickEmitter(f, machine, context, flow, helpers);
    const result = f.local();
    loadState(e);
    f.block((done) => {
      const leave = (exit: Value | Exit, when: Value): void =>
        f.if(when, () => {
          result.set(exit);
          f.branch(done);
        });
      f.block((stuck) => {
        f.block((bail) =>
          f.loop((arrive) => {
            writeArrival(e, dispatch, leave);
            f.block((jumped) =>
              f.loop((locate) => {
                const last = writeLocation(e, stuck);
                f.block((beyond) =>
                  f.loop((fetch) => {
                    flow.ways = { fetch, jumped, bail };
                    f.branch(beyond, flow.address.greater(last));
                    writeForms(e, forms);
                  }),
                );
                flow.target.set(flow.offset);
                f.branch(locate);
              }),
            );
            leave(Exit.AtCheckpoint, flow.budget.lessOrEqual(0));
            f.branch(arrive);
          }),
        );
        flow.target.set(flow.offset);
      });
      result.set(Exit.BeforeInstruction);
    });
    storeState(e);
    e.flags.settle();
    f.return(result);
  });
  return module.encode();
}
