import type { EngineHost } from '../core/jit/index.js';
import type { Codepage } from '../dos/codepage.js';
import { InputPipe } from '../dos/console/input-pipe.js';
import type { Sink } from '../dos/console/output.js';
import { openHostOutput } from './host/host-drive.js';
import { asUnixText, dosTextEncoder } from './text-streams.js';

/** What a front end connects a machine to. */
export interface Streams {
  readonly stdout: Sink;
  readonly stderr: Sink;
  /** All of standard input, or a way to open it. Missing if there is only the keyboard. */
  readonly stdin?: Uint8Array | (() => AsyncIterable<Uint8Array>);
  /** Where standard input is a file, its size. */
  readonly stdinSize?: number;
  /** Whether `stdin` is only to be typed, so that the program finds the keyboard on handle 0. */
  readonly typesStdin?: boolean;
  /** Whether the run lasts until the sinks have taken the last of the output. */
  readonly awaitsSinks?: boolean;
  readonly watchesScreen: boolean;
  /** Whether more keys may come at any time. */
  readonly keyboardOpen: boolean;
  /** For a front end that owns its process. */
  readonly openEngineHost?: () => Promise<EngineHost>;
}

export const NOWHERE: Sink = { isTerminal: false, write: () => undefined };

export function connectSink(sink: Sink, text: boolean, codepage: Codepage): Sink {
  return text && !sink.isTerminal ? asUnixText(sink, codepage) : sink;
}

export function connectInput({ stdin, stdinSize }: Streams, text: boolean, codepage: Codepage): InputPipe | undefined {
  if (stdin === undefined) return undefined;
  if (!text) return new InputPipe(stdin, stdinSize);
  const encode = dosTextEncoder(codepage);
  if (stdin instanceof Uint8Array) return new InputPipe(encode(stdin, true));
  return new InputPipe(async function* () {
    for await (const chunk of stdin()) yield encode(chunk, false);
    yield encode(new Uint8Array(0), true);
  });
}

export function fileSink(path: string): Sink {
  const file = openHostOutput(path);
  return {
    isTerminal: false,
    write(bytes): undefined {
      file.write(bytes);
    },
    end: file.close,
  };
}
