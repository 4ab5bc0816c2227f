import type { Routine } from '../../../bios/services.js';
import { DOS_EPOCH } from '../../calendar.js';
import { DosError, Errno } from '../../errors.js';
import { FileAttribute } from '../../files/directory.js';
import { extensionOf, padName } from '../../files/names.js';
import { isDirectory } from '../../files/paths.js';
import { type Found, isDots } from '../file-calls.js';
import { formatStamp } from '../formats.js';
import { asFolder, driveNumberOf, longNameOf, patternOf } from '../search-path.js';
import type { Shell } from '../shell.js';
import { splitSwitches } from '../syntax.js';
import type { InternalCommand } from './command.js';
import { volumeText } from './files.js';
import { waitForKey } from './flow.js';

const GET_FREE_SPACE = 0x3600;
const SWITCHES = /^(-?[PWSBL]|A:?(-?[RHSDA])*|O:?(-?[NESDG])*)$/;
const EVERYTHING = FileAttribute.Hidden | FileAttribute.System | FileAttribute.Directory;
/** By bit. */
const ATTRIBUTE_LETTERS = 'RHS DA';
/** Links between host folders can make a tree endless. */
const MAX_PATH_LENGTH = 80;

const SORT_KEYS: Readonly<Record<string, (match: Found) => string | number>> = {
  N: (match) => padName(match.short),
  E: (match) => extensionOf(match.short),
  S: (match) => match.size,
  D: (match) => match.modified,
  G: (match) => (isDirectory(match) ? 0 : 1),
};

function totalLine(files: number, bytes: number): string {
  return `${String(files).padStart(9)} file(s) ${String(bytes).padStart(10)} bytes`;
}

class Listing {
  files = 0;
  bytes = 0;
  private linesShown = 0;

  constructor(
    private readonly shell: Shell,
    private readonly switches: readonly string[],
  ) {}

  has(letter: string): boolean {
    return this.switches.findLast((name) => name === letter || name === `-${letter}`) === letter;
  }

  *print(lines: readonly string[]): Routine {
    const { shell } = this;
    for (const line of lines) {
      if (++this.linesShown % (shell.dos.bios.display.rows - 1) === 0)
        yield* this.has('P') ? waitForKey(shell.calls) : shell.breathe();
      yield* shell.print(`${line}\r\n`);
    }
  }

  *list(directory: string, pattern: string): Routine {
    const { calls } = this.shell;
    const folder = asFolder(directory);
    const matches = this.select(yield* calls.find(folder + pattern, EVERYTHING));
    const bytes = matches.reduce((sum, match) => sum + match.size, 0);
    const heading = [...(this.has('S') ? [''] : []), ` Directory of ${directory}`, ''];
    this.files += matches.length;
    this.bytes += bytes;
    if (this.has('B'))
      yield* this.print(matches.map(({ short }) => this.cased(this.has('S') ? folder + short : short)));
    else if (matches.length > 0)
      yield* this.print([...heading, ...this.format(matches), totalLine(matches.length, bytes)]);
    else if (!this.has('S')) yield* this.print(heading);
    if (!this.has('S') || directory.length > MAX_PATH_LENGTH) return;
    yield* this.shell.breathe();
    for (const match of yield* calls.find(`${folder}*.*`, EVERYTHING)) {
      if (!isDots(match) && isDirectory(match)) yield* this.list(match.path, pattern);
    }
  }

  /** The letters of /A or /O, each with its minus sign. */
  private lettersOf(letter: string): string[] | undefined {
    const text = this.switches.findLast((name) => name[0] === letter);
    return text === undefined ? undefined : (text.slice(1).match(/-?[A-Z]/g) ?? []);
  }

  private select(matches: Found[]): Found[] {
    const conditions = this.lettersOf('A') ?? ['-H', '-S'];
    const order = this.lettersOf('O');
    const meets = ({ attributes }: Found, condition: string): boolean =>
      ((attributes >> ATTRIBUTE_LETTERS.indexOf(condition.slice(-1))) & 1) === (condition[0] === '-' ? 0 : 1);
    const selected = matches.filter(
      (match) =>
        !(match.attributes & FileAttribute.Device) &&
        !(isDots(match) && this.has('B')) &&
        conditions.every((condition) => meets(match, condition)),
    );
    for (const key of (order?.length === 0 ? ['G', 'N'] : (order ?? [])).toReversed()) {
      const of = SORT_KEYS[key.slice(-1)];
      selected.sort((a, b) => (Number(of(a) > of(b)) - Number(of(a) < of(b))) * (key[0] === '-' ? -1 : 1));
    }
    return selected;
  }

  private cased(name: string): string {
    return this.has('L') ? name.replace(/[A-Z]+/g, (letters) => letters.toLowerCase()) : name;
  }

  private format(matches: readonly Found[]): string[] {
    if (!this.has('W')) return matches.map((match) => this.formatEntry(match));
    const cells = matches.map((match) => this.cased(isDirectory(match) ? `[${match.short}]` : match.short).padEnd(16));
    return Array.from({ length: Math.ceil(cells.length / 5) }, (_, row) =>
      cells
        .slice(5 * row, 5 * row + 5)
        .join('')
        .trimEnd(),
    );
  }

  private formatEntry(match: Found): string {
    const name = this.cased(padName(match.short));
    const size = isDirectory(match) ? ' <DIR>    ' : String(match.size).padStart(10);
    const long = isDots(match) ? undefined : longNameOf(this.shell.dos, match.path);
    const stamp = formatStamp(Math.max(match.modified, DOS_EPOCH));
    return `${name.slice(0, 8)} ${name.slice(8)}${size} ${stamp}${long ? ` ${long}` : ''}`;
  }
}

function* run(shell: Shell, text: string): Routine {
  const { names, switches } = splitSwitches(`${shell.variables.get('DIRCMD') ?? ''} ${text}`, SWITCHES, 1);
  const word = (names[0] ?? '.').replace(/(^|[\\:])(\.[^.\\]+)$/, (whole, folder, extension) =>
    extension.length > 4 ? whole : `${folder}*${extension}`,
  );
  const { directory, name } = patternOf(shell.dos, word);
  const listing = new Listing(shell, switches);
  if (!listing.has('B')) yield* shell.print(yield* volumeText(shell.calls, word));
  yield* listing.list(directory, /[".]/.test(name) || word.endsWith('.') ? name : `${name}.*`);
  if (listing.files === 0) throw new DosError(Errno.FileNotFound);
  if (listing.has('B')) return;
  if (listing.has('S')) yield* listing.print(['', 'Total files listed:', totalLine(listing.files, listing.bytes)]);
  const { ax, bx, cx } = yield* shell.calls.call({ ax: GET_FREE_SPACE, dx: driveNumberOf(word) });
  yield* listing.print([`${String(ax * bx * cx).padStart(28)} bytes free`]);
}

export const dir: InternalCommand = { usage: '[files] [/P] [/W] [/A[:attributes]] [/O[:order]] [/S] [/B] [/L]', run };
