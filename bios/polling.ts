import { Irq } from '../core/devices/pic.js';
import type { Frame } from '../core/devices/video-adapter.js';
import { Poll } from '../core/idle.js';
import { Slot } from '../core/layout.js';
import { linear } from '../core/memory.js';
import type { Bios } from './bios.js';
import { DATA_SEGMENT, DataOffset } from './data-area.js';
import { irqVector } from './exceptions.js';
import { USER_TICK_VECTOR } from './time.js';

/** DOS calls it after each tick while it waits for a key. */
const IDLE_VECTOR = 0x28;
const TIGHT_LOOP_CLOCKS = 128;
/**
 * What one turn of a tight loop on the data area takes, as on a PC of the time. Programs calibrate delays by counting
 * such turns in a tick, and Turbo Pascal 7's Crt unit overflows above 3.6 million.
 */
const TIGHT_LOOP_MICROSECONDS = 8;

/** Whether a program has a handler for an interrupt, in real mode or in protected mode. */
export function hooks({ services, cpu }: Bios, vector: number): boolean {
  return services.isHooked(vector) || cpu.supervisor?.hooks(vector) === true;
}

export function hooksTimer(bios: Bios): boolean {
  return hooks(bios, irqVector(Irq.Timer)) || hooks(bios, USER_TICK_VECTOR);
}

/** What a read of the data area asks, if it is a question that a waiting program would ask. */
function questionAt(offset: number, hasKey: boolean): Poll | undefined {
  if (offset >= DataOffset.Ticks && offset < DataOffset.Ticks + 4) return Poll.Time;
  if (offset < DataOffset.KeyFlags || offset >= DataOffset.KeyBuffer) return undefined;
  if (offset < DataOffset.KeyHead) return hasKey ? Poll.Shifts : Poll.Keyboard | Poll.Shifts;
  return hasKey ? undefined : Poll.Keyboard;
}

/** Notices programs that wait for a tick or a key by reading the BIOS data area. */
function watchDataArea({ pc, cpu, keys }: Bios): void {
  const { idle, clock } = pc;
  let lastAddress = -1;
  let lastEip = -1;
  let lastCycles = 0;
  cpu.state[Slot.PolledBelow] = DATA_SEGMENT + (DataOffset.Ticks >> 4) + 1;
  cpu.mmu.refresh();
  cpu.mmu.onPolledRead = (address: number, isFlat = false) => {
    const offset = address - linear(DATA_SEGMENT);
    if (offset < 0 || offset > 0xff) return;
    const question = questionAt(offset, !keys.isEmpty);
    if (isFlat) {
      if (question) idle.notePeek(question);
      return;
    }
    if (question === Poll.Shifts) idle.note(question);
    else if (question) idle.poll(question);
    const again = address === lastAddress && cpu.startEip === lastEip;
    if (again && clock.cycles - lastCycles < TIGHT_LOOP_CLOCKS) clock.stall(TIGHT_LOOP_MICROSECONDS);
    lastAddress = address;
    lastEip = cpu.startEip;
    lastCycles = clock.cycles;
  };
}

function differ(a: Uint16Array, b: Uint16Array): boolean {
  for (let i = 0; i < a.length; i++) if (a[i] !== b[i]) return true;
  return a.length !== b.length;
}

/** Tells the detector of idleness what only the BIOS knows. */
export function watchPolling(bios: Bios): void {
  const { idle, video } = bios.pc;
  let shown: Frame | undefined;
  let version = 0;
  idle.isTimerHooked = () => hooksTimer(bios) || hooks(bios, IDLE_VECTOR);
  idle.screenVersion = () => {
    const [before, frame] = [shown, video.frame()];
    shown = frame;
    if (frame !== before && (frame.graphics || !before || differ(frame.cells, before.cells))) version++;
    return version;
  };
  watchDataArea(bios);
}
