/**
 * The host's stack and buffer for real mode. They are RAM at the start of the ROM's segment, below the fonts, so a
 * client pays no conventional memory for them.
 */
import { ROM_SEGMENT } from '../../bios/rom.js';
import { linear, type Memory, Watch } from '../../core/memory.js';

export const STACK_SIZE = 0x1800;
export const BUFFER_SIZE = 0x2000;
export const BUFFER_SEGMENT = ROM_SEGMENT;
export const STACK_SEGMENT = BUFFER_SEGMENT + BUFFER_SIZE / 16;

export function openLowMemory(memory: Memory): void {
  memory.setWatch(linear(BUFFER_SEGMENT), STACK_SIZE + BUFFER_SIZE, Watch.ReadOnly, false);
}
