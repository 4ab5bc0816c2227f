import type { Routine } from '../../bios/services.js';
import { COMMANDS } from '../shell/commands/index.js';
import { CommandError, NO_SWITCHES, splitSwitches } from '../shell/syntax.js';
import { printLines, type Utility } from './utility.js';

type Topic = Pick<Utility, 'summary' | 'usage' | 'details'>;

/** The shell's own commands, by all their names. */
const SUMMARIES: Readonly<Record<string, string>> = {
  BREAK: 'Says whether every DOS call looks for Ctrl-C.',
  CALL: 'Runs another batch file, and comes back.',
  'CD CHDIR': 'Shows or changes the current directory.',
  CHCP: 'Shows or changes the code page.',
  CLS: 'Clears the screen.',
  COPY: 'Copies files, or joins them.',
  CTTY: 'Makes another device the console.',
  DATE: "Shows or sets the guest's date.",
  'DEL ERASE': 'Deletes files.',
  DIR: 'Lists what is in a directory.',
  ECHO: 'Writes a line, or turns the showing of commands on or off.',
  EXIT: 'Ends the shell.',
  FOR: 'Runs a command for each word or file of a set.',
  GOTO: 'Goes on at a label of the batch file.',
  IF: 'Runs a command if a condition holds.',
  'LH LOADHIGH': 'Runs a program in upper memory.',
  'MD MKDIR': 'Makes a directory.',
  PATH: 'Shows or sets where programs are looked for.',
  PAUSE: 'Waits for a key.',
  PROMPT: 'Sets the prompt.',
  'RD RMDIR': 'Removes an empty directory.',
  REM: 'Does nothing: the line is a comment.',
  'REN RENAME': 'Renames files.',
  SET: 'Lists, sets or removes variables.',
  SHIFT: "Moves a batch file's parameters down by one.",
  TIME: "Shows or sets the guest's time.",
  TRUENAME: 'Shows the full and real path of a name.',
  TYPE: 'Shows a text file.',
  VER: 'Shows the version of DOS that programs are told.',
  VERIFY: 'Sets the flag that asks for writes to be checked.',
  VOL: "Shows a drive's label and serial number.",
};

export function explain(name: string, { summary, usage, details = [] }: Topic): string[] {
  return [summary, '', `${name} ${usage}`, ...(details.length > 0 ? ['', ...details.map((line) => `  ${line}`)] : [])];
}

function internalTopics(): [string, Topic][] {
  return Object.entries(SUMMARIES).flatMap(([names, summary]) =>
    names.split(' ').map((name): [string, Topic] => [name, { summary, usage: COMMANDS.get(name)?.usage ?? '' }]),
  );
}

export function helpFor(utilities: () => Readonly<Record<string, Utility>>): Utility {
  return {
    summary: 'Lists the commands, or explains one.',
    usage: '[command]',
    *run(calls, tail): Routine<number> {
      const name = splitSwitches(tail, NO_SWITCHES, 1).names.at(0)?.toUpperCase();
      const topics = new Map([...internalTopics(), ...Object.entries(utilities())]);
      const topic = topics.get(name ?? '');
      if (name !== undefined && topic === undefined) throw new CommandError(`Help not available for ${name}`);
      const list = [...topics].map(([each, { summary }]) => each.padEnd(9) + summary).sort();
      yield* printLines(calls, name && topic ? explain(name, topic) : ['HELP command tells more of one.', ...list]);
      return 0;
    },
  };
}
