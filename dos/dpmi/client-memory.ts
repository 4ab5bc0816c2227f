import type { Cpu } from '../../core/cpu/cpu.js';
import { Page } from '../../core/cpu/paging.js';
import type { Descriptors, Pointer } from './descriptors.js';

export function advance({ selector, offset }: Pointer, distance: number): Pointer {
  return { selector, offset: (offset + distance) >>> 0 };
}

export function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}

/** The memory that a client's pointers lead to. It faults as the client would, and so only in protected mode. */
export class ClientMemory {
  constructor(
    private readonly cpu: Cpu,
    private readonly descriptors: Descriptors<unknown>,
  ) {}

  /** A copy. */
  read(pointer: Pointer, length: number): Uint8Array {
    const bytes = new Uint8Array(length);
    for (const [at, address, size] of this.pieces(pointer, length, false))
      bytes.set(this.cpu.memory.readBytes(address, size), at);
    return bytes;
  }

  write(pointer: Pointer, bytes: Uint8Array): void {
    for (const [at, address, size] of this.pieces(pointer, bytes.length, true))
      this.cpu.memory.writeBytes(address, bytes.subarray(at, at + size));
  }

  /** Faults now if a write would fault later. */
  checkWrite(pointer: Pointer, length: number): void {
    this.pieces(pointer, length, true);
  }

  /** With the terminator, or `most` bytes if none comes. */
  lengthOf(pointer: Pointer, terminator: number, most: number): number {
    let length = 1;
    while (length < most && this.read(advance(pointer, length - 1), 1)[0] !== terminator) length++;
    return length;
  }

  /** Each is a distance from the pointer, a physical address and a size. */
  private pieces(pointer: Pointer, length: number, writes: boolean): [number, number, number][] {
    if (length === 0) return [];
    const { paging } = this.cpu.mmu;
    const start = this.descriptors.locate(pointer, length);
    if (!paging.isEnabled && start + length <= paging.end) return [[0, start, length]];
    const pieces: [number, number, number][] = [];
    for (let at = 0; at < length; ) {
      const size = Math.min(length - at, Page.Size - ((start + at) & Page.OffsetMask));
      pieces.push([at, paging.translate((start + at) | 0, writes, true) >>> 0, size]);
      at += size;
    }
    return pieces;
  }
}
