/**
 * The Intel 8042 and the keyboard behind it, which speaks scan code set 1. Its output port holds the A20 gate and the
 * reset line. Not emulated: the auxiliary port, other scan code sets and typematic repeat, which the host supplies.
 */
import type { Alarm, Clock } from '../clock.js';
import type { PortDevice } from '../ports.js';
import type { BoardLines } from './board-lines.js';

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

const enum Status {
  OutputFull = 0x01,
  Ready = 0x14,
}

const enum Mode {
  InterruptEnabled = 0x01,
  Disabled = 0x10,
}

const enum Output {
  NotReset = 0x01,
  A20 = 0x02,
}

/** To echo, identify and reset. Other commands are only acknowledged. */
const KEYBOARD_REPLIES = new Map([
  [0xee, [0xee]],
  [0xf2, [ACKNOWLEDGE, 0xab, 0x41]],
  [0xff, [ACKNOWLEDGE, 0xaa]],
]);

/** The controller's interrupt line. */
export interface KeyboardIrq {
  raise(): void;
  /** Whether its handler is running. */
  isInService(): boolean;
}

export class KeyboardController implements PortDevice {
  onEmptyRead: () => void = () => {};
  private readonly queue: number[] = [];
  private readonly alarm: Alarm;
  private data = 0;
  private full = false;
  private isFromKeyboard = false;
  private mode = 0x45;
  private command = Command.None;

  constructor(
    private readonly clock: Clock,
    private readonly irq: KeyboardIrq,
    private readonly lines: BoardLines,
  ) {
    this.alarm = clock.alarm(() => this.deliver());
  }

  /** Whether every byte sent has been read and dealt with. */
  get isDrained(): boolean {
    return this.queue.length === 0 && !this.full && !this.irq.isInService();
  }

  send(codes: readonly number[]): void {
    this.queue.push(...codes);
    this.schedule();
  }

  read(port: number): number {
    if (!this.full) this.onEmptyRead();
    if (port !== DATA_PORT) return Status.Ready | (this.full ? Status.OutputFull : 0);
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
    else
      this.queue.unshift(...(command === Command.WriteKey ? [value] : (KEYBOARD_REPLIES.get(value) ?? [ACKNOWLEDGE])));
    this.queue.length = Math.min(this.queue.length, 0x1000);
    this.schedule();
  }

  private execute(command: number): void {
    const { lines } = this;
    if (command === Command.ReadMode) this.answer(this.mode);
    else if (command === Command.SelfTest) this.answer(0x55);
    else if (command === Command.TestInterface) this.answer(0);
    else if (command === Command.ReadOutput) this.answer(0xcd | (lines.a20 ? Output.A20 : 0));
    else if (command === Command.Disable) this.mode |= Mode.Disabled;
    else if (command === Command.Enable) this.mode &= ~Mode.Disabled;
    else if (command === Command.CloseA20 || command === Command.OpenA20) this.setOutput(command);
    else if (command >= Command.Pulse && !(command & Output.NotReset)) lines.reset();
    else if ([Command.WriteMode, Command.WriteOutput, Command.WriteKey].includes(command)) this.command = command;
  }

  private setOutput(value: number): void {
    this.lines.a20 = (value & Output.A20) !== 0;
    if (!(value & Output.NotReset)) this.lines.reset();
  }

  /** The controller's own answer goes ahead of a key that has not been read. */
  private answer(value: number): void {
    if (this.full && this.isFromKeyboard) this.queue.unshift(this.data);
    this.present(value, false);
  }

  private present(value: number, isFromKeyboard: boolean): void {
    this.isFromKeyboard = isFromKeyboard;
    this.data = value;
    this.full = true;
  }

  private schedule(): void {
    const { alarm } = this;
    const ready = this.queue.length > 0 && !this.full && !(this.mode & Mode.Disabled);
    if (ready && alarm.due === Number.POSITIVE_INFINITY) alarm.set(this.clock.now() + BYTE_TIME);
  }

  private deliver(): void {
    if (this.full || this.irq.isInService() || this.mode & Mode.Disabled) this.schedule();
    else {
      this.present(this.queue.shift() ?? 0, true);
      if (this.mode & Mode.InterruptEnabled) this.irq.raise();
    }
  }
}
