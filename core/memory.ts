import { Area, MEGABYTE } from './layout.js';

/** Why a write to a byte cannot be a plain store. */
export const enum Watch {
  ReadOnly = 1,
  /** Someone wants to hear of it: see `onTripwire`. */
  Tripwire = 2,
  Device = 4,
  /** The remaining bits count the translations that were made from the byte. */
  Code = 8,
}

/**
 * A device that answers for a range of addresses, reads included. Its functions are WebAssembly, take physical
 * addresses, and are only for accesses that lie wholly in the range.
 */
export interface DeviceWindow {
  readonly start: number;
  readonly size: number;
  read(address: number, size: number): number;
  /** Returns nonzero if it changed anything. */
  write(address: number, size: number, value: number): number;
  fill(address: number, rounds: number, size: number, value: number): number;
  /** As a forward MOVS of `length` bytes, from within the range or from RAM outside it. */
  copy(to: number, from: number, length: number, size: number): number;
  /** A short cut for the OUTs that go with every pixel. Returns 0, with nothing done, to leave one to the I/O bus. */
  out(port: number, size: number, value: number): number;
}

const WASM_PAGE = 0x10000;
const BALLAST_SIZE = 4 * MEGABYTE;
const BLOCK_SHIFT = 10;
const OPEN_BUS = 0xff;
/** No window lies below this. */
const FIRST_DEVICE = 0xa0000;
/** In a journal, stands for a change in a device, which is never found undone. */
const DEVICE_CHANGE = -1;
/** Up to this many bytes, a loop is faster than making views for `set`. */
const SHORT_COPY = 128;
const LARGE_BLOCK = 256;

function copyShort(target: DataView, to: number, source: DataView, from: number, length: number): void {
  let i = 0;
  for (; i + 4 <= length; i += 4) target.setInt32(to + i, source.getInt32(from + i, true), true);
  for (; i < length; i++) target.setUint8(to + i, source.getUint8(from + i));
}

/** The physical memory bus: RAM, the A20 gate, and a map that says byte by byte which writes have side effects. */
export class Memory {
  readonly wasm: WebAssembly.Memory;
  /** Writing here directly bypasses ROM protection and the tracking of translated code. */
  readonly bytes: Uint8Array;
  readonly view: DataView;
  readonly watch: Uint8Array;
  readonly watchView: DataView;
  /** The address lines that are connected. */
  addressMask: number;
  /** While set, receives the earlier value of each byte that is written. */
  journal: Map<number, number> | undefined = undefined;
  /** Hears of a store that has changed a byte of translated code. */
  onCodeChange: (address: number) => void = () => {};
  /** Hears that a large block is about to get new contents, which may be a program or an overlay. */
  onLoad: (address: number, length: number) => void = () => {};
  onTripwire: (address: number) => void = () => {};
  /** Change it through `Mmu.setWindow`. */
  window: DeviceWindow | undefined = undefined;
  /** Counts the changes to the watch map, for those who keep a summary of it. */
  watchChanges = 0;
  /** Stands for a shared memory in V8's reckoning, so that dead machines are still collected in good time. */
  readonly ballast: ArrayBuffer | undefined;
  private readonly buffer: ArrayBuffer;
  /** Marks the blocks in which anything has ever been watched, so that the rest need no search. */
  private readonly watchedBlocks: Uint8Array;

  constructor(
    readonly size: number,
    private readonly busMask: number,
    shared = false,
  ) {
    // The spare page lets wide loads run a little past the end of either area.
    const span = Math.ceil(size / WASM_PAGE + 1) * WASM_PAGE;
    const pages = (Area.Ram + 2 * span) / WASM_PAGE;
    this.ballast = shared ? new WebAssembly.Memory({ initial: BALLAST_SIZE / WASM_PAGE }).buffer : undefined;
    this.wasm = new WebAssembly.Memory({ initial: pages, maximum: pages, shared });
    const { buffer } = this.wasm;
    this.buffer = buffer;
    this.bytes = new Uint8Array(buffer, Area.Ram, size);
    this.view = new DataView(buffer, Area.Ram, span);
    this.watch = new Uint8Array(buffer, Area.Ram + span, size);
    this.watchView = new DataView(buffer, Area.Ram + span, span);
    this.watchedBlocks = new Uint8Array((size >> BLOCK_SHIFT) + 1);
    this.addressMask = busMask;
  }

