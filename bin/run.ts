import type { Sink } from '../dos/console/output.js';
import { UsageError } from '../dos/failures.js';
import { checkOptions, type Settings } from '../dos/session/options.js';
import { dumpScreen } from '../dos/session/screen.js';
import { Session } from '../dos/session/session.js';
import type { Streams } from '../dos/session/streams.js';
import type { RunRequest } from './arguments.js';
import { isTerminal, PipeOutput, STDERR, STDIN, STDOUT, stdinSize, writeNow } from './host-streams.js';
import { stopOnSignals } from './signals.js';
import type { Terminal } from './terminal/terminal.js';

/** How long output that is still queued may take after a failure, in milliseconds. */
const LAST_OUTPUT_PATIENCE = 500;
const NOWHERE: Sink = { isTerminal: false, write: () => undefined };
const DPMI_HINT =
  'dosrun: the program looked for a DPMI host and found none; if it needs one, put CWSDPMI.EXE in its folder\n';

function streamsFor(settings: Settings, pipes: PipeOutput, terminal: Terminal | undefined, debugs: boolean): Streams {
  const keyboardOpen = isTerminal(STDIN);
  const [stdout, stderr] = ([STDOUT, STDERR] as const).map(
    (descriptor) => terminal?.sink(descriptor) ?? pipes.sink(descriptor),
  );
  return {
    stdout,
    stderr,
    stdin: keyboardOpen || debugs ? undefined : () => process.stdin,
    stdinSize: stdinSize(),
    typesStdin: settings.keys !== undefined,
    watchesScreen: settings.keys !== undefined || settings.dumpScreen !== undefined || debugs,
    keyboardOpen,
  };
}

/** Runs a program, a line or a prompt on the process's own streams. Returns the exit status. */
export async function runProgram(request: RunRequest): Promise<number> {
  const settings = checkOptions(request.options);
  if (request.display === 'screen' && !isTerminal(STDOUT))
    throw new UsageError('--display screen needs a terminal; --dump-screen saves the screen without one');
  const usesTerminal = [STDIN, STDOUT, STDERR].some(isTerminal);
  const terminal = usesTerminal ? new (await import('./terminal/terminal.js')).Terminal(request.display) : undefined;
  const pipes = new PipeOutput();
  const streams = streamsFor(settings, pipes, terminal, request.debug);
  // With "-", the screen takes the place of the output that it was made from.
  const dumpsToStdout = settings.dumpScreen === '-';
  const start = (task = request.task): Session => {
    const session = dumpsToStdout
      ? new Session(
          task,
          { ...settings, dumpScreen: undefined },
          { ...streams, stdout: streams.stdout.isTerminal ? streams.stdout : NOWHERE },
        )
      : new Session(task, settings, streams);
    pipes.onFailure = (error) => session.stop(error);
    return session;
  };
  const session = start();
  stopOnSignals(session);
  terminal?.attach(session);
  try {
    const exitCode = await session.run();
    if (exitCode !== 0 && session.dos.missedDpmi) writeNow(STDERR, DPMI_HINT);
    await pipes.drained;
    return exitCode;
  } finally {
    terminal?.close();
    if (pipes.drained)
      await Promise.race([pipes.drained, new Promise((resolve) => setTimeout(resolve, LAST_OUTPUT_PATIENCE))]);
    if (dumpsToStdout) writeNow(STDOUT, dumpScreen(session.screen, '-'));
  }
}
