/** COMMAND.COM: a few bytes that call the built-in shell, so that programs can EXEC it like any other. */
import { Code } from '../../bios/rom.js';
import { HOLD, type Routine } from '../../bios/services.js';
import { farPointer, littleEndian } from '../../core/memory.js';
import type { Dos } from '../dos.js';
import { paragraphs } from '../kernel/arena.js';
import { ExitKind, terminate } from '../kernel/processes.js';
import { DosVector } from '../vectors.js';
import { ShellArea } from './area.js';
import { BreakHandler } from './break-handler.js';
import * as language from './language.js'; // on demand
import { Shell } from './shell.js';
import { SPARE_ENVIRONMENT } from './variables.js';

const MOV_AX = 0xb8;
const MOV_SP = 0xbc;
const BACK_DOOR_VECTOR = 0x2e;
const SHELL_VECTORS = [DosVector.CtrlC, DosVector.CriticalError];

/** What the first shell is there to do. When that is done, so is the machine. */
export interface Mission {
  perform(shell: Shell): Routine;
  finish(exitCode: number): void;
}

/**
 * A program that only calls `entry`, with `ax`. It is as large as the whole area, so that it is not started where that
 * would not fit.
 */
export function stubProgram(entry: number, ax = 0): Uint8Array {
  const image = new Uint8Array(ShellArea.End - ShellArea.Start);
  image.set([MOV_SP, ...littleEndian(ShellArea.End, 2), MOV_AX, ...littleEndian(ax, 2), ...Code.callFar(entry)]);
  return image;
}

/** Makes such a program give back all the memory that lies past its area. */
export function shrinkToArea({ arena, psp }: Dos): void {
  arena.resize(psp.segment, paragraphs(ShellArea.End));
  psp.memoryEnd = psp.segment + paragraphs(ShellArea.End);
}

export class CommandCom {
  readonly image: Uint8Array;
  readonly breakHandler: BreakHandler;
  mission: Mission | undefined;
  private readonly yieldPoint: number;
  private readonly parser: number;
  /** By their PSP's segment. */
  private readonly shells = new Map<number, Shell>();
  private root: Shell | undefined;

  constructor(private readonly dos: Dos) {
    const { services, bios } = dos;
    const entry = services.install(
      () => (this.mission && !this.root ? this.runRoot(this.mission) : this.runSecondary()),
      Code.retf,
    );
    this.image = stubProgram(entry);
    this.breakHandler = new BreakHandler(dos);
    this.parser = services.install(() => language.parseArgument(dos), Code.retf);
    this.yieldPoint = bios.rom.add([...Code.sti, ...Code.retf]);
    services.serve(BACK_DOOR_VECTOR, () => this.runInRoot());
  }

  private begin(spareEnvironment: number): Shell {
    const { dos } = this;
    const shell = new Shell(dos, dos.psp, this.yieldPoint);
    shrinkToArea(dos);
    this.shells.set(shell.psp.segment, shell);
    this.breakHandler.survivors.set(shell.psp.segment, shell.calls);
    dos.memory.writeBytes(shell.psp.address + ShellArea.Parser, Code.jumpFar(this.parser));
    shell.variables.store(shell.variables.all, spareEnvironment);
    // Programs find the master environment by following parents to one that is its own.
    shell.psp.parent = shell.psp.segment;
    return shell;
  }

  /** Programs take the segment of these vectors for the shell's PSP, so each goes by way of a jump there. */
  private claimVectors({ psp }: Shell, vectors: readonly number[]): void {
    const { services, memory } = this.dos;
    let offset: number = ShellArea.Jumps;
    for (const vector of vectors) {
      const jump = Code.jumpFar(vector === DosVector.CtrlC ? this.breakHandler.entry : services.defaultVectors[vector]);
      memory.writeBytes(psp.address + offset, jump);
      services.setVector(vector, farPointer(psp.segment, offset));
      offset += jump.length;
    }
  }

  private *runRoot(mission: Mission): Routine {
    const shell = this.begin(2 * SPARE_ENVIRONMENT);
    this.root = shell;
    this.claimVectors(shell, [...SHELL_VECTORS, BACK_DOOR_VECTOR]);
    yield* shell.supervise(mission.perform(shell));
    mission.finish(shell.status);
    for (;;) yield HOLD;
  }

  private *runSecondary(): Routine {
    const { dos } = this;
    const { parent, tail } = dos.psp;
    const [, switches, mode = '', line] = /^(.*?)(?:\/([ck])(.*))?$/is.exec(tail) ?? [];
    const shell = this.begin(Number(/\/e:(\d+)/i.exec(switches)?.[1] ?? SPARE_ENVIRONMENT));
    this.claimVectors(shell, SHELL_VECTORS);
    const goesOn = mode === '' || (yield* shell.supervise(shell.call(shell.runTyped(line))));
    if (goesOn && mode.toUpperCase() !== 'C') yield* shell.converse();
    this.shells.delete(shell.psp.segment);
    this.breakHandler.survivors.delete(shell.psp.segment);
    this.shells.get(parent)?.noteEndOf(shell);
    shell.psp.parent = parent;
    dos.state.psp = shell.psp.segment;
    terminate(dos, shell.exitCode, ExitKind.Normal);
  }

  /** INT 2Eh: the first shell runs the counted line at DS:SI, so that SET changes the master environment. */
  private *runInRoot(): Routine {
    const { root, dos } = this;
    const { state, memory, regs, services } = dos;
    if (root === undefined) return;
    const line = memory.readTerminated(regs.dsSi + 1, memory.read8(regs.dsSi), 0x0d);
    const { psp, dta } = state;
    const { stack } = root.psp;
    const handlers = SHELL_VECTORS.map((vector) => services.getVector(vector));
    state.psp = root.psp.segment;
    this.claimVectors(root, SHELL_VECTORS);
    yield* root.supervise(root.reporting(root.call(root.runTyped(line))));
    root.psp.stack = stack;
    for (const [i, vector] of SHELL_VECTORS.entries()) services.setVector(vector, handlers[i]);
    Object.assign(state, { psp, dta });
    regs.ax = 0;
  }
}
