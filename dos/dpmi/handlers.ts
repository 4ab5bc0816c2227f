/** The protected-mode interrupts that the host does more with than reflect. */

import { ascii } from '../../bios/rom.js';
import { Reg, Seg } from '../../core/layout.js';
import { DosVector } from '../vectors.js';
import { biosCalls } from './bios-calls.js';
import { type Call, getPointer, reflect, type Service, type Services, setPointer } from './call.js';
import { descriptorServices } from './descriptor-services.js';
import { dosBlockServices } from './dos-blocks.js';
import { callDos } from './dos-calls.js';
import { DOS_VECTOR } from './dos-vector.js';
import { Failure, Refusal } from './errors.js';
import { machineServices } from './machine-services.js';
import { memoryServices } from './memory-services.js';
import { realModeServices } from './real-mode-services.js';
import { Stub } from './stubs.js';
import type { Task } from './switcher.js';
import { Global } from './tables.js';
import { vectorServices } from './vector-services.js';

const enum Multiplex {
  InProtectedMode = 0x1686,
  FindHost = 0x1687,
  FindVendor = 0x168a,
}

/** Windows's name for its translation of DOS calls, which clients ask for before they rely on that. */
const VENDOR = ascii('MS-DOS\0');
const enum VendorCall {
  Version = 0x0000,
  LdtSelector = 0x0100,
}
const FAIL = 3;

function findVendor(call: Call): boolean {
  const name = getPointer(call, Seg.DS, Reg.SI);
  const length = call.clientMemory.lengthOf(name, 0, VENDOR.length);
  if (call.clientMemory.read(name, length).join() !== VENDOR.join()) return false;
  setPointer(call, Seg.ES, Reg.DI, call.stubs.pointer(Stub.Vendor));
  return true;
}

export function callVendor({ regs, cpu }: Call): void {
  const answer = { [VendorCall.Version]: 0x0100, [VendorCall.LdtSelector]: Global.LdtAsData }[regs.ax];
  if (answer !== undefined) regs.ax = answer;
  cpu.flags.carry = answer === undefined ? 1 : 0;
}

/** INT 31h, by AX. */
const SERVICES: Services = {
  ...descriptorServices,
  ...dosBlockServices,
  ...vectorServices,
  ...realModeServices,
  ...memoryServices,
  ...machineServices,
  0x0a00: function getVendorEntry(call): void {
    if (!findVendor(call)) throw new Refusal(Failure.Unsupported);
  },
};

/** The one place where a refusal meets the registers. */
function* callHost(call: Call): Task {
  const { regs, cpu, dpmi } = call;
  const service: Service | undefined = SERVICES[regs.ax];
  const onFinish = dpmi.observer?.();
  let failure: number | undefined;
  try {
    if (service === undefined) throw new Refusal(Failure.Unsupported);
    const task = service(call);
    if (task) yield* task;
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    failure = regs.ax = error.code;
  }
  cpu.flags.carry = failure === undefined ? 0 : 1;
  onFinish?.(failure);
}

function* multiplex(call: Call): Task {
  const { regs } = call;
  if (regs.ax === Multiplex.InProtectedMode) regs.ax = 0;
  else if (regs.ax === Multiplex.FindVendor) regs.al = findVendor(call) ? 0 : regs.al;
  else if (regs.ax !== Multiplex.FindHost) yield* reflect(call, 0x2f);
}

export const DEFAULT_HANDLERS: Services = {
  ...biosCalls,
  0x20: (call) => call.exit(0),
  [DOS_VECTOR]: callDos,
  [DosVector.CtrlC]: () => {},
  [DosVector.CriticalError]: ({ regs }) => {
    regs.al = FAIL;
  },
  0x2f: multiplex,
  0x31: callHost,
  // Windows's interface to a kernel debugger. In real mode the vector is no code, but the address of a disk's table.
  0x41: () => {},
};
