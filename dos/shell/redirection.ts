import type { Routine } from '../../bios/services.js';
import { Control } from '../../bios/video/display.js';
import type { Dos } from '../dos.js';
import { RamDrive } from '../drives/ram-drive.js';
import { Handle } from '../files/handles.js';
import { type OpenFile, OpenMode } from '../files/open-file.js';
import { Volume } from '../files/volume.js';
import { attempting } from './dos-calls.js';
import { type FileCalls, Origin } from './file-calls.js';
import { CommandError, type Pipeline } from './syntax.js';

/** Counts a reference of the shell's own, which takes up no handle. */
function hold({ fileTable }: Dos, file: OpenFile): OpenFile {
  fileTable.retain(file);
  return file;
}

function detach(dos: Dos, handle: number): OpenFile {
  const file = hold(dos, dos.handles.get(handle));
  dos.handles.close(handle);
  return file;
}

function* openOutput(calls: FileCalls, word: string, appends: boolean): Routine<number> {
  const old = appends ? yield* attempting(calls.open(word, OpenMode.ReadWrite)) : undefined;
  const handle = old ?? (yield* attempting(calls.create(word)));
  if (handle === undefined) throw new CommandError('File creation error');
  if (old !== undefined && (yield* calls.seek(old, 0, Origin.End)) > 0) {
    yield* calls.seek(old, -1, Origin.End);
    if ((yield* attempting(calls.read(old, 1)))?.[0] === Control.CtrlZ) yield* calls.seek(old, -1, Origin.End);
  }
  return handle;
}

/** A pipe is a file, as in DOS, but one in memory, so that it leaves nothing behind and needs no writable drive. */
function createPipe(dos: Dos): OpenFile {
  const volume = new Volume(dos.state.drive, new RamDrive(), false, dos.codepage);
  dos.fileTable.requireRoom();
  return hold(dos, dos.files.create(dos.paths.locateIn(volume.root, 'PIPE')));
}

/** Puts a file that is held behind a standard handle for the length of some work, and lets go of it. */
function* redirected<T>(calls: FileCalls, handle: Handle, file: OpenFile | undefined, work: Routine<T>): Routine<T> {
  if (file === undefined) return yield* work;
  const { handles, fileTable } = calls.dos;
  const old = handles.find(handle);
  if (old) fileTable.retain(old);
  handles.set(handle, file);
  fileTable.release(file);
  try {
    return yield* work;
  } finally {
    try {
      yield* calls.close(handle);
    } finally {
      handles.set(handle, old);
      if (old) fileTable.release(old);
    }
  }
}

/** Runs each command with the standard handles pointed where it asks, until one returns false. */
export function* runPipeline(calls: FileCalls, pipeline: Pipeline, run: (text: string) => Routine<boolean>): Routine {
  const { dos } = calls;
  const { commands, input, output, appends } = pipeline;
  /** What the next command is to read. */
  let source = input === undefined ? undefined : detach(dos, yield* calls.open(input));
  function* runStage(text: string, isLast: boolean): Routine<boolean> {
    let target: OpenFile | undefined;
    if (!isLast) source = target = hold(dos, createPipe(dos));
    else if (output !== undefined) target = detach(dos, yield* openOutput(calls, output, appends));
    const goesOn = yield* redirected(calls, Handle.Output, target, run(text));
    source?.seek(0);
    return goesOn;
  }
  try {
    for (const [i, text] of commands.entries()) {
      const file = source;
      source = undefined;
      if (!(yield* redirected(calls, Handle.Input, file, runStage(text, i === commands.length - 1)))) break;
    }
  } finally {
    if (source) dos.fileTable.release(source);
  }
}
