import type { Codepage } from '../codepage.js';
import type { Dos } from '../dos.js';
import { attempt } from '../errors.js';
import { existing } from '../files/file-system.js';
import { OpenMode } from '../files/open-file.js';
import type { Location } from '../files/paths.js';
import { decodeUnicode, fromBytes, markedEncoding, toBytes, upperAscii } from '../text.js';
import { CommandError } from './syntax.js';

const MAX_SIZE = 4 * 1024 * 1024;
/** As in MS-DOS, only this much of a label counts. */
const LABEL_LENGTH = 8;

/**
 * What a modern editor saved is converted to the code page, and the rest is taken to be in it already. With no
 * byte-order mark each line is judged alone, so that one odd character does not garble the others.
 */
function toDosText(bytes: Uint8Array, codepage: Codepage): string {
  if (markedEncoding(bytes)) return codepage.encode(decodeUnicode(bytes));
  return fromBytes(bytes).replace(/[ -~]?[\x80-\xff][^\r\n]*/g, (text) => {
    const unicode = new TextDecoder('utf-8', { ignoreBOM: true }).decode(toBytes(text));
    return !unicode.includes('\ufffd') && codepage.canEncode(unicode) ? codepage.encode(unicode) : text;
  });
}

function labelOf(text: string): string {
  return upperAscii(/^[ \t:]*([^ \t,;=]*)/.exec(text)?.[1] ?? '').slice(0, LABEL_LENGTH);
}

/** A batch file that is being run. */
export class BatchFile {
  /** Counts GOTOs, which end a FOR. */
  jumps = 0;
  private lines: string[] = [];
  private next = 0;
  private version = '';

  /** `parameters` begins with %0. */
  constructor(
    private readonly dos: Dos,
    private readonly location: Location,
    readonly parameters: string[],
  ) {
    this.load();
  }

  /** The next line that is not a label. A batch file may add to itself as it goes. */
  readLine(): string | undefined {
    attempt(() => this.load());
    while (this.next < this.lines.length && /^[ \t]*(:|$)/.test(this.lines[this.next])) this.next++;
    return this.lines[this.next++];
  }

  goTo(label: string): void {
    this.jumps++;
    const wanted = labelOf(label);
    this.next = this.lines.findIndex((line) => /^[ \t]*:/.test(line) && labelOf(line) === wanted);
    if (this.next >= 0) return;
    this.next = Number.POSITIVE_INFINITY;
    throw new CommandError('Label not found');
  }

  private load(): void {
    const { files, codepage } = this.dos;
    files.sync();
    const { facts } = existing({ ...this.location, facts: this.location.entry?.stat() });
    const version = `${facts.size}:${facts.modified}`;
    if (version === this.version) return;
    if (facts.size > MAX_SIZE) throw new CommandError('Batch file is larger than 4 MB');
    const bytes = files.using(this.location, OpenMode.Read, (file) => new Uint8Array(file.readNow(facts.size)));
    this.lines = toDosText(bytes, codepage)
      .split('\x1a')[0]
      .split(/\r\n?|\n/);
    this.version = version;
  }
}
