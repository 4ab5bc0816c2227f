import manifest from '../package.json' with { type: 'json' };
import { DosrunError, describeHostError } from '../session/failures.js';
import { OptionError } from '../session/options.js';
import { flagOf, parseArguments } from './arguments.js';
import { printable, STDOUT, writeLast, writeNow } from './host-streams.js';
import { runProgram } from './run.js';
import { Interruption } from './signals.js';

const FAILED = 125;

/** For the test runner's worker threads, which load the same bundle. */
export async function serveScenarios(): Promise<void> {
  (await import('./test-runner/pool.js')).serve();
}

async function dispatch(argv: readonly string[]): Promise<number> {
  const request = parseArguments(argv);
  if (request.kind === 'run') return runProgram(request);
  if (request.kind === 'test') return (await import('./test-runner/runner.js')).runTests(request);
  writeNow(STDOUT, request.kind === 'help' ? (await import('./usage.js')).USAGE : `${manifest.version}\n`);
  return 0;
}

function messageOf(error: unknown): string {
  if (error instanceof OptionError) return `--${flagOf(error.option)} ${error.reason}`;
  return error instanceof DosrunError || error instanceof Interruption
    ? error.message
    : `internal error: ${describeHostError(error)}`;
}

/** Returns the exit status. Every failure is one line on stderr. */
export async function main(argv: readonly string[]): Promise<number> {
  try {
    return await dispatch(argv);
  } catch (error) {
    if (messageOf(error) !== '') await writeLast(`dosrun: ${printable(messageOf(error))}\n`);
    return error instanceof DosrunError || error instanceof Interruption ? error.exitCode : FAILED;
  }
}
