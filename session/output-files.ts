/** The host files that a run writes beside its standard streams. Each is made at once, so a bad name is told early. */
import type { Sink } from '../dos/console/output.js';
import type { Dos } from '../dos/dos.js';
import { type Screen, screenFile } from './screen.js';
import { connectSink, fileSink } from './streams.js';

export function openPrinter(dos: Dos, name: string, text: boolean): Sink {
  const sink = connectSink(fileSink(name), text, dos.codepage);
  dos.bios.print = (bytes) => dos.output.write(sink, bytes);
  return sink;
}

/** Returns the function that writes a screen to the file and closes it. */
export function openScreenDump(name: string): (screen: Screen) => void {
  const sink = fileSink(name);
  return (screen) => {
    sink.write(screenFile(screen, name), 0);
    sink.end?.();
  };
}
