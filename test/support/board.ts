import { Bios } from '../../bios/bios.ts';
import { Pc } from '../../core/pc.ts';
import { assemble } from './asm.ts';
import { attachEngine } from './engines.ts';

/** The board alone, with a clock that moves only by `pass(microseconds)`. It is 09:00 on Tuesday 11 June 1991. */
export function board(options) {
  let now = 0;
  const time = { mode: 'host', megahertz: 10, start: Date.UTC(1991, 5, 11, 9), hostNow: () => now };
  const pc = new Pc({ video: 'cga', extended: 64, time, ...options });
  return {
    pc,
    /** Writes each value to one port. */
    out(port, ...values) {
      for (const value of values) pc.ports.write(port, value);
    },
    read: (port, count) => (count ? Array.from({ length: count }, () => pc.ports.read(port)) : pc.ports.read(port)),
    pass(microseconds) {
      now += microseconds;
      pc.clock.ringAlarms();
    },
    /** Whether an IRQ has been raised since the last time of asking. */
    raised(irq) {
      const pic = irq < 8 ? pc.pic : pc.slavePic;
      const isRaised = (pic.requested & (1 << (irq & 7))) !== 0;
      pic.setRequest(irq & 7, false);
      return isRaised;
    },
  };
}

const ORIGIN = 0x8000;
const END_PORT = 0xe9;

/** Boots through the BIOS into code in segment 0, and runs it to its end. Returns the registers. */
export function boot(engine, source, options) {
  const time = { mode: 'repeatable', megahertz: 10, start: 0, hostNow: () => 0 };
  const { pc } = board({ time, ...options });
  const { machine, cpu } = pc;
  attachEngine(machine, engine);
  const code = assemble(
    `xor ax, ax | mov ds, ax | mov ss, ax | mov sp, ${ORIGIN} | ${source} | end: out ${END_PORT}, al | jmp end`,
    ORIGIN,
  );
  const bios = new Bios(pc, { memory: 640 });
  bios.boot = () => {
    pc.memory.writeBytes(ORIGIN, code);
    bios.services.jump(ORIGIN);
  };
  pc.ports.attach({ write: () => pc.suspend() }, END_PORT);
  for (let slices = 0; !pc.isSuspended; slices++) {
    if (slices > 100) throw new Error(`still running at ${cpu.eip.toString(16)}`);
    pc.runSlice();
  }
  return { ...machine.getRegisters(), pc };
}
