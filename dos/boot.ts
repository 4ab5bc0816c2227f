/** Puts DOS together on a machine, and starts the first shell when the BIOS boots. */

import type { Routine } from '../bios/services.js';
import { linear } from '../core/memory.js';
import { ConsoleFile } from './console/console-file.js';
import { PipeReader, PipeWriter } from './console/pipe-files.js';
import type { Dos } from './dos.js';
import { Dpmi } from './dpmi/entry.js';
import { EMS_DEVICE } from './files/devices.js';
import { Handle } from './files/handles.js';
import { driveIndex, Volume } from './files/volume.js';
import type { DriverToLoad } from './kernel/driver-loader.js';
import * as driverLoader from './kernel/driver-loader.js'; // on demand
import { loadProgram } from './kernel/loader.js';
import { makeCurrent, startProgram } from './kernel/processes.js';
import { buildTables } from './kernel/tables.js';
import { DOS_SEGMENT, Table, tablePointer } from './layout.js';
import { installEms } from './memory/ems-entry.js';
import { FRAME_PAGES, FRAME_SEGMENT, PAGE_SIZE } from './memory/expanded-memory.js';
import { ExtendedMemory } from './memory/extended-memory.js';
import { Xms } from './memory/xms.js';
import { installInterrupts, placeCpmEntry } from './services/interrupts.js';
import { CommandCom, type Mission } from './shell/command-com.js';
import { systemDrive } from './utilities/system-files.js';

export const SYSTEM_DRIVE = 'Z';
export const COMSPEC = `${SYSTEM_DRIVE}:\\COMMAND.COM`;
const XMS_DEVICE = 'XMSXXXX0';
const UPPER_SEGMENT = 0xc800;
/** In KB: the room between the video ROM and the EMS frame. */
export const MAX_UPPER_MEMORY = (FRAME_SEGMENT - UPPER_SEGMENT) / 64;

/** Returns the function that says what the machine is to do when it boots. */
export function installDos(
  dos: Dos,
): (mission: Mission, environment: readonly string[], drivers?: readonly DriverToLoad[]) => void {
  const { bios, options, paths, memory } = dos;
  const extended = new ExtendedMemory(bios, options.xms);
  if (options.xms > 0) {
    const xms = new Xms(bios, extended);
    dos.a20.gate = xms;
    memory.writeBytes(linear(DOS_SEGMENT, Table.XmsEntry), xms.install());
  }
  if (options.dpmi) dos.dpmi = new Dpmi(dos, extended);
  bios.upperRam.push({ start: linear(UPPER_SEGMENT), size: 1024 * options.umb });
  if (options.ems > 0) {
    bios.upperRam.push({ start: linear(FRAME_SEGMENT), size: FRAME_PAGES * PAGE_SIZE });
    installEms(bios, options.ems);
  }
  installInterrupts(dos, options.xms > 0 ? tablePointer(Table.XmsEntry) : undefined);
  const command = new CommandCom(dos);
  paths.mount(new Volume(driveIndex(SYSTEM_DRIVE), systemDrive(dos, command), true, dos.codepage));
  return (mission, environment, drivers = []) => {
    command.mission = mission;
    bios.boot = function* (): Routine {
      prepareMemory(dos);
      if (drivers.length > 0) yield* configure(dos, drivers);
      startShell(dos, environment);
    };
  };
}

function prepareMemory(dos: Dos): void {
  const { options, bios } = dos;
  dos.arena.format(64 * bios.data.memoryKilobytes, { start: UPPER_SEGMENT, size: 64 * options.umb });
  buildTables(dos, [...(options.ems > 0 ? [EMS_DEVICE] : []), ...(options.xms > 0 ? [XMS_DEVICE] : [])]);
  placeCpmEntry(dos);
}

/** Drivers print, and read their own files, so they run in a process with the standard handles. */
function* configure(dos: Dos, drivers: readonly DriverToLoad[]): Routine {
  driverLoader.enterBootProcess(dos);
  openStandardHandles(dos);
  yield* driverLoader.loadDrivers(dos, drivers);
  dos.handles.closeAll();
  dos.a20.giveUp(dos.state.psp);
  dos.state.psp = 0;
}

function startShell(dos: Dos, environment: readonly string[]): void {
  const blank = new Uint8Array(0);
  const shell = loadProgram(dos, dos.locate(COMSPEC), { environment, tail: blank, fcbs: [blank, blank] });
  makeCurrent(dos, shell.psp.segment);
  openStandardHandles(dos);
  startProgram(dos, shell);
}

/** As in MS-DOS, the first three rows of the file table are AUX, CON and PRN. */
function openStandardHandles(dos: Dos): void {
  const { host, output, handles, fileTable } = dos;
  const [auxiliary, printer] = [dos.openDevice('AUX'), dos.openDevice('PRN')];
  const screen = host.stdout.isTerminal || host.watchesScreen ? new ConsoleFile(dos, host.stdout) : undefined;
  const [keyboard, errors] = [new ConsoleFile(dos), new ConsoleFile(dos, host.stderr)];
  const console = screen ?? errors;
  handles.set(Handle.Auxiliary, auxiliary);
  fileTable.retain(console);
  for (const face of [keyboard, errors]) if (face !== console) fileTable.addFace(console, face);
  handles.set(Handle.Printer, printer);
  handles.set(Handle.Input, host.stdin ? new PipeReader(dos, host.stdin) : keyboard);
  handles.set(Handle.Output, screen ?? new PipeWriter(output, host.stdout));
  handles.set(Handle.Error, errors);
  fileTable.release(console);
}
