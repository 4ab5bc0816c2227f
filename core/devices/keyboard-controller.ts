/**
 * The Intel 8042 and the keyboard behind it, which speaks scan code set 1. Its output port holds the A20 gate and the
 * reset line. Not emulated: the auxiliary port, other scan code sets and typematic repeat, which the host supplies.
 */
import type { Alarm } from '../clock.js';
import type { Pc } from '../pc.js';
import type { PortDevice } from '../ports.js';
import { Irq } from './pic.js';

const DATA_PORT = 0x60;
const ACKNOWLEDGE = 0xfa;
/** In microseconds. A handler that reads port 60h and then chains to the BIOS must find the same byte there. */
const BYTE_TIME = 200;

const enum Command {
  None = 0,
  ReadMode = 0x20,
  WriteMode = 0x60,
  SelfTest = 0xaa,
  TestInterface = 0xab,
  Disable = 0xad,
  Enable = 0xae,
  ReadOutput = 0xd0,
  WriteOutput = 0xd1,
  WriteKey = 0xd2,
  CloseA20 = 0xdd,
  OpenA20 = 0xdf,
  /** The low bits that are clear name the output lines to pulse. */
  Pulse = 0xf0,
}

const enum Bit {
  OutputFull = 0x01,
  ReadyStatus = 0x14,
  InterruptEnabled = 0x01,
  Disabled = 0x10,
  NotReset = 0x01,
  A20 = 0x02,
}

const KEYBOARD_REPLIES: Readonly<Record<number, readonly number[]>> = {
  238: [0xee],
  242: [ACKNOWLEDGE, 0xab, 0x41],
  255: [ACKNOWLEDGE, 0xaa],
};

export class KeyboardController implements PortDevice {
  onEmptyRead: () => void = () => {};
  private readonly queue: number[] = [];
  private readonly alarm: Alarm;
  private data = 0;
  private full = false;
  private mode = 0x45;
  private command = Command.None;

  constructor(private readonly pc: Pc) {
    this.alarm = pc.clock.alarm(() => this.deliver());
  }

  /** Whether every byte sent has been read and dealt with. */
  get isDrained(): boolean {
    return this.queue.length === 0 && !this.full && !this.isInHandler;
  }

  send(codes: readonly number[]): void {
    this.queue.push(...codes);
    this.schedule();
  }

  read(port: number): number {
    if (!this.full) this.onEmptyRead();
    if (port !== DATA_PORT) return Bit.ReadyStatus | (this.full ? Bit.OutputFull : 0);
    this.full = false;
    this.schedule();
    return this.data;
  }

  write(port: number, value: number): void {
    const { command } = this;
    this.command = Command.None;
    if (port !== DATA_PORT) this.execute(value);
    else if (command === Command.WriteMode) this.mode = value;
    else if (command === Command.WriteOutput) this.setOutput(value);
    else this.queue.unshift(...(command === Command.WriteKey ? [value] : (KEYBOARD_REPLIES[value] ?? [ACKNOWLEDGE])));
    this.queue.length = Math.min(this.queue.length, 0x1000);
    this.schedule();
  }

  private get isInHandler(): boolean {
    return (this.pc.pic.inService & (1 << Irq.Keyboard)) !== 0;
  }

  private execute(command: number): void {
    const { cpu, memory } = this.pc;
    if (command === Command.ReadMode) this.present(this.mode);
    else if (command === Command.SelfTest) this.present(0x55);
    else if (command === Command.TestInterface) this.present(0);
    else if (command === Command.ReadOutput) this.present(0xcd | (memory.a20 ? Bit.A20 : 0));
    else if (command === Command.Disable) this.mode |= Bit.Disabled;
    else if (command === Command.Enable) this.mode &= ~Bit.Disabled;
    else if (command === Command.CloseA20 || command === Command.OpenA20) this.setOutput(command);
    else if (command >= Command.Pulse && !(command & Bit.NotReset)) cpu.reset();
    else if ([Command.WriteMode, Command.WriteOutput, Command.WriteKey].includes(command)) this.command = command;
  }

  private setOutput(lines: number): void {
    this.pc.cpu.mmu.setA20((lines & Bit.A20) !== 0);
    if (!(lines & Bit.NotReset)) this.pc.cpu.reset();
  }

  private present(value: number): void {
    this.data = value;
    this.full = true;
  }

  private schedule(): void {
    const { alarm } = this;
    const ready = this.queue.length > 0 && !this.full && !(this.mode & Bit.Disabled);
    if (ready && alarm.due === Number.POSITIVE_INFINITY) alarm.set(this.pc.clock.now() + BYTE_TIME);
  }

  private deliver(): void {
    if (this.full || this.isInHandler || this.mode & Bit.Disabled) this.schedule();
    else {
      this.present(this.queue.shift() ?? 0);
      if (this.mode & Bit.InterruptEnabled) this.pc.raiseIrq(Irq.Keyboard);
    }
  }
}
