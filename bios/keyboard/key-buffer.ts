import { linear } from '../../core/memory.js';
import { DATA_SEGMENT, type DataArea } from '../data-area.js';

/** The ring of keys in the BIOS data area. */
export class KeyBuffer {
  constructor(private readonly data: DataArea) {}

  get isEmpty(): boolean {
    return this.data.keyHead === this.data.keyTail;
  }

  get isFull(): boolean {
    return this.after(this.data.keyTail) === this.data.keyHead;
  }

  peek(): number | undefined {
    return this.isEmpty ? undefined : this.data.memory.read16(linear(DATA_SEGMENT, this.data.keyHead));
  }

  some(test: (key: number) => boolean): boolean {
    for (
      let at = this.data.keyHead, count = 0;
      at !== this.data.keyTail && count < 0x100;
      at = this.after(at), count++
    ) {
      if (test(this.data.memory.read16(linear(DATA_SEGMENT, at)))) return true;
    }
    return false;
  }

  drop(): void {
    if (!this.isEmpty) this.data.keyHead = this.after(this.data.keyHead);
  }

  /** Returns false if there is no room. */
  add(key: number): boolean {
    if (this.isFull) return false;
    this.data.memory.write16(linear(DATA_SEGMENT, this.data.keyTail), key);
    this.data.keyTail = this.after(this.data.keyTail);
    return true;
  }

  clear(): void {
    this.data.keyHead = this.data.keyTail = this.data.keyBufferStart;
  }

  private after(position: number): number {
    return position + 2 >= this.data.keyBufferEnd ? this.data.keyBufferStart : position + 2;
  }
}
