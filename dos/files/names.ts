/** 8.3 names. A short name is "NAME.EXT" in capitals; its padded form is the 11 characters of a directory entry. */

export const DEVICE_NAMES = [
  'NUL',
  'CON',
  'AUX',
  'PRN',
  'CLOCK$',
  'COM1',
  'COM2',
  'COM3',
  'COM4',
  'LPT1',
  'LPT2',
  'LPT3',
];

const SHORT_NAME = /^[^\0- "*+,./:;<=>?[\\\]|]{1,8}(\.[^\0- "*+,./:;<=>?[\\\]|]{1,3})?$/;
const NOT_IN_SHORT_NAME = /[^ -\xff]|["*+,/:;<=>?[\\\]|]/g;
const NOT_IN_PATTERN = /[^ -\xff]|["+,./:;<=>[\\\]|]/;
const NOT_IN_LONG_NAME = /[^ -\xff]|["/:<>\\|]/;

export function stemOf(name: string): string {
  const dot = name.indexOf('.');
  return dot < 0 ? name : name.slice(0, dot);
}

export function extensionOf(name: string): string {
  return /\.([^.\\/]*)$/.exec(name)?.[1] ?? '';
}

export function hasWildcards(name: string): boolean {
  return /[*?]/.test(name);
}

export function isShortName(name: string): boolean {
  return SHORT_NAME.test(name) && !DEVICE_NAMES.includes(stemOf(name));
}

export function isLongName(name: string): boolean {
  return name !== '' && name.length < 256 && !NOT_IN_LONG_NAME.test(name);
}

function join(stem: string, extension: string): string {
  return extension === '' ? stem : `${stem}.${extension}`;
}

function trimBlanks(text: string): string {
  return text.replace(/ +$/, '');
}

/** Cuts a name in capitals to 8.3, as DOS does with every name it is given. Undefined if it is not a name. */
export function cutName(name: string): string | undefined {
  const [stem, extension = '', ...more] = trimBlanks(name).split('.');
  if (more.length > 0 || /^( |$)/.test(stem) || NOT_IN_PATTERN.test(stem + extension)) return undefined;
  return join(trimBlanks(stem.slice(0, 8)), trimBlanks(extension.slice(0, 3)));
}

/** Pads one part of a name, turning a star into question marks. */
export function padPart(part: string, length: number): string {
  const star = part.indexOf('*');
  return (star < 0 ? part.padEnd(length) : part.slice(0, star).padEnd(length, '?')).slice(0, length);
}

export function padName(name: string): string {
  if (name.startsWith('.')) return name.padEnd(11);
  return padPart(stemOf(name), 8) + padPart(extensionOf(name), 3);
}

export function unpadName(padded: string): string {
  return join(trimBlanks(padded.slice(0, 8)), trimBlanks(padded.slice(8)));
}

/** Both are padded, so a question mark also matches the nothing at the end of a name. */
export function matchesPadded(pattern: string, name: string): boolean {
  for (let i = 0; i < 11; i++) if (pattern[i] !== '?' && pattern[i] !== name[i]) return false;
  return true;
}

/** The name that a pattern gives to a file that is renamed or copied: its question marks keep the old letters. */
export function applyPattern(pattern: string, name: string): string {
  const old = padName(name);
  return unpadName(pattern.replace(/\?/g, (_, i) => old[i]));
}

/** Matches as Windows does: a star spans dots, and a closing ".*" or "." also matches a name with no extension. */
export function matchesLong(pattern: string, name: string): boolean {
  const bare = !name.includes('.') && /\.\*?$/.test(pattern);
  const text = bare ? `${name}.` : name;
  let reachable = [0];
  for (const symbol of pattern) {
    if (reachable.length === 0) break;
    const first = reachable[0];
    if (symbol === '*') reachable = Array.from({ length: text.length - first + 1 }, (_, i) => first + i);
    else
      reachable = reachable
        .filter((at) => at < text.length && (symbol === '?' || symbol === text[at]))
        .map((at) => at + 1);
  }
  return reachable.includes(text.length);
}

/** The NAME~1.EXT form of a long name in capitals. */
export function aliasOf(name: string, number: number): string {
  const clean = name.replace(/^\.+| /g, '').replace(NOT_IN_SHORT_NAME, '_');
  const stem = clean.replace(/\.[^.]*$/, '').replaceAll('.', '') || '_';
  const tail = `~${number}`;
  return join(stem.slice(0, 8 - tail.length) + tail, extensionOf(clean).slice(0, 3));
}
