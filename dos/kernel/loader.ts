import { farPointer, linear } from '../../core/memory.js';
import { DosError, Errno } from '../errors.js';
import { BAD_DRIVE, Fcb } from '../files/fcb.js';
import { existing, type FileSystem } from '../files/file-system.js';
import { stemOf } from '../files/names.js';
import { OpenMode } from '../files/open-file.js';
import type { Location, Paths } from '../files/paths.js';
import { paragraphs, SYSTEM_OWNER } from './arena.js';
import { formatEnvironment } from './environment.js';
import { type Executable, placeExecutable, readExecutable } from './executable.js';
import { createChildPsp, type LoadedProgram, type ProcessParts } from './processes.js';
import { PSP_PARAGRAPHS, PSP_SIZE, type Psp, PspOffset } from './psp.js';

/** What a parent hands to a child. */
export interface Inheritance {
  readonly environment: readonly string[];
  /** The 128 bytes at PSP:80h, and the 12 of each FCB. */
  readonly tail: Uint8Array;
  readonly fcbs: readonly Uint8Array[];
}

export interface LoaderParts extends ProcessParts {
  readonly files: FileSystem;
  readonly paths: Paths;
  onProgramLoad(psp: number, image: Uint8Array, fileSize: number): void;
}

/** A .COM program needs some stack, whatever its size. */
const MIN_COM_STACK = 0x10;
const SEGMENT_PARAGRAPHS = 0x1000;

export function readProgram({ files }: Pick<LoaderParts, 'files'>, location: Location): Executable {
  return files.using(location, OpenMode.Read, readExecutable);
}

/** Makes a process of a program: its environment, its memory and its PSP. */
export function loadProgram(parts: LoaderParts, location: Location, inheritance: Inheritance): LoadedProgram {
  const { arena, memory } = parts;
  const program = readProgram(parts, location);
  const { entry } = existing(location);
  const environmentText = formatEnvironment(inheritance.environment, entry.dosPath);
  const environment = arena.allocate(paragraphs(environmentText.length), SYSTEM_OWNER);
  let segment: number;
  try {
    segment = allocateFor(parts, program);
  } catch (error) {
    arena.free(environment);
    throw error;
  }
  const block = arena.headerOf(segment);
  arena.headerOf(environment).owner = block.owner = segment;
  block.name = stemOf(entry.short);
  memory.writeText(linear(environment), environmentText);

  memory.fill(linear(segment), PSP_SIZE, 0);
  const psp = createChildPsp(parts, segment, block.end);
  psp.environment = environment;
  memory.writeBytes(psp.address + PspOffset.Tail, inheritance.tail);
  const [al, ah] = [PspOffset.FirstFcb, PspOffset.SecondFcb].map((at, i) => {
    memory.writeBytes(psp.address + at, inheritance.fcbs[i]);
    const { drive } = new Fcb(memory, psp.address + at);
    return parts.paths.findDrive(drive) ? 0 : BAD_DRIVE;
  });
  const start = place(parts, program, psp);
  parts.onProgramLoad(segment, program.image, program.fileSize);
  return { psp, ax: (ah << 8) | al, ...start };
}

function loadsHigh({ header }: Executable): boolean {
  return header?.maxExtra === 0;
}

function allocateFor({ arena }: LoaderParts, program: Executable): number {
  const { header } = program;
  const base = PSP_PARAGRAPHS + program.paragraphs;
  const least = base + (header?.minExtra ?? MIN_COM_STACK);
  const most = header === undefined || loadsHigh(program) ? 0xffff : Math.max(least, base + header.maxExtra);
  const largest = arena.largest(least);
  if (largest < least) {
    throw new DosError(
      Errno.NotEnoughMemory,
      `it needs ${Math.ceil(least / 64)} KB of memory, and ${largest >> 6} KB are free`,
    );
  }
  return arena.allocate(Math.min(most, largest), SYSTEM_OWNER);
}

function place({ memory }: LoaderParts, program: Executable, psp: Psp): Pick<LoadedProgram, 'entry' | 'stack'> {
  const { header } = program;
  const { segment, memoryEnd } = psp;
  const start = loadsHigh(program) ? memoryEnd - program.paragraphs : segment + PSP_PARAGRAPHS;
  placeExecutable(memory, program, start);
  if (header)
    return { entry: farPointer(start + header.cs, header.ip), stack: farPointer(start + header.ss, header.sp) };
  // A near return finds this zero, and so the INT 20h at the start of the PSP.
  const sp = 16 * Math.min(memoryEnd - segment, SEGMENT_PARAGRAPHS) - 2;
  memory.write16(linear(segment, sp), 0);
  return { entry: farPointer(segment, PSP_SIZE), stack: farPointer(segment, sp) };
}
