import { Seg, Slot } from '../layout.js';
import type { Cpu } from './cpu.js';

/**
 * The prefetch queue of the 8088, 8086 and 80186, whose length is how programs tell the first from the others. It is
 * taken to be always full, and has contents only after a write to bytes that it would have held.
 */
export class PrefetchQueue {
  private readonly bytes = new Uint8Array(6);
  /** The offset in CS of the first byte, or -1. */
  private start = -1;

  constructor(private readonly cpu: Cpu) {}

  get isStale(): boolean {
    return this.start >= 0;
  }

  flush(): void {
    this.start = -1;
  }

  beforeWrite(address: number, size: number): void {
    const { cpu } = this;
    const ahead = address - cpu.state[Slot.Base + Seg.CS] - cpu.eip;
    if (ahead <= -size || ahead >= cpu.model.prefetchBytes) return;
    for (let i = 0; i < cpu.model.prefetchBytes; i++) this.bytes[i] = this.fetch(cpu.eip + i);
    this.start = cpu.eip;
    cpu.requestAttention();
  }

  fetch(offset: number): number {
    const index = offset - this.start;
    return this.isStale && index >= 0 && index < this.cpu.model.prefetchBytes
      ? this.bytes[index]
      : this.cpu.mmu.fetch(offset);
  }

  /** Forgets the contents once execution has passed them. */
  advance(): void {
    if (this.cpu.eip >= this.start + this.cpu.model.prefetchBytes) this.flush();
  }
}
