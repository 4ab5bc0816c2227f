import type { Routine } from '../../bios/services.js';
import { Control } from '../../bios/video/display.js';
import type { Dos } from '../dos.js';
import { RamDrive } from '../drives/ram-drive.js';
import { attempt } from '../errors.js';
import { DiskFile } from '../files/disk-file.js';
import { Handle } from '../files/handles.js';
import { type OpenFile, OpenMode } from '../files/open-file.js';
import { Volume } from '../files/volume.js';
import { locateWord } from './search-path.js';
import { CommandError, type Stage } from './syntax.js';

function openOutput(dos: Dos, { output = '', appends }: Stage): OpenFile {
  const location = locateWord(dos, output);
  if (!appends || location.facts === undefined) return dos.create(location);
  const file = dos.open(location, OpenMode.ReadWrite);
  const endsInCtrlZ =
    file instanceof DiskFile && file.size > 0 && file.shared.read(file.size - 1, 1)[0] === Control.CtrlZ;
  file.seek(file.size - (endsInCtrlZ ? 1 : 0));
  return file;
}

/** A pipe is a file, as in DOS, but one in memory, so that it leaves nothing behind and needs no writable drive. */
function createPipe(dos: Dos): OpenFile {
  const volume = new Volume(dos.state.drive, new RamDrive(), false, dos.codepage);
  return dos.files.create(dos.paths.locateIn(volume.root, 'PIPE'));
}

/** Runs each stage with the shell's standard handles pointed where it asks. */
export function* runPipeline(dos: Dos, stages: readonly Stage[], run: (text: string) => Routine): Routine {
  const { handles, fileTable } = dos;
  const held: OpenFile[] = [];
  function hold(open: () => OpenFile): OpenFile {
    fileTable.requireRoom();
    const file = open();
    fileTable.retain(file);
    held.push(file);
    return file;
  }
  const [stdin, stdout] = [Handle.Input, Handle.Output].map(
    (handle) => handles.find(handle) && hold(() => handles.get(handle)),
  );
  try {
    let pipe: OpenFile | undefined;
    for (const stage of stages) {
      const { input, output } = stage;
      pipe?.seek(0);
      handles.set(Handle.Input, input ? hold(() => dos.open(locateWord(dos, input), OpenMode.Read)) : (pipe ?? stdin));
      pipe = stage === stages.at(-1) ? undefined : hold(() => createPipe(dos));
      const target = output ? attempt(() => hold(() => openOutput(dos, stage))) : (pipe ?? stdout);
      if (output && target === undefined) throw new CommandError('File creation error');
      handles.set(Handle.Output, target);
      yield* run(stage.text);
    }
  } finally {
    handles.set(Handle.Input, stdin);
    handles.set(Handle.Output, stdout);
    for (const file of held) fileTable.release(file);
  }
}
