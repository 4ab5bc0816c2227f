import type { Bios } from '../bios/bios.js';
import type { Services, ServiceTable } from '../bios/services.js';
import type { Cpu } from '../core/cpu/cpu.js';
import type { Registers } from '../core/cpu/registers.js';
import { farToLinear, linear, type Memory } from '../core/memory.js';
import type { Pc } from '../core/pc.js';
import { Calendar } from './calendar.js';
import type { Codepage } from './codepage.js';
import { Console } from './console/console.js';
import type { InputPipe } from './console/input-pipe.js';
import { Keyboard } from './console/keyboard.js';
import type { Output, Sink } from './console/output.js';
import { StandardIo } from './console/standard-io.js';
import type { DosError } from './errors.js';
import { openDevice } from './files/devices.js';
import type { Directory } from './files/directory.js';
import { FcbFiles } from './files/fcb-files.js';
import { FileSystem, type LetterCase } from './files/file-system.js';
import { FileTable, Handles } from './files/handles.js';
import { hasWildcards } from './files/names.js';
import type { OpenFile } from './files/open-file.js';
import { type Location, type PathRules, Paths } from './files/paths.js';
import { findNext, type Match, type NameTest } from './files/search.js';
import { Tickets } from './files/tickets.js';
import { Arena, paragraphs } from './kernel/arena.js';
import type { ExitKind } from './kernel/processes.js';
import { Psp } from './kernel/psp.js';
import { DOS_SEGMENT, KernelState, TABLES_SIZE, Table } from './kernel/tables.js';

export interface DosOptions {
  /** The major version in the low byte. */
  readonly version: number;
  readonly letterCase: LetterCase;
  readonly codepage: Codepage;
  /** In KB. */
  readonly xms: number;
  readonly ems: number;
  readonly umb: number;
}

/** The host's side of the standard streams. */
export interface DosHost {
  readonly stdout: Sink;
  readonly stderr: Sink;
  /** Missing if standard input is the keyboard. */
  readonly stdin: InputPipe | undefined;
  /** Whether someone looks at the screen although stdout is no terminal, so that output must appear there too. */
  readonly watchesScreen: boolean;
  /** Whether a poll of stdin should stop the clock until the answer is certain. */
  holdsForInput(): boolean;
}

// Work takes guest time, as it would under a real DOS. That also bounds how much of it one slice can give the host.
const PATH_CLOCKS = 5000;
const ENTRY_CLOCKS = 40;
const MAX_PATH_ARGUMENT = 260;

/** The kernel: what its services share. */
export class Dos {
  readonly pc: Pc;
  readonly cpu: Cpu;
  readonly regs: Registers;
  readonly memory: Memory;
  readonly services: Services;
  readonly codepage: Codepage;
  readonly state: KernelState;
  readonly arena: Arena;
  readonly calendar: Calendar;
  readonly paths: Paths;
  readonly files: FileSystem;
  readonly fileTable = new FileTable();
  readonly fcbFiles: FcbFiles;
  /** The directories that searches are under way in. */
  readonly searched = new Tickets<Directory>();
  readonly console: Console;
  readonly keyboard: Keyboard;
  readonly standardIo: StandardIo;

  country = 1;
  verifies = false;
  switchCharacter = 0x2f;
  /** The last failure, whose message may say more than its number. */
  lastError: DosError | undefined;
  /** Whether a program has looked for a DPMI host and not found one. */
  missedDpmi = false;
  onProgramStart: (psp: Psp) => void = () => {};
  /** Called first thing when a process ends, in whatever way. */
  readonly onTerminate: ((psp: Psp, kind: ExitKind) => void)[] = [];
  /** INT 2Fh, by AX. Each part adds its own functions. */
  readonly multiplex: Record<number, ServiceTable<Dos>[number]> = {};
  private currentHandles: Handles | undefined;

  constructor(
    readonly bios: Bios,
    readonly options: DosOptions,
    readonly host: DosHost,
    readonly output: Output,
  ) {
    this.pc = bios.pc;
    this.cpu = bios.cpu;
    this.regs = bios.regs;
    this.memory = bios.memory;
    this.services = bios.services;
    this.codepage = options.codepage;
    this.state = new KernelState(this.memory, linear(DOS_SEGMENT, Table.Swappable));
    this.arena = new Arena(this.cpu, DOS_SEGMENT + paragraphs(TABLES_SIZE));
    this.calendar = new Calendar(bios);
    this.paths = new Paths(this.codepage, () => this.state.drive);
    this.files = new FileSystem(this.calendar, options.letterCase, () => this.state.psp);
    this.fcbFiles = new FcbFiles(this.files);
    this.keyboard = new Keyboard(this);
    this.console = new Console(this);
    this.standardIo = new StandardIo(this);
  }

  /** The current process. */
  get psp(): Psp {
    return Psp.at(this.memory, this.state.psp);
  }

  get handles(): Handles {
    if (this.currentHandles?.psp.segment !== this.state.psp) this.currentHandles = this.handlesOf(this.psp);
    return this.currentHandles;
  }

  /** The linear address of the disk transfer area. */
  get dta(): number {
    return farToLinear(this.state.dta);
  }

  handlesOf(psp: Psp): Handles {
    return new Handles(psp, this.fileTable);
  }

  pathAt(address: number): string {
    this.chargeForPath();
    return this.memory.readTerminated(address, MAX_PATH_ARGUMENT);
  }

  chargeForPath(): void {
    this.cpu.charge(PATH_CLOCKS);
  }

  /** Follows a path, with sizes and times brought up to date. */
  locate(path: string, rules?: PathRules): Location {
    this.files.sync();
    const location = this.paths.locate(path, rules);
    if (hasWildcards(location.name)) this.cpu.charge(ENTRY_CLOCKS * location.directory.slots.length);
    return location;
  }

  /** Goes on with a search, with sizes and times brought up to date. */
  findNext(directory: Directory, test: NameTest, attributes: number, from: number): Match | undefined {
    this.files.sync();
    const match = findNext(directory, test, attributes, from);
    this.cpu.charge(ENTRY_CLOCKS * Math.max(0, (match?.next ?? directory.slots.length) - from));
    return match;
  }

  /** Opens a file or a device. */
  open(location: Location, mode: number): OpenFile {
    return location.device
      ? Object.assign(openDevice(this, location.device), { mode })
      : this.files.open(location, mode);
  }

  create(location: Location, attributes = 0, mode?: number): OpenFile {
    return location.device ? openDevice(this, location.device) : this.files.create(location, attributes, mode);
  }
}
