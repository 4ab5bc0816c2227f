/** The interactive side of the shell: the prompt's text, and file-name completion. */
import type { Dos } from '../dos.js';
import { attempt } from '../errors.js';
import { FileAttribute } from '../files/directory.js';
import { isDirectory } from '../files/paths.js';
import { findAll } from '../files/search.js';
import { formatDate, formatTime, versionText } from './formats.js';
import { unquote } from './syntax.js';

export function promptText(dos: Dos, template = '$N$G'): string {
  const volume = dos.paths.drive();
  const codes: Record<string, string> = {
    $: '$',
    _: '\r\n',
    B: '|',
    D: formatDate(dos.calendar.now),
    E: '\x1b',
    G: '>',
    H: '\b \b',
    L: '<',
    N: volume.letter,
    P: volume.cwdPath,
    Q: '=',
    T: formatTime(dos.calendar.now),
    V: versionText(dos),
  };
  return template.replace(/\$(.?)/g, (_, code) => codes[code.toUpperCase()] ?? '');
}

/** The ways to finish the last word of a line. It may be the start of a short name or a long one. */
export function completions(dos: Dos, line: string): string[] {
  const word = /[^ \t,;=<>|+]*$/.exec(line)?.[0] ?? '';
  const folder = /^.*[\\:]/.exec(word)?.[0] ?? '';
  const start = line.slice(0, line.length - word.length) + unquote(folder);
  const matches = attempt(() =>
    findAll(dos.locate(`${unquote(word)}*`, { long: true, wildcards: true }), FileAttribute.Directory),
  );
  return (matches ?? [])
    .filter(({ entry }) => entry)
    .map((match) => start + match.short + (isDirectory(match) ? '\\' : ''));
}
