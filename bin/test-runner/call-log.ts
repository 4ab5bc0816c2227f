/** Takes a run's trace: passes on what --trace asked for, and keeps the last DOS calls for the report. */
import type { Sink } from '../../dos/console/output.js';
import { fromBytes } from '../../dos/text.js';
import type { TraceTopic } from '../../session/options.js';
import { STDERR, writeNow } from '../host-streams.js';

const MAX_CALLS = 40;
/** A line for an interrupt from 20h on that is not the mouse's. */
const DOS_CALL = /^(?!33)[2-9A-F][0-9A-F][ /]/;
/** The calls that a waiting program makes over and over, which would crowd out all others. */
const POLL = /^(21\/(0B|2A|2C)|2[8F])/;

export interface Call {
  line: string;
  count: number;
}

export class CallLog implements Sink {
  readonly isTerminal = false;
  readonly calls: Call[] = [];
  private partial = '';

  constructor(private readonly asked: readonly TraceTopic[] = []) {}

  write(bytes: Uint8Array): undefined {
    const lines = (this.partial + fromBytes(bytes)).split('\n');
    this.partial = lines.pop() ?? '';
    for (const line of lines) if (DOS_CALL.test(line)) this.keep(line);
    const shown = this.asked.includes('dos') ? lines : lines.filter((line) => !DOS_CALL.test(line));
    if (shown.length > 0) writeNow(STDERR, `${shown.join('\n')}\n`);
  }

  private keep(line: string): void {
    const { calls } = this;
    const [poll] = POLL.exec(line) ?? [];
    const polls = calls.slice(calls.findLastIndex((call) => !POLL.test(call.line)) + 1);
    const same = poll
      ? polls.find((call) => call.line.startsWith(poll))
      : calls.slice(-1).find((call) => call.line === line);
    if (same) Object.assign(same, { line, count: same.count + 1 });
    else if (calls.push({ line, count: 1 }) > MAX_CALLS) calls.shift();
  }
}
