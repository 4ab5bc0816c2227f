/** INT 08h, 1Ah and 70h: the tick count and the real-time clock. */
import { CmosBit, CmosRegister } from '../core/devices/cmos.js';
import { Irq } from '../core/devices/pic.js';
import { Poll } from '../core/idle.js';
import type { Bios } from './bios.js';
import { endInterrupt, irqVector } from './exceptions.js';
import type { Routine, ServiceTable } from './services.js';

export const TICKS_PER_DAY = 0x1800b0;
export const DAY_MILLISECONDS = 86_400_000;
export const USER_TICK_VECTOR = 0x1c;
const USER_ALARM_VECTOR = 0x4a;

/** The tick count at a time given in milliseconds. It is rounded up, so that the time read back is never earlier. */
export function ticksAt(time: number): number {
  return Math.min(
    Math.ceil((Math.floor(time % DAY_MILLISECONDS) * TICKS_PER_DAY) / DAY_MILLISECONDS),
    TICKS_PER_DAY - 1,
  );
}

function* tick(bios: Bios): Routine {
  const { data } = bios;
  if (++data.ticks >= TICKS_PER_DAY) {
    data.ticks = 0;
    data.midnights++;
  }
  yield* bios.services.notify(USER_TICK_VECTOR);
  endInterrupt(bios, Irq.Timer);
}

function* clockInterrupt(bios: Bios): Routine {
  const { cmos } = bios.pc;
  const events = cmos.get(CmosRegister.Events) & cmos.get(CmosRegister.Control);
  if (events & CmosBit.Alarm) yield* bios.services.notify(USER_ALARM_VECTOR);
  endInterrupt(bios, Irq.RealTimeClock);
}

type ClockFields = Partial<Record<'ch' | 'cl' | 'dh' | 'dl', number>>;

const TIME: ClockFields = { ch: CmosRegister.Hours, cl: CmosRegister.Minutes, dh: CmosRegister.Seconds };
const ALARM: ClockFields = { ch: CmosRegister.Hours + 1, cl: CmosRegister.Minutes + 1, dh: CmosRegister.Seconds + 1 };
const DATE: ClockFields = {
  ch: CmosRegister.Century,
  cl: CmosRegister.Year,
  dh: CmosRegister.Month,
  dl: CmosRegister.Day,
};

function readClock({ regs, pc, cpu }: Bios, fields: ClockFields): void {
  regs.dl = 0;
  for (const [name, register] of Object.entries(fields)) regs[name as keyof ClockFields] = pc.cmos.get(register);
  cpu.flags.carry = 0;
  pc.idle.poll(Poll.Time);
}

function writeClock({ regs, pc, cpu }: Bios, fields: ClockFields): void {
  for (const [name, register] of Object.entries(fields)) pc.cmos.set(register, regs[name as keyof ClockFields]);
  cpu.flags.carry = 0;
}

const timeServices: ServiceTable<Bios> = {
  0x00: function getTicks({ regs, data, pc }): void {
    regs.cxDx = data.ticks;
    regs.al = data.midnights;
    data.midnights = 0;
    pc.idle.poll(Poll.Time);
  },
  0x01: function setTicks({ regs, data }): void {
    data.ticks = regs.cxDx;
    data.midnights = 0;
  },
  0x02: (bios) => readClock(bios, TIME),
  0x03: (bios) => writeClock(bios, TIME),
  0x04: (bios) => readClock(bios, DATE),
  0x05: (bios) => writeClock(bios, DATE),
  0x06: function setAlarm(bios): void {
    const control = bios.pc.cmos.get(CmosRegister.Control);
    if (control & CmosBit.Alarm) bios.cpu.flags.carry = 1;
    else {
      writeClock(bios, ALARM);
      bios.pc.cmos.set(CmosRegister.Control, control | CmosBit.Alarm);
    }
  },
  0x07: function cancelAlarm({ pc: { cmos } }): void {
    cmos.set(CmosRegister.Control, cmos.get(CmosRegister.Control) & ~CmosBit.Alarm);
  },
};

export function installTimeServices(bios: Bios): void {
  const { services, regs, cpu } = bios;
  services.handle(irqVector(Irq.Timer), () => tick(bios), 0xfea5);
  services.handle(irqVector(Irq.RealTimeClock), () => clockInterrupt(bios));
  services.serve(0x1a, () => {
    cpu.flags.carry = timeServices[regs.ah] ? 0 : 1;
    return services.dispatch(timeServices, regs.ah, bios);
  });
}
