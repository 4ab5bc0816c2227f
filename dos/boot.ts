/** Puts DOS together on a machine, and starts the first shell when the BIOS boots. */
import { linear } from '../core/memory.js';
import { ConsoleFile } from './console/console-file.js';
import { PipeReader, PipeWriter } from './console/pipe-files.js';
import type { Dos } from './dos.js';
import { RamDrive } from './drives/ram-drive.js';
import { EMS_DEVICE, openDevice } from './files/devices.js';
import { driveIndex, Volume } from './files/volume.js';
import { loadProgram } from './kernel/loader.js';
import { makeCurrent, startProgram } from './kernel/processes.js';
import { buildTables, DOS_SEGMENT, Table, tablePointer } from './kernel/tables.js';
import { installEms } from './memory/ems.js';
import { FRAME_PAGES, FRAME_SEGMENT, PAGE_SIZE } from './memory/expanded-memory.js';
import { Xms } from './memory/xms.js';
import { installInterrupts, placeCpmEntry } from './services/interrupts.js';
import { CommandCom, type Mission } from './shell/command-com.js';

export const SYSTEM_DRIVE = 'Z';
export const COMSPEC = `${SYSTEM_DRIVE}:\\COMMAND.COM`;
const UPPER_SEGMENT = 0xc800;
/** In KB: the room between the video ROM and the EMS frame. */
export const MAX_UPPER_MEMORY = (FRAME_SEGMENT - UPPER_SEGMENT) / 64;

/** Returns the function that says what the machine is to do when it boots. */
export function installDos(dos: Dos): (mission: Mission, environment: readonly string[]) => void {
  const { bios, options, paths, memory } = dos;
  if (options.xms > 0) memory.writeBytes(linear(DOS_SEGMENT, Table.XmsEntry), new Xms(bios, options.xms).install());
  bios.upperRam.push({ start: linear(UPPER_SEGMENT), size: 1024 * options.umb });
  if (options.ems > 0) {
    bios.upperRam.push({ start: linear(FRAME_SEGMENT), size: FRAME_PAGES * PAGE_SIZE });
    installEms(bios, options.ems);
    paths.deviceNames.add(EMS_DEVICE);
  }
  installInterrupts(dos, options.xms > 0 ? tablePointer(Table.XmsEntry) : undefined);
  const command = new CommandCom(dos);
  const systemFiles = new RamDrive({ 'COMMAND.COM': command.image });
  paths.volumes[driveIndex(SYSTEM_DRIVE)] = new Volume(driveIndex(SYSTEM_DRIVE), systemFiles, true, dos.codepage);
  return (mission, environment) => {
    command.mission = mission;
    bios.boot = () => {
      prepareMemory(dos);
      startShell(dos, environment);
    };
  };
}

function prepareMemory(dos: Dos): void {
  const { options, bios } = dos;
  dos.arena.format(64 * bios.data.memoryKilobytes, { start: UPPER_SEGMENT, size: 64 * options.umb });
  buildTables(dos);
  placeCpmEntry(dos);
}

function startShell(dos: Dos, environment: readonly string[]): void {
  const { host, output } = dos;
  const blank = new Uint8Array(0);
  const shell = loadProgram(dos, dos.locate(COMSPEC), { environment, tail: blank, fcbs: [blank, blank] });
  makeCurrent(dos, shell.psp.segment);
  const standardFiles = [
    host.stdin ? new PipeReader(dos, host.stdin) : new ConsoleFile(dos),
    host.stdout.isTerminal || host.watchesScreen
      ? new ConsoleFile(dos, host.stdout)
      : new PipeWriter(output, host.stdout),
    new ConsoleFile(dos, host.stderr),
    openDevice(dos, 'AUX'),
    openDevice(dos, 'PRN'),
  ];
  for (const [handle, file] of standardFiles.entries()) dos.handles.set(handle, file);
  startProgram(dos, shell);
}
