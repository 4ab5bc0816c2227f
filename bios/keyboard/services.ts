/** INT 16h. */
import { Flag } from '../../core/cpu/flags.js';
import { Poll } from '../../core/idle.js';
import type { Bios } from '../bios.js';
import { type Routine, type ServiceTable, WAIT } from '../services.js';
import { ENHANCED_ONLY, Scan } from './layout.js';

export const KEYBOARD_VECTOR = 0x16;
const LAST_ORIGINAL_SCAN = 0x84;

function asEnhanced(key: number): number {
  return (key & 0xff) === ENHANCED_ONLY && key > 0xff ? key & 0xff00 : key;
}

/** The key as the 83-key keyboard gave it, if it could. */
function asOriginal(key: number): number | undefined {
  const scan = key >> 8;
  const character = key & 0xff;
  if (scan === 0) return key;
  if (scan === Scan.Extended) return ((character === 0x2f ? Scan.Slash : Scan.Enter) << 8) | character;
  if (scan > LAST_ORIGINAL_SCAN || character === ENHANCED_ONLY) return undefined;
  return character === Scan.Extended ? key & 0xff00 : key;
}

/** The next key, left in the buffer. The original functions throw away keys that they cannot express. */
export function peekKey({ keys }: Bios, enhanced: boolean): number | undefined {
  // The count matters only if a program has left the head where it can never meet the tail.
  for (let dropped = 0; dropped < 0x100; dropped++) {
    const key = keys.peek();
    if (key === undefined) break;
    const result = enhanced ? asEnhanced(key) : asOriginal(key);
    if (result !== undefined) return result;
    keys.drop();
  }
  return undefined;
}

function* readKey(bios: Bios, enhanced: boolean): Routine {
  let key = peekKey(bios, enhanced);
  while (key === undefined) {
    bios.pc.idle.note(Poll.BlockedOnKey);
    yield WAIT;
    key = peekKey(bios, enhanced);
  }
  bios.keys.drop();
  bios.regs.ax = key;
}

function checkKey(bios: Bios, enhanced: boolean): void {
  const key = peekKey(bios, enhanced);
  bios.cpu.flags.set(Flag.Zero, key === undefined);
  if (key === undefined) bios.pc.idle.poll(Poll.Keyboard);
  else bios.regs.ax = key;
}

const keyboardServices: ServiceTable<Bios> = {
  0x00: (bios) => readKey(bios, false),
  0x01: (bios) => checkKey(bios, false),
  0x02: function getShiftFlags({ regs, data, pc }): void {
    regs.al = data.keyFlags;
    pc.idle.poll(Poll.Shifts);
  },
  0x03: function setRepeatRate(): void {},
  0x05: function storeKey({ regs, keys }): void {
    regs.al = keys.add(regs.cx) ? 0 : 1;
  },
  0x09: function getCapabilities({ regs }): void {
    regs.al = 0x24;
  },
  0x10: (bios) => readKey(bios, true),
  0x11: (bios) => checkKey(bios, true),
  0x12: function getAllShiftFlags({ regs, data, pc }): void {
    regs.al = data.keyFlags;
    regs.ah = (data.heldKeys & 0x73) | (data.keyboardMode & 0x0c);
    pc.idle.poll(Poll.Shifts);
  },
};

export function installKeyboardServices(bios: Bios): void {
  bios.services.serve(KEYBOARD_VECTOR, () => bios.services.dispatch(keyboardServices, bios.regs.ah, bios), 0xe82e);
}
