/** The power-on self test: the code behind the reset vector. */
import { Generation } from '../core/cpu/models.js';
import { CmosRegister } from '../core/devices/cmos.js';
import { END_OF_INTERRUPT } from '../core/devices/pic.js';
import { MachineStop } from '../core/stop.js';
import type { Bios } from './bios.js';
import { DataOffset } from './data-area.js';
import { ascii, Code } from './rom.js';
import { assign } from './struct.js';
import { ticksAt } from './time.js';

/** Where the IBM PC has these, which programs count on. */
const enum RomOffset {
  Post = 0xe05b,
  Iret = 0xff53,
  Reset = 0xfff0,
  Date = 0xfff5,
  Model = 0xfffe,
}

/** What the CMOS shutdown byte asks for after a reset. All of these go on at 40:67h. */
const enum Shutdown {
  JumpAfterEoi = 0x05,
  PopAllAndReturn = 0x09,
  Jump = 0x0a,
  InterruptReturn = 0x0b,
  FarReturn = 0x0c,
}

const enum Equipment {
  Coprocessor = 0x0002,
  Colour80 = 0x0020,
  Monochrome = 0x0030,
  OnePrinter = 0x4000,
}

const BOOT_VECTOR = 0x19;
const UPPER_MEMORY = 0xa0000;
const ROM_START = 0xf0000;
/** Left null, because resident programs look here for a vector that nobody uses. */
const USER_VECTORS = { first: 0x60, last: 0x66 };

export function modelByte({ cpu }: Bios): number {
  return cpu.isAtLeast(Generation.I286) ? 0xfc : 0xfe;
}

export function installPost(bios: Bios): void {
  const { rom, services } = bios;
  let booted = false;
  const restart = (): never => {
    throw new MachineStop(
      'the program restarted the computer',
      'a program that does this by accident may need another --cpu',
    );
  };
  const post = (): void => {
    if (!booted) powerOn(bios);
    else if (!resumeAfterReset(bios)) restart();
  };
  const entry = services.install(post, [...Code.sti, ...Code.int(BOOT_VECTOR)], RomOffset.Post);
  rom.add(Code.jumpFar(entry), RomOffset.Reset);
  rom.add(ascii('06/11/91'), RomOffset.Date);
  rom.add([modelByte(bios)], RomOffset.Model);
  services.handle(0x18, restart);
  services.handle(BOOT_VECTOR, () => {
    if (booted) restart();
    booted = true;
    return bios.boot();
  });
}

function powerOn(bios: Bios): void {
  const { regs, pc } = bios;
  regs.ss = 0x30;
  regs.sp = 0x100;
  vacateUpperMemory(bios);
  fillVectorTable(bios);
  startDevices(bios);
  assign(bios.data, {
    printerPort: 0x378,
    equipment:
      Equipment.OnePrinter |
      (pc.video.kind === 'mda' ? Equipment.Monochrome : Equipment.Colour80) |
      (pc.cpu.coprocessor ? Equipment.Coprocessor : 0),
    memoryKilobytes: bios.options.memory,
    keyHead: DataOffset.KeyBuffer,
    keyTail: DataOffset.KeyBuffer,
    keyBufferStart: DataOffset.KeyBuffer,
    keyBufferEnd: DataOffset.KeyBufferEnd,
    keyboardMode: 0x10,
    ticks: ticksAt(pc.cmos.time),
  });
  bios.display.powerOn();
}

/** Programs probe for adapters and for free addresses by writing to them. */
function vacateUpperMemory({ memory, upperRam, pc: { video } }: Bios): void {
  const videoRam = { start: video.base, size: video.kind === 'mda' ? video.size : 0x8000 };
  let vacant = UPPER_MEMORY;
  for (const { start, size } of [videoRam, ...upperRam, { start: ROM_START, size: 0 }]) {
    memory.bytes.fill(0xff, vacant, start);
    memory.protect(vacant, start - vacant);
    vacant = start + size;
  }
}

function fillVectorTable({ services, rom }: Bios): void {
  const ignore = rom.add(Code.iret, RomOffset.Iret);
  for (let vector = 0; vector < 256; vector++) {
    services.defaultVectors[vector] ??= vector >= USER_VECTORS.first && vector <= USER_VECTORS.last ? 0 : ignore;
    services.setVector(vector, services.defaultVectors[vector]);
  }
}

function startDevices({ pc, options, memory }: Bios): void {
  const { ports, cmos } = pc;
  const send = (port: number, ...values: number[]): void => {
    for (const value of values) ports.write(port, value);
  };
  send(0x20, 0x11);
  send(0x21, 0x08, 0x04, 0x01, 0xb8);
  send(0xa0, 0x11);
  send(0xa1, 0x70, 0x02, 0x01, 0xcc);
  send(0x43, 0x36);
  send(0x40, 0, 0);
  const extended = Math.min(memory.size / 1024 - 1024, 0xffff);
  for (const [register, kilobytes] of [
    [CmosRegister.BaseMemory, options.memory],
    [CmosRegister.ExtendedMemory, extended],
    [CmosRegister.ExtendedMemoryFound, extended],
  ]) {
    cmos.set(register, kilobytes & 0xff);
    cmos.set(register + 1, kilobytes >> 8);
  }
}

/** A 286 can leave protected mode only by a reset, so it tells POST beforehand where to go on. */
function resumeAfterReset({ pc, data, regs, cpu, services }: Bios): boolean {
  const code = pc.cmos.get(CmosRegister.Shutdown);
  pc.cmos.set(CmosRegister.Shutdown, 0);
  if (code === Shutdown.JumpAfterEoi) pc.ports.write(0x20, END_OF_INTERRUPT);
  if (code === Shutdown.Jump || code === Shutdown.JumpAfterEoi) {
    services.jump(data.resumeAddress);
    return true;
  }
  if (code < Shutdown.PopAllAndReturn || code > Shutdown.FarReturn) return false;
  regs.ss = data.resumeAddress >>> 16;
  regs.sp = data.resumeAddress;
  if (code === Shutdown.PopAllAndReturn) {
    for (const name of ['es', 'ds', 'di', 'si', 'bp', 'bx', 'bx', 'dx', 'cx', 'ax'] as const) regs[name] = cpu.pop(2);
  }
  services.jump(services.returnAddress);
  regs.sp += 4;
  if (code !== Shutdown.FarReturn) cpu.loadFlags(cpu.writableFlags(2), cpu.pop(2));
  return true;
}
