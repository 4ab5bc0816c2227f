/** An XMS 3.0 driver: the HMA, the A20 gate and blocks of extended memory. DOS owns the upper memory blocks. */
import type { Bios } from '../../bios/bios.js';
import { Code } from '../../bios/rom.js';
import { dword, struct, word } from '../../bios/struct.js';
import { withA20 } from '../../bios/system.js';
import { Generation } from '../../core/cpu/models.js';
import { Reg } from '../../core/layout.js';
import { farToLinear } from '../../core/memory.js';
import { clip, type ExtendedMemory, type Span } from './extended-memory.js';

const enum Status {
  Ok = 0,
  NotImplemented = 0x80,
  NoHma = 0x90,
  HmaInUse = 0x91,
  HmaNotAllocated = 0x93,
  A20StillOpen = 0x94,
  OutOfMemory = 0xa0,
  OutOfHandles = 0xa1,
  BadHandle = 0xa2,
  BadSourceHandle = 0xa3,
  BadSourceOffset = 0xa4,
  BadTargetHandle = 0xa5,
  BadTargetOffset = 0xa6,
  BadLength = 0xa7,
  NotLocked = 0xaa,
  Locked = 0xab,
  LockOverflow = 0xac,
  NoUpperBlocks = 0xb1,
  BadUpperBlock = 0xb2,
}

interface Block extends Span {
  locks: number;
}

class Move extends struct({
  length: dword(0),
  source: word(4),
  sourceOffset: dword(6),
  target: word(10),
  targetOffset: dword(12),
}) {}

const MAX_HANDLES = 128;
const REAL_MODE_END = 0x10fff0;
/** A short jump over three NOPs, for other programs to hook the driver by. */
const HOOKABLE_ENTRY = [0xeb, 0x03, 0x90, 0x90, 0x90];

export class Xms {
  private readonly blocks = new Map<number, Block>();
  /** For DOS, which keeps the gate open for a program that has asked for it: see kernel/a20-keeper.ts. */
  wasAsked = false;
  private hmaInUse = false;
  private a20Global = false;
  private a20Requests = 0;

  constructor(
    private readonly bios: Bios,
    private readonly extended: ExtendedMemory,
  ) {}

  /** The driver's entry code, to be placed in RAM. */
  install(): number[] {
    return [...HOOKABLE_ENTRY, ...Code.jumpFar(this.bios.services.install(() => this.call(), Code.retf))];
  }

  private call(): void {
    const { regs, pc, cpu } = this.bios;
    const number = regs.ah;
    // The 32-bit functions are the 16-bit ones with the top bit set.
    const size = number & 0x80 ? 4 : 2;
    pc.idle.noteWork();
    if (size === 4 && !cpu.isAtLeast(Generation.I386)) regs.load({ ax: 0, bx: (regs.bh << 8) | Status.NotImplemented });
    else if (number === 0x00) regs.load({ ax: 0x0300, bx: 0x0300, dx: Number(this.extended.hasHma) });
    else if (number === 0x07) regs.load({ ax: Number(pc.memory.a20), bx: regs.bh << 8 });
    else if ((number & 0x7f) === 0x08) this.query(size);
    else {
      const status = this.perform(number, size);
      regs.ax = status === Status.Ok ? 1 : 0;
      // HIMEM.SYS clears BL on success, unless there is a result in it.
      if (status !== Status.Ok || (number !== 0x0c && number !== 0x0e)) regs.bl = status;
    }
  }

  private perform(number: number, size: number): Status {
    const { regs, cpu } = this.bios;
    if (number === 0x01 || number === 0x02) return this.claimHma(number === 0x01);
    if (number >= 0x03 && number <= 0x06) return this.controlA20(number % 2 === 1, number <= 0x04);
    if ((number & 0x7f) === 0x09) return this.allocate(cpu.getRegister(Reg.DX, size) >>> 0);
    if (number === 0x0b) return this.move();
    if (number === 0x10) regs.dx = 0;
    if (number >= 0x10 && number <= 0x12) return number === 0x10 ? Status.NoUpperBlocks : Status.BadUpperBlock;
    if (![0x0a, 0x0c, 0x0d, 0x0e, 0x0f, 0x8e, 0x8f].includes(number)) return Status.NotImplemented;
    const block = this.blocks.get(regs.dx);
    return block ? this.performOnBlock(number & 0x7f, size, block) : Status.BadHandle;
  }

