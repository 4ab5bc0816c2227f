import type { Frame } from '../core/devices/video-adapter.js';
import { Poll } from '../core/idle.js';
import { Slot } from '../core/layout.js';
import { linear } from '../core/memory.js';
import type { Bios } from './bios.js';
import { DATA_SEGMENT, DataOffset } from './data-area.js';

/** The interrupts that each tick brings while a program waits for a key. The last is DOS's idle call. */
const TICK_VECTORS = [0x08, 0x1c, 0x28];
const TIGHT_LOOP_CLOCKS = 128;
/**
 * What one turn of a tight loop on the data area takes, as on a PC of the time. Programs calibrate delays by counting
 * such turns in a tick, and Turbo Pascal 7's Crt unit overflows above 3.6 million.
 */
const TIGHT_LOOP_MICROSECONDS = 8;

/** Notices programs that wait for a tick or a key by reading the BIOS data area. */
export function watchPolling({ pc, cpu, keys, services }: Bios): void {
  const { idle, clock } = pc;
  let shown: Frame | undefined;
  idle.isTimerHooked = () => TICK_VECTORS.some((vector) => services.isHooked(vector));
  idle.guesser.screenHasChanged = () => {
    const [before, frame] = [shown, pc.video.frame()];
    shown = frame;
    return frame !== before && (frame.graphics || frame.cells.some((cell, i) => cell !== before?.cells[i]));
  };
  let lastAddress = -1;
  let lastEip = -1;
  let lastCycles = 0;
  cpu.state[Slot.PolledBelow] = DATA_SEGMENT + (DataOffset.Ticks >> 4) + 1;
  cpu.mmu.refresh();
  cpu.mmu.onPolledRead = (address) => {
    const offset = address - linear(DATA_SEGMENT);
    if (offset < 0 || offset > 0xff) return;
    if (offset >= DataOffset.Ticks && offset < DataOffset.Ticks + 4) idle.poll(Poll.Time);
    else if (offset >= DataOffset.KeyFlags && offset < DataOffset.KeyBuffer) {
      const isFlags = offset < DataOffset.KeyHead;
      if (keys.isEmpty) idle.poll(isFlags ? Poll.Keyboard | Poll.Shifts : Poll.Keyboard);
      else if (isFlags) idle.note(Poll.Shifts);
    }
    const again = address === lastAddress && cpu.startEip === lastEip;
    if (again && clock.cycles - lastCycles < TIGHT_LOOP_CLOCKS) clock.stall(TIGHT_LOOP_MICROSECONDS);
    lastAddress = address;
    lastEip = cpu.startEip;
    lastCycles = clock.cycles;
  };
}
