/** INT 31h/04xxh, 0Bxxh and 0Exxh: what the host and the machine are, watchpoints and the coprocessor. */
import { irqVector } from '../../bios/exceptions.js';
import { ascii } from '../../bios/rom.js';
import type { Cpu } from '../../core/cpu/cpu.js';
import { Generation } from '../../core/cpu/models.js';
import { Reg, Seg } from '../../core/layout.js';
import { type Call, getPair, getPointer, type Services } from './call.js';
import { Coprocessor } from './client.js';
import { VERSION } from './entry.js';
import { Failure, Refusal } from './errors.js';

const enum HostFlag {
  Is32Bit = 1,
  ReflectsToRealMode = 2,
}

const enum Capability {
  AccessedAndDirty = 0x01,
  DeviceMapping = 0x04,
  ConventionalMapping = 0x08,
  WriteProtection = 0x20,
}

const enum DebugRegister {
  Status = 6,
  Control = 7,
}
/** DR7's field for each type of watchpoint: on execution, on a write, and on any access. */
const TRIGGERS = [0, 1, 3];
const FPU_TYPE_SHIFT = 4;

function setControl(cpu: Cpu, index: number, field: number | undefined): void {
  const { breakpoints, mmu } = cpu;
  const others = breakpoints.read(DebugRegister.Control) & ~(0xf0000 << (4 * index)) & ~(3 << (2 * index));
  const own = field === undefined ? 0 : (field << (16 + 4 * index)) | (1 << (2 * index));
  breakpoints.write(DebugRegister.Control, others | own);
  resetWatchpoint(cpu, index);
  mmu.paging.flush();
  mmu.refresh();
  cpu.requestAttention();
}

function resetWatchpoint({ breakpoints }: Cpu, index: number): void {
  breakpoints.write(DebugRegister.Status, breakpoints.read(DebugRegister.Status) & ~(1 << index));
}

export function clearWatchpoint(cpu: Cpu, index: number): void {
  setControl(cpu, index, undefined);
}

function setWatchpoint(call: Call): void {
  const { cpu, regs, client } = call;
  const address = getPair(call, 'bx', 'cx');
  const size = regs.dh === 0 ? 1 : regs.dl;
  const index = [0, 1, 2, 3].find((i) => !(cpu.breakpoints.read(DebugRegister.Control) & (3 << (2 * i))));
  if (!cpu.isAtLeast(Generation.I386)) throw new Refusal(Failure.Unsupported);
  if (regs.dh >= TRIGGERS.length || ![1, 2, 4].includes(size)) throw new Refusal(Failure.BadValue);
  if (address % size !== 0) throw new Refusal(Failure.BadAddress);
  if (index === undefined) throw new Refusal(Failure.NoHandle);
  cpu.breakpoints.write(index, address);
  setControl(cpu, index, TRIGGERS[regs.dh] | ((size - 1) << 2));
  client.watchpoints.add(index);
  regs.bx = index;
}

function watchpoint({ regs, client }: Call): number {
  if (!client.watchpoints.has(regs.bx)) throw new Refusal(Failure.BadHandle);
  return regs.bx;
}

export const machineServices: Services = {
  0x0400: function getVersion({ regs, cpu }): void {
    const bx = HostFlag.ReflectsToRealMode | (cpu.isAtLeast(Generation.I386) ? HostFlag.Is32Bit : 0);
    regs.load({ ax: VERSION, bx, dx: (irqVector(0) << 8) | irqVector(8) });
    regs.cl = cpu.model.generation;
  },
  0x0401: function getCapabilities(call): void {
    const description = new Uint8Array(128);
    description.set([1, 0, ...ascii('dosrun')]);
    call.clientMemory.write(getPointer(call, Seg.ES, Reg.DI), description);
    const ax =
      Capability.AccessedAndDirty |
      Capability.DeviceMapping |
      Capability.ConventionalMapping |
      Capability.WriteProtection;
    call.regs.load({ ax: call.cpu.isAtLeast(Generation.I386) ? ax : 0, cx: 0, dx: 0 });
  },
  0x0b00: setWatchpoint,
  0x0b01: function freeWatchpoint(call): void {
    clearWatchpoint(call.cpu, watchpoint(call));
    call.client.watchpoints.delete(call.regs.bx);
  },
  0x0b02: function getWatchpointState(call): void {
    call.regs.ax = (call.cpu.breakpoints.read(DebugRegister.Status) >> watchpoint(call)) & 1;
  },
  0x0b03: (call) => resetWatchpoint(call.cpu, watchpoint(call)),
  0x0e00: function getCoprocessorStatus({ regs, cpu, client, bios }): void {
    const { fpu } = bios.pc.machine;
    const type = fpu?.is387 ? Math.max(Generation.I386, cpu.model.generation) : Generation.I286;
    regs.ax = client.coprocessorBits | (fpu ? Coprocessor.Present | (type << FPU_TYPE_SHIFT) : 0);
  },
  0x0e01: function setCoprocessorEmulation({ regs, cpu, client, switcher }): void {
    const bits = regs.bx & (Coprocessor.Enabled | Coprocessor.Emulated);
    if (bits === Coprocessor.Enabled && !cpu.coprocessor) throw new Refusal(Failure.BadRequest);
    client.coprocessorBits = bits;
    switcher.enterProtected();
  },
};
