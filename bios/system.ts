/** INT 15h: waits, extended memory, the A20 gate and the machine's description. */
import { Generation } from '../core/cpu/models.js';
import { Poll } from '../core/idle.js';
import { farPointer, farToLinear } from '../core/memory.js';
import type { Bios } from './bios.js';
import { modelByte } from './post.js';
import { type Routine, type ServiceTable, WAIT } from './services.js';
import { byte, dword, struct } from './struct.js';

const UNSUPPORTED = 0x86;
const ELAPSED = 0x80;
/** A second 8259, a real-time clock, and INT 9 calls function 4Fh. */
const FEATURES = 0x70;

class MoveDescriptor extends struct({ baseAndAccess: dword(2), baseTop: byte(7) }) {
  get base(): number {
    return (this.baseAndAccess & 0xffffff) + this.baseTop * 0x1000000;
  }
}

function succeed({ regs, cpu }: Bios): void {
  regs.ah = 0;
  cpu.flags.carry = 0;
}

function refuse({ regs, cpu }: Bios): void {
  regs.ah = UNSUPPORTED;
  cpu.flags.carry = 1;
}

/** Does something with the A20 gate open, and leaves the gate as it was. */
export function withA20({ memory }: Bios, action: () => void): void {
  const wasOpen = memory.a20;
  memory.a20 = true;
  action();
  memory.a20 = wasOpen;
}

const extendedMemoryServices: ServiceTable<Bios> = {
  0x24: function controlA20(bios): void {
    const { regs, cpu, memory } = bios;
    if (regs.al < 2) cpu.mmu.setA20(regs.al === 1);
    else if (regs.al === 2) regs.al = memory.a20 ? 1 : 0;
    else regs.bx = 3;
    succeed(bios);
  },
  0x87: function moveBlock(bios): void {
    const { regs, memory, cpu } = bios;
    const table = farToLinear(farPointer(regs.es, regs.si));
    const [from, to] = [0x10, 0x18].map((at) => new MoveDescriptor(memory, table + at).base);
    const length = 2 * Math.min(regs.cx, 0x8000);
    cpu.charge(length);
    withA20(bios, () => memory.copy(to, from, length));
    succeed(bios);
    cpu.flags.setResult(0, 0, 0, 0);
  },
  0x88: function getExtendedSize(bios): void {
    succeed(bios);
    bios.regs.ax = Math.min(bios.freeExtended, 0xfc00);
  },
  0xe8: function getMemorySizes(bios): void {
    const { regs, freeExtended } = bios;
    if (regs.al !== 1) refuse(bios);
    else {
      succeed(bios);
      regs.ax = regs.cx = Math.min(freeExtended, 15 * 1024);
      regs.bx = regs.dx = (freeExtended - regs.ax) >> 6;
    }
  },
};

function timingServices({ pc: { clock }, data, memory }: Bios): ServiceTable<Bios> {
  const event = clock.alarm(() => {
    const flag = farToLinear(data.waitFlagAddress);
    memory.write8(flag, memory.read8(flag) | ELAPSED);
    data.waitActive = 0;
  });
  return {
    0x83: function setEventWait(bios): void {
      const { regs } = bios;
      if (regs.al === 0 && data.waitActive) refuse(bios);
      else {
        data.waitActive = regs.al === 0 ? 1 : 0;
        data.waitFlagAddress = farPointer(regs.es, regs.bx);
        event.set(data.waitActive ? clock.now() + regs.cxDx : Number.POSITIVE_INFINITY);
        bios.cpu.flags.carry = 0;
      }
    },
    0x86: function* wait(bios): Routine {
      const due = clock.now() + bios.regs.cxDx;
      while (clock.now() < due) {
        bios.pc.wakeAt(due);
        bios.pc.idle.note(Poll.Time);
        yield WAIT;
      }
      bios.cpu.flags.carry = 0;
    },
  };
}

export function installSystemServices(bios: Bios): void {
  const { services, regs, cpu, rom } = bios;
  const configuration = rom.add([8, 0, modelByte(bios), 1, 0, FEATURES, 0x40, 0, 0, 0], 0xe6f5);
  const table: ServiceTable<Bios> = {
    ...(cpu.isAtLeast(Generation.I286) ? extendedMemoryServices : {}),
    ...timingServices(bios),
    0x4f: function keepScanCode(): void {
      cpu.flags.carry = 1;
    },
    // Hooks for multitaskers: a device opens or closes, a program ends, SysRq, a device is busy or done.
    ...Object.fromEntries([0x80, 0x81, 0x82, 0x85, 0x90, 0x91].map((number) => [number, succeed])),
    0xc0: function getConfiguration(): void {
      regs.es = configuration >>> 16;
      regs.bx = configuration;
      succeed(bios);
    },
  };
  services.serve(0x15, () => {
    const number = regs.ah;
    if (table[number] === undefined) refuse(bios);
    return services.dispatch(table, number, bios);
  });
}
