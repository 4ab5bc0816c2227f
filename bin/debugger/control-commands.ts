/** Commands that run the program, and that say when to stop it. */
import { hex } from '../../core/asm/syntax.js';
import { Seg } from '../../core/layout.js';
import type { Commands, Workbench } from './commands.js';
import { DebugError } from './expression.js';
import { display, dumpLines, TYPES } from './formats.js';
import { type Breakpoint, type Watch, watchValue } from './stops.js';
import { splitArguments } from './target.js';

async function step(d: Workbench, text: string, over: boolean): Promise<void> {
  for (let count = text ? d.target.number(text) : 1; count > 0; count--) {
    if ((await d.run((execution) => execution.step(over))).reason) return;
  }
}

function addBreakpoint(d: Workbench, place: Pick<Breakpoint, 'address' | 'vector' | 'service'>, args: string[]): void {
  const commands = args.at(-1)?.startsWith('"') ? (args.pop() ?? '').slice(1, -1) : '';
  const passes = args.length > 0 ? d.target.number(args[0]) : 1;
  d.stops.add({ ...place, passes, left: passes, commands, enabled: true });
}

function listBreakpoints(d: Workbench): void {
  for (const [number, breakpoint] of d.stops.breakpoints.entries()) {
    if (breakpoint === undefined) continue;
    const { address, vector = 0, service, passes, left, commands, enabled } = breakpoint;
    const place = address
      ? d.target.describe(address)
      : `INT ${hex(vector, 2)}${service === undefined ? '' : `/${hex(service, 2)}`}`;
    d.print(
      `${number} ${enabled ? 'e' : 'd'} ${place}${passes > 1 ? ` (${hex(left, 1)} of ${hex(passes, 1)} passes left)` : ''}${commands && ` "${commands}"`}`,
    );
  }
}

/** The numbers in a list, or all that there are for a star. */
function chosen(text: string, items: readonly unknown[], what: string): number[] {
  const numbers = text === '*' ? [...items.keys()].filter((i) => items[i]) : splitArguments(text).map(Number);
  if (text === '' || numbers.some((number) => !items[number])) throw new DebugError(`no such ${what}`);
  return numbers;
}

function changeBreakpoints(change: (breakpoint: Breakpoint) => Breakpoint | undefined): Commands[string] {
  return ({ stops: { breakpoints } }, text) => {
    for (const number of chosen(text, breakpoints, 'breakpoint'))
      breakpoints[number] = change(breakpoints[number] as Breakpoint);
  };
}

export function watchLines({ stops, target }: Workbench): string[] {
  return stops.watches.map((watch, number) => `${number}) ${watch.text} : ${watchValue(watch, target)}`);
}

/** After "?" comes an expression, and otherwise a range of memory. */
function addWatch(d: Workbench, kind: Watch['kind'], text: string, letter: string): void {
  const isExpression = text.startsWith('?') || kind === 'watchpoint';
  const source = text.replace(/^\?\s*/, '');
  const type = TYPES[letter] ?? d.type;
  const range = isExpression ? undefined : d.target.takeRange(splitArguments(text), Seg.DS, type.size, type.size);
  const show: Watch['show'] = (target) => (range ? dumpLines(target, range, type).join('\n') : display(target, source));
  const isTrue: Watch['isTrue'] = (target) => !/^0+$/.test(watchValue(watch, target));
  const watch: Watch = {
    kind,
    text: source,
    show,
    last: show(d.target),
    isTrue: kind === 'watchpoint' ? isTrue : undefined,
  };
  d.stops.watches.push(watch);
}

const watchCommands = ['', ...Object.keys(TYPES)].flatMap((letter): [string, Commands[string]][] => [
  [`W${letter}`, (d, text) => (text === '' ? d.print(...watchLines(d)) : addWatch(d, 'watch', text, letter))],
  [`TP${letter}`, (d, text) => addWatch(d, 'tracepoint', text, letter)],
]);

export const controlCommands: Commands = {
  ...Object.fromEntries(watchCommands),
  WP: (d, text) => addWatch(d, 'watchpoint', text, ''),
  Y({ stops }, text): void {
    const numbers = chosen(text, stops.watches, 'watch');
    stops.watches = stops.watches.filter((_, number) => !numbers.includes(number));
  },
  T: (d, text) => step(d, text, false),
  P: (d, text) => step(d, text, true),
  async G(d, text): Promise<void> {
    const until = text ? d.target.address(text, Seg.CS) : undefined;
    await d.run((execution) => execution.go(until));
  },
  BP(d, text): void {
    const args = splitArguments(text);
    addBreakpoint(
      d,
      { address: args.length > 0 && args[0][0] !== '"' ? d.target.address(args.shift(), Seg.CS) : d.target.here },
      args,
    );
  },
  BI(d, text): void {
    const [which = '', ...args] = splitArguments(text);
    const [vector, service] = which.split('/').map((part) => d.target.number(part) & 0xff);
    addBreakpoint(d, { vector, service }, args);
  },
  BL: listBreakpoints,
  BC: changeBreakpoints(() => undefined),
  BD: changeBreakpoints((breakpoint) => ({ ...breakpoint, enabled: false })),
  BE: changeBreakpoints((breakpoint) => ({ ...breakpoint, enabled: true })),
};
