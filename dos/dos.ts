import type { Bios } from '../bios/bios.js';
import { Lazy } from '../bios/lazy.js';
import type { Services, ServiceTable } from '../bios/services.js';
import type { Cpu } from '../core/cpu/cpu.js';
import type { Registers } from '../core/cpu/registers.js';
import { farToLinear, linear, type Memory } from '../core/memory.js';
import type { Pc } from '../core/pc.js';
import { Calendar, packTime } from './calendar.js';
import type { Codepage } from './codepage.js';
import { Console } from './console/console.js';
import { ConsoleFile } from './console/console-file.js';
import type { DosHost } from './console/host.js';
import { Keyboard } from './console/keyboard.js';
import type { Output } from './console/output.js';
import { openPort } from './console/ports.js';
import { StandardIo } from './console/standard-io.js';
import type { Dpmi } from './dpmi/entry.js';
import { DosError, Errno } from './errors.js';
import { DeviceChain } from './files/device-chain.js';
import { ClockDevice, SinkDevice } from './files/devices.js';
import { type Directory, FileAttribute } from './files/directory.js';
import { DriveParameters, driveParametersOf } from './files/drive-parameters.js';
import { FcbFiles } from './files/fcb-files.js';
import { FileSystem, type LetterCase } from './files/file-system.js';
import { FileTable } from './files/file-table.js';
import { type Faces, Handles } from './files/handles.js';
import { hasWildcards } from './files/names.js';
import { DeviceInfo, type FileDescription, type OpenFile, OpenMode } from './files/open-file.js';
import { type Location, type PathRules, Paths } from './files/paths.js';
import { findNext, type Match, type NameTest } from './files/search.js';
import { Tickets } from './files/tickets.js';
import { A20Keeper } from './kernel/a20-keeper.js';
import { Arena, paragraphs } from './kernel/arena.js';
import { isBuiltIn } from './kernel/built-in-drivers.js';
import { CriticalErrors } from './kernel/critical-errors.js';
import { DriverFile } from './kernel/driver-file.js';
import { Drivers } from './kernel/drivers.js';
import type { ExitKind } from './kernel/processes.js';
import { Psp } from './kernel/psp.js';
import { DOS_SEGMENT, KernelState, Lists, Table } from './layout.js';

export interface DosOptions {
  /** The major version in the low byte. */
  readonly version: number;
  readonly letterCase: LetterCase;
  readonly codepage: Codepage;
  /** In KB. */
  readonly xms: number;
  readonly ems: number;
  readonly umb: number;
  /** Whether there is a DPMI host. */
  readonly dpmi?: boolean;
}

export type { DosHost };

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
  readonly lists: Lists;
  readonly devices: DeviceChain;
  readonly driveParameters: DriveParameters;
  readonly fileTable: FileTable;
  readonly criticalErrors: CriticalErrors;
  readonly drivers: Drivers;
  readonly a20: A20Keeper;
  readonly seldom: Lazy<typeof import('./services/seldom.js')>;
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
  dpmi: Dpmi | undefined;
  /** Whether a program has looked for a DPMI host and not found one. */
  missedDpmi = false;
  /** How often Ctrl-C has been passed on to INT 23h. */
  breaksRaised = 0;
  /** A CON that has been loaded in place of DOS's own, opened raw. */
  consoleDriver: DriverFile | undefined;
  /** `image` has not been relocated. */
  onProgramLoad: (psp: number, image: Uint8Array, fileSize: number) => void = () => {};
  onProgramStart: (psp: Psp) => void = () => {};
  /** Called first thing when a process ends, in whatever way. */
  readonly onTerminate: ((psp: Psp, kind: ExitKind) => void)[] = [];
  /** INT 2Fh, by AX. Each part adds its own functions. */
  readonly multiplex: Record<number, ServiceTable<Dos>[number]> = {};
  private readonly faces: Faces = new Map();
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
    this.lists = new Lists(this.memory, linear(DOS_SEGMENT, Table.Lists));
    this.arena = new Arena(this.cpu, DOS_SEGMENT + paragraphs(Table.End));
    this.calendar = new Calendar(bios);
    this.devices = new DeviceChain(this.memory);
    this.driveParameters = new DriveParameters(this.memory, options.version);
    this.paths = new Paths(this.codepage, this.devices, this.lists, this.state, options.version);
    this.files = new FileSystem(this.calendar, () => this.state.psp, options.letterCase, this.paths);
    this.fileTable = new FileTable(this.memory, this.state, options.version, (file) => this.describe(file));
    this.criticalErrors = new CriticalErrors(this);
    this.drivers = new Drivers(this);
    this.seldom = new Lazy(this.pc, async () => await import('./services/seldom.js'));
    this.a20 = new A20Keeper(this.state);
    this.fcbFiles = new FcbFiles(this.files);
    this.keyboard = new Keyboard(this);
    this.console = new Console(this);
    this.standardIo = new StandardIo(this);
    this.onTerminate.push(({ segment }) => {
      this.console.resetRouting();
      this.a20.giveUp(segment);
    });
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
    return new Handles(psp, this.fileTable, this.faces);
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
    return location.device ? this.openDevice(location.device, mode) : this.files.open(location, mode);
  }

  /** A label's handle leads nowhere. */
  create(location: Location, attributes = 0, mode: number = OpenMode.ReadWrite, mustBeNew = false): OpenFile {
    const isLabel = (attributes & FileAttribute.Label) !== 0;
    if (location.device && attributes & ~FileAttribute.Changeable) throw new DosError(Errno.AccessDenied);
    if (isLabel) this.files.createLabel(location);
    if (isLabel || location.device) return this.openDevice(location.device ?? 'NUL', mode);
    return this.files.create(location, attributes, mode, mustBeNew);
  }

  /** Opens the first device of a name in the chain. The console keeps its line editor whoever drives it. */
  openDevice(name: string, mode: number = OpenMode.ReadWrite): OpenFile {
    const header = this.devices.find(name);
    const isForeign = header && !isBuiltIn(header) && header.pointer !== this.consoleDriver?.header.pointer;
    const file = isForeign
      ? new DriverFile(this, header)
      : this.openBuiltIn(header && !isBuiltIn(header) ? 'CON' : name);
    file.mode = mode;
    return file;
  }

  openBuiltIn(name: string): OpenFile {
    if (name === 'CON') return new ConsoleFile(this);
    return name === 'CLOCK$' ? new ClockDevice(this.calendar) : (openPort(this.bios, name) ?? new SinkDevice(name));
  }

  private describe({ name, isDevice, info }: OpenFile): FileDescription {
    const source = isDevice ? (this.devices.find(name)?.pointer ?? 0) : driveParametersOf(info & DeviceInfo.DriveMask);
    return {
      name,
      source,
      attributes: isDevice ? 0 : FileAttribute.Archive,
      time: packTime(this.calendar.now),
      size: 0,
    };
  }
}
