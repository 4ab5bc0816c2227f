/**
 * The interpreter's inner loop, for the commonest 16-bit instructions in their commonest circumstances. It is plain
 * and repetitive because that makes it over twice as fast as calling execute/: V8 compiles it to one function with no
 * calls, in which the captured arrays are constants. At anything unusual it stops before the instruction, and
 * execute/, which stays the reference, takes over. Tests hold the two to the same results.
 */
import { Area, Reg, Seg, Slot } from '../layout.js';
import type { Cpu } from './cpu.js';
import { Aux, Condition, Flag } from './flags.js';
import { Field, IN_MEMORY, Quick, quickTable, RECORD_MASK } from './quick-table.js';

export const VISITS_MASK = 0x3ffff;

/**
 * Runs from CS:IP, for offsets below `end`, with paging off and a 16-bit stack. Returns true after a jump that spent
 * the budget or whose target has had `enough` visits, and false before an instruction that it leaves to the caller.
 */
export type QuickLoop = (end: number, enough: number) => boolean;

export function createQuickLoop(cpu: Cpu, visits: Uint8Array): QuickLoop {
  const { state, flags } = cpu;
  const { buffer } = cpu.memory.wasm;
  const table = quickTable(buffer);
  const words = new Uint16Array(buffer, Area.State, 2 * Slot.Count);
  const bytes = new Uint8Array(buffer);
  const view = new DataView(buffer);
  const toWatch = cpu.memory.watch.byteOffset - Area.Ram;

  return (endOffset, enoughVisits) => {
    const end = endOffset | 0;
    const enough = enoughVisits | 0;
    const code = (Area.Ram + state[Slot.Base + Seg.CS]) | 0;
    let ip = state[Slot.Eip];
    let budget = state[Slot.Budget];
    while (ip >= 0 && ip < end) {
      const place = (code + ip) | 0;
      const at = (place & RECORD_MASK) * Field.Count;
      if (table[at + Field.Place] !== place) break;
      if ((view.getInt32(place, true) & table[at + Field.HeadMask]) !== table[at + Field.Head]) break;
      const form = table[at + Field.Form];
      const next = (ip + table[at + Field.Length]) | 0;
      let a = table[at + Field.A];
      let b = table[at + Field.B];

      const endSlot = table[at + Field.End];
      if (endSlot !== 0) {
        const offset =
          (words[table[at + Field.Base]] + words[table[at + Field.Index]] + table[at + Field.Displacement]) & 0xffff;
        if (offset + 2 > state[endSlot]) break;
        const address = (Area.Ram + state[Slot.Base + (endSlot & 7)] + offset) | 0;
        if (a === IN_MEMORY) a = address;
        else b = address;
        if (endSlot >= Slot.WriteEnd && view.getUint16((address + toWatch) | 0, true) << table[at + Field.Pad] !== 0)
          break;
      }

      if (form <= Quick.Pop) {
        const condition = table[at + Field.Condition];
        let target = condition < 0 ? view.getUint16(a, true) : (next + table[at + Field.Value]) & 0xffff;
        if (form <= Quick.Loop) {
          if (target >= end) break;
          let holds = 0;
          if (form === Quick.Loop) {
            const count = (words[2 * Reg.CX] - 1) & 0xffff;
            words[2 * Reg.CX] = count;
            holds = count === 0 ? 0 : 1;
          } else if (condition >= Condition.Below && condition < Condition.Sign) {
            holds =
              (condition & Condition.Below ? state[Slot.Carry] : 0) |
              (condition & Condition.Equal && state[Slot.Result] === 0 ? 1 : 0);
            holds ^= condition & 1;
          } else holds = flags.test(condition) ? 1 : 0;
          if (holds === 0) target = -1;
          else budget = (budget - table[at + Field.ExtraClocks]) | 0;
        } else if (form >= Quick.Return) {
          const sp = words[2 * Reg.SP];
          if (sp + 2 > state[Slot.ReadEnd + Seg.SS]) break;
          const popped = view.getUint16((Area.Ram + state[Slot.Base + Seg.SS] + sp) | 0, true);
          if (form === Quick.Return && popped >= end) break;
          words[2 * Reg.SP] = form === Quick.Return ? sp + 2 + target : sp + 2;
          target = form === Quick.Return ? popped : -1;
          if (form === Quick.Pop) view.setUint16(a, popped, true);
        } else {
          if (form !== Quick.Push && target >= end) break;
          if (form !== Quick.Jump) {
            const sp = (words[2 * Reg.SP] - 2) & 0xffff;
            const top = (Area.Ram + state[Slot.Base + Seg.SS] + sp) | 0;
            if (sp + 2 > state[Slot.WriteEnd + Seg.SS] || view.getUint16((top + toWatch) | 0, true) !== 0) break;
            view.setUint16(top, form === Quick.Push ? target : next, true);
            words[2 * Reg.SP] = sp;
            if (form === Quick.Push) target = -1;
          }
        }
        budget = (budget - table[at + Field.Clocks]) | 0;
        ip = target < 0 ? next : target;
        if (target < 0) continue;
        const site = (code - Area.Ram + target) & VISITS_MASK;
        if (budget > 0 && visits[site] < enough) {
          visits[site]++;
          continue;
        }
        state[Slot.Eip] = ip;
        state[Slot.Budget] = budget;
        return true;
      }

      const pad = table[at + Field.Pad];
      let result = pad === 16 ? view.getUint16(b, true) : bytes[b];
      ip = next;
      budget = (budget - table[at + Field.Clocks]) | 0;
      if (form === Quick.String) {
        const size = pad === 16 ? 2 : 1;
        words[table[at + Field.Base]] += state[Slot.Control] & Flag.Direction ? -size : size;
      } else if (form !== Quick.Move) {
        // With both operands at the top of a word, carries fall where Slot.Aux wants them.
        const x = pad === 16 ? view.getUint16(a, true) : bytes[a] << 8;
        const y = result << (pad - 16);
        const one = 1 << (pad - 16);
        let aux = 0;
        if (form <= Quick.Increment) {
          const carry = form === Quick.SubtractBorrow || form === Quick.AddCarry ? state[Slot.Carry] << (pad - 16) : 0;
          result = (form <= Quick.Decrement ? x - y - carry : x + y + carry) | 0;
          const carries = x ^ y ^ result;
          aux = (carries & Aux.TopCarries) | ((carries >> (pad - 16)) & Aux.Adjust);
          if (form !== Quick.Decrement && form !== Quick.Increment) state[Slot.Carry] = (result >> 16) & 1;
        } else if (form <= Quick.Xor) {
          result = form <= Quick.And ? x & y : form === Quick.Or ? x | y : x ^ y;
          state[Slot.Carry] = 0;
        } else if (form <= Quick.Rcl) {
          result =
            (x << 1) | ((form === Quick.Shl ? 0 : form === Quick.Rol ? x >> 15 : state[Slot.Carry]) << (pad - 16));
          aux = result & Aux.TopCarries;
          state[Slot.Carry] = x >> 15;
        } else {
          const out = (x >> (pad - 16)) & 1;
          result = ((x >> 1) & -one) | ((form === Quick.Shr ? 0 : form === Quick.Ror ? out : state[Slot.Carry]) << 15);
          aux = (result << 1) & Aux.TopCarries;
          state[Slot.Carry] = out;
        }
        if (form <= Quick.Shl || form === Quick.Shr) {
          state[Slot.Result] = (result << 16) >> pad;
          state[Slot.Aux] = aux;
        } else state[Slot.Aux] = (state[Slot.Aux] & ~Aux.TopCarries) | aux;
        if (form === Quick.Compare || form === Quick.Test) continue;
        result >>= pad - 16;
      }
      if (pad === 16) view.setUint16(a, result, true);
      else bytes[a] = result;
    }
    state[Slot.Eip] = ip;
    state[Slot.Budget] = budget;
    return false;
  };
}
