/**
 * Where and how a VGA's planes appear to the processor. When consecutive addresses go to different planes, as in text,
 * the CGA's modes and mode 13h, video memory is plain RAM and as fast, and is moved into the planes only when they are
 * needed. Then the latches and masks do not apply. Otherwise it is a device window.
 */
import type { Cpu } from '../../cpu/cpu.js';
import { Watch } from '../../memory.js';
import type { Planes } from './planes.js';
import { Graphics, GraphicsMisc, MemoryMode, Sequencer } from './registers.js';

/** How many planes consecutive addresses go round. */
export const enum Chain {
  None = 1,
  OddEven = 2,
  Four = 4,
}

/** Start and size, by the graphics controller's choice. Of the first choice's 128 KB, only half is there. */
const RANGES = [
  [0xa0000, 0x10000],
  [0xa0000, 0x10000],
  [0xb0000, 0x8000],
  [0xb8000, 0x8000],
];
const OPEN_BUS = 0xff;

export class Mapping {
  // At first it is where POST has left room for a colour adapter.
  start = 0xb8000;
  size = 0x8000;
  chain = Chain.OddEven;
  /** Counts the times that it has changed. */
  changes = 0;

  constructor(
    private readonly cpu: Cpu,
    private readonly planes: Planes,
  ) {}

  /** The RAM that stands for the planes, unless there is a window. */
  get ram(): Uint8Array | undefined {
    return this.chain === Chain.None ? undefined : this.cpu.memory.bytes.subarray(this.start, this.start + this.size);
  }

  /** Follows the registers. */
  update(): void {
    const { sequencer, graphics } = this.planes;
    const mode = sequencer[Sequencer.MemoryMode];
    const chain = mode & MemoryMode.Chain4 ? Chain.Four : mode & MemoryMode.Sequential ? Chain.None : Chain.OddEven;
    const [start, size] = RANGES[(graphics[Graphics.Misc] >> GraphicsMisc.MapShift) & 3];
    if (chain === this.chain && start === this.start) return;
    this.leave();
    Object.assign(this, { start, size, chain });
    this.enter();
    this.changes++;
  }

  /** Brings the planes up to date. */
  settle(): void {
    const { ram } = this;
    const { bytes } = this.planes;
    if (ram) for (let at = 0; at < ram.length; at++) bytes[this.placeOf(at)] = ram[at];
  }

  clear(): void {
    this.planes.bytes.fill(0);
    this.ram?.fill(0);
  }

  private placeOf(offset: number): number {
    const plane = offset & (this.chain - 1);
    return 4 * (offset - plane) + plane;
  }

  private leave(): void {
    const { memory, mmu } = this.cpu;
    this.settle();
    this.ram?.fill(OPEN_BUS);
    if (this.chain === Chain.None) mmu.setWindow(undefined);
    memory.setWatch(this.start, this.size, Watch.ReadOnly, true);
  }

  private enter(): void {
    const { memory, mmu, ports } = this.cpu;
    const { ram, planes } = this;
    memory.setWatch(this.start, this.size, Watch.ReadOnly, false);
    if (ram) for (let at = 0; at < ram.length; at++) ram[at] = planes.bytes[this.placeOf(at)];
    else mmu.setWindow(planes.windowAt(this.start, this.size, ports.observers.length > 0));
  }
}