  private performOnBlock(number: number, size: number, block: Block): Status {
    const { regs, cpu } = this.bios;
    if (number === 0x0c) {
      if (block.locks === 0xff) return Status.LockOverflow;
      block.locks++;
      regs.load({ dx: block.start >> 6, bx: block.start << 10 });
    } else if (number === 0x0d) {
      if (block.locks === 0) return Status.NotLocked;
      block.locks--;
    } else if (number === 0x0e) {
      regs.bh = block.locks;
      regs[size === 4 ? 'cx' : 'bl'] = MAX_HANDLES - this.blocks.size;
      this.giveSize(Reg.DX, size, block.size);
    } else if (block.locks > 0) return Status.Locked;
    else if (number === 0x0a) this.free(regs.dx, block);
    else return this.resize(block, cpu.getRegister(Reg.BX, size) >>> 0);
    return Status.Ok;
  }

  private claimHma(claims: boolean): Status {
    if (!this.extended.hasHma) return Status.NoHma;
    if (this.hmaInUse === claims) return claims ? Status.HmaInUse : Status.HmaNotAllocated;
    this.hmaInUse = claims;
    return Status.Ok;
  }

  requestA20(opens: boolean): void {
    this.controlA20(opens, false);
  }

  private controlA20(opens: boolean, global: boolean): Status {
    this.wasAsked ||= opens && !global;
    if (global) this.a20Global = opens;
    else this.a20Requests = Math.max(0, this.a20Requests + (opens ? 1 : -1));
    const open = this.a20Global || this.a20Requests > 0;
    this.bios.cpu.mmu.setA20(open);
    return open && global && !opens ? Status.A20StillOpen : Status.Ok;
  }

  /** The free spans, in order of address. The last is empty, so that there is always room for nothing. */
  private gaps(): Span[] {
    const { free, xms } = this.extended;
    return [...clip(free, xms), { start: xms.start, size: 0 }];
  }

  private free(handle: number, block: Block): void {
    this.extended.release(block);
    this.blocks.delete(handle);
  }

  /** The 16-bit functions tell of no more than 64 MB. */
  private giveSize(reg: Reg, size: number, kilobytes: number): void {
    this.bios.cpu.setRegister(reg, size, size === 2 ? Math.min(kilobytes, 0xffff) : kilobytes);
  }

  private query(size: number): void {
    const { cpu, regs, memory } = this.bios;
    const sizes = this.gaps().map((gap) => gap.size);
    const total = sizes.reduce((sum, gap) => sum + gap);
    this.giveSize(Reg.AX, size, Math.max(...sizes));
    this.giveSize(Reg.DX, size, total);
    if (size === 4) cpu.setRegister(Reg.CX, size, memory.size - 1);
    regs.bl = total > 0 ? Status.Ok : Status.OutOfMemory;
  }

  private allocate(size: number): Status {
    const gap = this.gaps().find((candidate) => candidate.size >= size);
    let handle = 1;
    while (this.blocks.has(handle)) handle++;
    const status = handle > MAX_HANDLES ? Status.OutOfHandles : gap ? Status.Ok : Status.OutOfMemory;
    if (gap && status === Status.Ok) {
      const block = { start: gap.start, size, locks: 0 };
      this.extended.claim(block);
      this.blocks.set(handle, block);
    }
    this.bios.regs.dx = status === Status.Ok ? handle : 0;
    return status;
  }

  private resize(block: Block, size: number): Status {
    this.extended.release(block);
    const gaps = this.gaps();
    const staysPut = gaps.some((gap) => gap.start <= block.start && block.start + size <= gap.start + gap.size);
    const start = staysPut ? block.start : gaps.find((gap) => gap.size >= size)?.start;
    if (start !== undefined) {
      if (!staysPut) this.copy(1024 * start, 1024 * block.start, 1024 * Math.min(size, block.size));
      Object.assign(block, { start, size });
    }
    this.extended.claim(block);
    return start === undefined ? Status.OutOfMemory : Status.Ok;
  }

  private move(): Status {
    const { length, source, sourceOffset, target, targetOffset } = new Move(this.bios.memory, this.bios.regs.dsSi);
    const addresses: number[] = [];
    for (const [handle, offset, badHandle, badOffset] of [
      [source, sourceOffset, Status.BadSourceHandle, Status.BadSourceOffset],
      [target, targetOffset, Status.BadTargetHandle, Status.BadTargetOffset],
    ]) {
      const block = this.blocks.get(handle);
      if (handle !== 0 && block === undefined) return badHandle;
      const address = block ? 1024 * block.start + offset : farToLinear(offset);
      const end = block ? 1024 * (block.start + block.size) : REAL_MODE_END;
      if (address > end) return badOffset;
      if (address + length > end || length % 2 !== 0) return Status.BadLength;
      addresses.push(address);
    }
    this.copy(addresses[1], addresses[0], length);
    return Status.Ok;
  }

  private copy(to: number, from: number, length: number): void {
    withA20(this.bios, () => this.bios.memory.copy(to, from, length));
    this.bios.cpu.charge(length >> 2);
  }
}