  get a20(): boolean {
    return (this.addressMask & MEGABYTE) !== 0;
  }

  /** The processor caches what follows from this; change it through `Mmu.setA20`. */
  set a20(open: boolean) {
    this.addressMask = open ? this.busMask : this.busMask & ~MEGABYTE;
  }

  /** The end of the RAM that can be reached from address 0 without a wrap. */
  get contiguousEnd(): number {
    return this.a20 ? this.size : MEGABYTE;
  }

  read8(address: number): number {
    const at = (address & this.addressMask) >>> 0;
    if (this.window !== undefined && this.touchesWindow(at, 1)) return this.window.read(at, 1);
    return at < this.size ? this.bytes[at] : OPEN_BUS;
  }

  touchesWindow(address: number, length: number): boolean {
    const { window } = this;
    return window !== undefined && address < window.start + window.size && address + length > window.start;
  }

  read16(address: number): number {
    if (address >= 0 && address < FIRST_DEVICE - 1) return this.view.getUint16(address, true);
    return this.read8(address) | (this.read8(address + 1) << 8);
  }

  read32(address: number): number {
    if (address >= 0 && address < FIRST_DEVICE - 3) return this.view.getUint32(address, true);
    return (this.read16(address) | (this.read16(address + 2) << 16)) >>> 0;
  }

  write8(address: number, value: number): void {
    this.store(address, value & 0xff);
  }

  write16(address: number, value: number): void {
    this.write8(address, value);
    this.write8(address + 1, value >> 8);
  }

  write32(address: number, value: number): void {
    if (address >= 0 && this.isPlain(address, 4)) this.view.setInt32(address, value, true);
    else for (let i = 0; i < 4; i++) this.write8(address + i, value >> (8 * i));
  }

  /** The bytes at an address, for reading only. They are a live view unless the range wraps or is a device's. */
  readBytes(address: number, length: number): Uint8Array {
    if (address + length <= this.contiguousEnd && !this.touchesWindow(address, length))
      return new Uint8Array(this.buffer, Area.Ram + address, length);
    return Uint8Array.from({ length }, (_, i) => this.read8(address + i));
  }

  writeBytes(address: number, data: ArrayLike<number>): void {
    if (data.length >= LARGE_BLOCK) this.onLoad(address, data.length);
    if (this.isPlain(address, data.length)) this.bytes.set(data, address);
    else {
      const copy = new Uint8Array(data);
      for (let i = 0; i < copy.length; i++) this.store(address + i, copy[i]);
    }
  }

  /** As `writeBytes`, from part of a view. */
  writeFrom(address: number, source: DataView, at: number, length: number): void {
    if (length <= SHORT_COPY && this.isPlain(address, length)) copyShort(this.view, address, source, at, length);
    else this.writeBytes(address, new Uint8Array(source.buffer, source.byteOffset + at, length));
  }

  /** As `readBytes`, into part of a view. */
  readInto(address: number, target: DataView, at: number, length: number): void {
    if (length <= SHORT_COPY && address + length <= FIRST_DEVICE) copyShort(target, at, this.view, address, length);
    else new Uint8Array(target.buffer, target.byteOffset + at, length).set(this.readBytes(address, length));
  }

  /** Copies as if through a buffer, so the ranges may overlap. */
  copy(to: number, from: number, length: number): void {
    this.writeBytes(to, this.readBytes(from, length));
  }

  fill(address: number, length: number, value: number): void {
    if (this.isPlain(address, length)) this.bytes.fill(value, address, address + length);
    else for (let i = 0; i < length; i++) this.store(address + i, value);
  }

  /** One character for each byte. */
  readText(address: number, length: number): string {
    let text = '';
    for (let i = 0; i < length; i++) text += String.fromCharCode(this.read8(address + i));
    return text;
  }

