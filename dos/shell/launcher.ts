import type { Routine } from '../../bios/services.js';
import { assign } from '../../bios/struct.js';
import { farPointer } from '../../core/memory.js';
import { refuseForeignFile, SAMPLE_SIZE } from '../drives/foreign-files.js';
import { attempt } from '../errors.js';
import { Fcb, Parse, parseIntoFcb } from '../files/fcb.js';
import { extensionOf, hasWildcards } from '../files/names.js';
import { OpenMode } from '../files/open-file.js';
import type { Location } from '../files/paths.js';
import { MAX_TAIL_LENGTH } from '../kernel/psp.js';
import { ExecParameters } from '../services/programs.js';
import { ShellArea } from './area.js';
import { attempting } from './dos-calls.js';
import type { FileCalls } from './file-calls.js';
import { findProgram, locateWord, placesToLook } from './search-path.js';
import { CommandError, splitWords } from './syntax.js';

const EXEC = 0x4b00;

export interface Program {
  readonly path: string;
  /** Missing if only a resident program knows where the file is. */
  readonly location?: Location;
}

/** Builds start programs by the hundred, so the search makes no calls while nobody could see them. */
export function* searchFor(calls: FileCalls, name: string, path?: string): Routine<Program | undefined> {
  const { dos } = calls;
  if (hasWildcards(name)) return undefined;
  if (!dos.services.isHooked(0x21)) {
    const location = findProgram(dos, name, path);
    return location?.entry && { path: location.entry.dosPath, location };
  }
  for (const place of placesToLook(name, path)) {
    if (!(yield* attempting(calls.find(place, 0, 1)))?.length) continue;
    const location = attempt(() => locateWord(dos, place));
    if (location?.entry) return { path: location.entry.dosPath, location };
    if (!location?.device) return { path: dos.codepage.toUpper(place) };
  }
  return undefined;
}

/** Returns the word that 4Dh gives. */
export function* launch(calls: FileCalls, { path, location }: Program, tail: string): Routine<number> {
  const { dos } = calls;
  const { memory, state } = dos;
  const { address, segment } = calls.psp;
  if (location) {
    const sample = dos.files.using(location, OpenMode.Read, (file) => file.readNow(SAMPLE_SIZE).slice());
    refuseForeignFile(sample, extensionOf(path));
  }
  if (tail.length > MAX_TAIL_LENGTH)
    throw new CommandError(`Command line is longer than ${MAX_TAIL_LENGTH} characters`);
  memory.fill(address + ShellArea.Scratch, ShellArea.Path - ShellArea.Scratch, 0);
  memory.writeText(address + ShellArea.Tail, `${String.fromCharCode(tail.length)}${tail}\r`);
  memory.writeText(address + ShellArea.Path, `${path.slice(0, 0xff)}\0`);
  const words = splitWords(dos.codepage.toUpper(tail).replace(/\/[^ \t/]*/g, ' '));
  for (const [i, at] of [ShellArea.FirstFcb, ShellArea.SecondFcb].entries()) {
    parseIntoFcb(words[i] ?? '', new Fcb(memory, address + at), Parse.SkipSeparator, dos.paths);
  }
  assign(new ExecParameters(memory, address + ShellArea.Scratch), {
    tail: farPointer(segment, ShellArea.Tail),
    firstFcb: farPointer(segment, ShellArea.FirstFcb),
    secondFcb: farPointer(segment, ShellArea.SecondFcb),
  });
  yield* calls.call({ ax: EXEC, dx: ShellArea.Path, bx: ShellArea.Scratch });
  const status = (state.exitKind << 8) | state.exitCode;
  state.exitKind = state.exitCode = 0;
  return status;
}
