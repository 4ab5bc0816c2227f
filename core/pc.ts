import { type Alarm, Clock, type TimeSource } from './clock.js';
import type { Cpu } from './cpu/cpu.js';
import { Flag } from './cpu/flags.js';
import { Generation } from './cpu/models.js';
import { Registers } from './cpu/registers.js';
import type { BoardLines } from './devices/board-lines.js';
import { Cmos } from './devices/cmos.js';
import { KeyboardController } from './devices/keyboard-controller.js';
import { Irq, Pic } from './devices/pic.js';
import { Pit } from './devices/pit.js';
import { SystemPorts } from './devices/system-ports.js';
import { VideoAdapter, type VideoKind } from './devices/video-adapter.js';
import { IdleDetector, Poll } from './idle.js';
import { Machine, type MachineOptions } from './machine.js';
import { farPointer, type Memory } from './memory.js';
import type { Ports } from './ports.js';
import { MachineStop } from './stop.js';

export interface PcOptions extends MachineOptions {
  /** If none is named, a CGA that gives way to a VGA when a program sets one of its modes. */
  video?: VideoKind;
  time: TimeSource;
}

const HALT_REMEDY = 'the program has given up or crashed; --trace dos shows what it did last';

function linesOf(cpu: Cpu): BoardLines {
  return {
    get a20() {
      return cpu.memory.a20;
    },
    set a20(isOpen) {
      cpu.mmu.setA20(isOpen);
    },
    reset: () => cpu.reset(),
  };
}

/** The system board: a bare machine, the devices of a PC/AT, and the wires between them. */
export class Pc {
  readonly machine: Machine;
  readonly cpu: Cpu;
  readonly regs: Registers;
  readonly memory: Memory;
  readonly ports: Ports;
  readonly clock: Clock;
  readonly idle: IdleDetector;
  readonly pic: Pic;
  readonly slavePic: Pic;
  readonly pit: Pit;
  readonly keyboard: KeyboardController;
  readonly cmos: Cmos;
  readonly video: VideoAdapter;
  /** What the host has to finish before a suspended machine can go on. */
  hostWork: Promise<void> | undefined;
  private readonly wakeUp: Alarm;
  private resume: (() => void) | undefined;

  constructor(readonly options: PcOptions) {
    this.machine = new Machine(options);
    const { cpu } = this.machine;
    this.cpu = cpu;
    this.regs = new Registers(cpu);
    this.memory = cpu.memory;
    this.ports = cpu.ports;
    this.clock = new Clock(cpu, options.time);
    this.idle = new IdleDetector(cpu, this.clock);

    this.pic = new Pic((raised) => cpu.setInterruptLine(raised));
    this.slavePic = new Pic((raised) => this.pic.setRequest(Irq.Cascade, raised));
    this.pit = new Pit(this.clock, () => this.raiseIrq(Irq.Timer));
    const keyboardIrq = {
      raise: () => this.raiseIrq(Irq.Keyboard),
      isInService: () => (this.pic.inService & (1 << Irq.Keyboard)) !== 0,
    };
    this.keyboard = new KeyboardController(this.clock, keyboardIrq, linesOf(cpu));
    this.cmos = new Cmos(this.clock, () => this.raiseIrq(Irq.RealTimeClock));
    this.video = new VideoAdapter(options.video, cpu, this.clock);
    this.wakeUp = this.clock.alarm(() => this.wake());
    this.connect();
    cpu.mmu.setA20(false);
  }

  /** Whether nothing will run until an alarm rings or input arrives. */
  get isAsleep(): boolean {
    return this.cpu.halted && !this.cpu.isInterrupted;
  }

  raiseIrq(irq: Irq): void {
    this.idle.disturb();
    this.idle.polled = 0;
    (irq < 8 ? this.pic : this.slavePic).setRequest(irq & 7, true);
  }

  /** Ends a halt without an interrupt, for a service that waits for something that raises none. */
  wake(): void {
    this.idle.disturb();
    if (this.cpu.flags.has(Flag.Interrupt)) this.cpu.halted = false;
  }

  wakeAt(due: number): void {
    this.wakeUp.set(Math.min(due, this.wakeUp.due));
  }

  get isSuspended(): boolean {
    return this.resume !== undefined;
  }

  /** Gives control to the host in mid-slice. The next `runSlice` finishes the same slice, so guest time is unaffected. */
  suspend(onResume?: () => void): void {
    const budget = this.clock.setBudget(0);
    this.resume = () => {
      this.resume = undefined;
      this.clock.setBudget(budget);
      onResume?.();
    };
  }

  /** Keeps the machine, which the caller suspends, from going on until some work of the host's is done. */
  holdFor(work: Promise<void>): void {
    const all: Promise<void> = Promise.all([this.hostWork, work]).then(() => {
      if (this.hostWork === all) this.hostWork = undefined;
    });
    this.hostWork = all;
  }

  /** Runs one slice. Returns the microseconds for which the host may then sleep, unless input arrives. */
  runSlice(): number {
    const { clock, cpu, idle } = this;
    if (this.hostWork) return 0;
    if (this.resume) this.resume();
    else {
      const wait = this.isAsleep ? clock.idle() : 0;
      if (clock.ringAlarms()) idle.disturb();
      if (this.isAsleep) {
        if (!idle.dozing && !cpu.flags.has(Flag.Interrupt))
          throw new MachineStop('halted with interrupts off', HALT_REMEDY, this.haltAddress);
        return wait;
      }
      const lead = clock.lead();
      if (lead > 0) return lead;
      clock.beginSlice();
      idle.beforeSlice();
    }
    this.machine.interpreter.run();
    idle.afterSlice();
    if (!this.isSuspended) idle.checkForSpin(this.stepWithinSlice);
    return 0;
  }

  private readonly stepWithinSlice = (): boolean => {
    if (this.cpu.halted || this.clock.hasAlarmDue) return false;
    this.clock.setBudget(1);
    this.machine.interpreter.run();
    return !this.cpu.halted && !this.isSuspended;
  };

  private get haltAddress(): number | undefined {
    return this.cpu.usesDescriptors ? undefined : farPointer(this.regs.cs, this.cpu.startEip);
  }

  private connect(): void {
    const { cpu, ports, idle } = this;
    const system = new SystemPorts(this.clock, this.pit.counters[2], linesOf(cpu));
    ports.attach(this.pic, 0x20, 2);
    ports.attach(this.pit, 0x40, 4);
    ports.attach(this.keyboard, 0x60);
    ports.attach(system, 0x61);
    ports.attach(this.keyboard, 0x64);
    ports.attach(this.cmos, 0x70, 2);
    ports.attach(this.slavePic, 0xa0, 2);
    if (cpu.isAtLeast(Generation.I286)) ports.attach(system, 0x92);
    ports.onRead = (port) => {
      // The timer, the clock chip and the retrace bits change with no interrupt to wake a sleeper.
      if (port !== 0x60 && port !== 0x64 && port > 0x21) idle.notePortRead(port);
    };

    if (this.machine.fpu) this.machine.fpu.onError = () => this.raiseIrq(Irq.Coprocessor);
    cpu.pins.shutdown = () => cpu.reset();
    cpu.pins.acknowledgeInterrupt = () => {
      const line = this.pic.acknowledge();
      return line === Irq.Cascade ? this.slavePic.base + this.slavePic.acknowledge() : this.pic.base + line;
    };
    this.keyboard.onEmptyRead = () => idle.poll(Poll.Keyboard);
  }
}