  /** The text before a terminator, or `limit` characters if none comes. */
  readTerminated(address: number, limit: number, terminator = 0): string {
    let length = 0;
    while (length < limit && this.read8(address + length) !== terminator) length++;
    return this.readText(address, length);
  }

  writeText(address: number, text: string): void {
    const isPlain = address >= 0 && this.isPlain(address, text.length);
    for (let i = 0; i < text.length; i++) {
      if (isPlain) this.bytes[address + i] = text.charCodeAt(i);
      else this.write8(address + i, text.charCodeAt(i));
    }
  }

  setWatch(address: number, length: number, reason: Watch, on: boolean): void {
    const { watch } = this;
    const end = address + length;
    const isFresh = on && this.isUnwatched(address, length);
    this.noteWatch(address, length);
    if (isFresh) watch.fill(reason, address, end);
    else for (let at = address; at < end; at++) watch[at] = on ? watch[at] | reason : watch[at] & ~reason;
  }

  /** Adds to the counts of four bytes, or takes from them. `ones` has a 1 in each byte whose count is to change. */
  countCode(address: number, ones: number, change: 1 | -1): void {
    const { watchView } = this;
    this.watchChanges++;
    this.watchedBlocks[address >> BLOCK_SHIFT] = this.watchedBlocks[(address + 3) >> BLOCK_SHIFT] = 1;
    watchView.setInt32(address, watchView.getInt32(address, true) + change * Watch.Code * ones, true);
  }

  /** Makes a range read-only. Nothing else may be watching it yet. */
  protect(address: number, length: number): void {
    this.noteWatch(address, length);
    this.watch.fill(Watch.ReadOnly, address, address + length);
  }

  /** Whether a range can be written in bulk, with nobody to tell. */
  isPlain(address: number, length: number): boolean {
    return address + length <= this.contiguousEnd && this.journal === undefined && this.isUnwatched(address, length);
  }

  isUnwatched(address: number, length: number): boolean {
    for (let at = address, end = address + length; at < end; ) {
      const blockEnd = Math.min(end, ((at >> BLOCK_SHIFT) + 1) << BLOCK_SHIFT);
      if (this.watchedBlocks[at >> BLOCK_SHIFT] === 0) at = blockEnd;
      for (; at + 4 <= blockEnd; at += 4) if (this.watchView.getInt32(at, true) !== 0) return false;
      for (; at < blockEnd; at++) if (this.watch[at] !== 0) return false;
    }
    return true;
  }

  private noteWatch(address: number, length: number): void {
    this.watchChanges++;
    for (let block = address >> BLOCK_SHIFT; block << BLOCK_SHIFT < address + length; block++)
      this.watchedBlocks[block] = 1;
  }

  private store(address: number, value: number): void {
    const at = (address & this.addressMask) >>> 0;
    const reasons = at < this.size ? this.watch[at] : Watch.ReadOnly;
    if (reasons & Watch.Device && this.window?.write(at, 1, value)) this.journal?.set(DEVICE_CHANGE, 0);
    if (reasons & (Watch.ReadOnly | Watch.Device)) return;
    if (reasons & Watch.Tripwire) this.onTripwire(at);
    const old = this.bytes[at];
    if (old === value) return;
    if (this.journal !== undefined && !this.journal.has(at)) this.journal.set(at, old);
    this.bytes[at] = value;
    if (reasons >= Watch.Code) this.onCodeChange(at);
  }
}

/** The address of a real-mode segment and offset. */
export function linear(segment: number, offset = 0): number {
  return (segment << 4) + offset;
}

/** A real-mode far pointer as memory holds it: the segment in the high word. */
export function farPointer(segment: number, offset: number): number {
  return ((segment << 16) | offset) >>> 0;
}

export function farToLinear(pointer: number): number {
  return linear(pointer >>> 16, pointer & 0xffff);
}

export function littleEndian(value: number, size: number): number[] {
  return Array.from({ length: size }, (_, i) => (value >>> (8 * i)) & 0xff);
}
