import { farPointer, linear, littleEndian, type Memory } from '../core/memory.js';

export const ROM_SEGMENT = 0xf000;
/** Offsets of RAM in the ROM's segment, where DOS keeps the tables that would cost programs conventional memory. */
export const SHADOW_RAM = { start: 0x6000, end: 0xc000 } as const;

/** The few instructions from which the ROM's stubs are put together. */
export const Code = {
  service: [0xfe, 0xf8],
  iret: [0xcf],
  retf: [0xcb],
  sti: [0xfb],
  hlt: [0xf4],
  int: (vector: number): number[] => [0xcd, vector],
  jumpFar: (pointer: number): number[] => [0xea, ...littleEndian(pointer, 4)],
  callFar: (pointer: number): number[] => [0x9a, ...littleEndian(pointer, 4)],
} as const;

export function ascii(text: string): number[] {
  return Array.from(text, (character) => character.charCodeAt(0));
}

/** The 64 KB at F000:0000, which the guest cannot write to, but for SHADOW_RAM. */
export class Rom {
  /** Below E000h nothing has a customary place. */
  private free = 0xc000;

  constructor(private readonly memory: Memory) {
    memory.protect(linear(ROM_SEGMENT), SHADOW_RAM.start);
    memory.protect(linear(ROM_SEGMENT, SHADOW_RAM.end), 0x10000 - SHADOW_RAM.end);
  }

  /** Burns bytes at a given offset, or else at the next free one. Returns a far pointer to them. */
  add(bytes: ArrayLike<number>, offset?: number): number {
    const at = offset ?? this.free;
    if (offset === undefined) this.free += bytes.length;
    this.memory.bytes.set(bytes, linear(ROM_SEGMENT, at));
    return farPointer(ROM_SEGMENT, at);
  }
}
