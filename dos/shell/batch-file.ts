import type { Routine } from '../../bios/services.js';
import type { Codepage } from '../codepage.js';
import { attempt } from '../errors.js';
import { decodeUnicode, fromBytes, joinBytes, markedEncoding, toBytes, upperAscii } from '../text.js';
import { attempting } from './dos-calls.js';
import type { FileCalls } from './file-calls.js';
import type { Program } from './launcher.js';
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
  return upperAscii(/^[ \t,;=:]*([^ \t,;=]*)/.exec(text)?.[1] ?? '').slice(0, LABEL_LENGTH);
}

/** A batch file that is being run. As in DOS, its place is an offset, which holds when the file changes. */
export class BatchFile {
  /** Whether a GOTO has not found its label, which ends the file. */
  hasFailed = false;
  private text = '';
  private position = 0;
  /** The size and time of what `text` was read from. */
  private version: string | undefined;
  private checkedAt = 0;

  /** `parameters` begins with %0. */
  constructor(
    private readonly calls: FileCalls,
    private readonly program: Program,
    readonly parameters: string[],
  ) {}

  /** The next line that is neither a label nor blank. */
  *readLine(): Routine<string | undefined> {
    if (this.hasFailed) return undefined;
    const isThere = !this.hasChanged || (yield* attempting(this.load())) !== undefined;
    const lines = /[^\r\n]+/g;
    lines.lastIndex = this.position;
    for (let line = lines.exec(this.text); line; line = lines.exec(this.text)) {
      if (/^[ \t,;=]*(:|$)/.test(line[0])) continue;
      if (!isThere) throw new CommandError('Batch file missing');
      this.position = lines.lastIndex + (this.text.startsWith('\r\n', lines.lastIndex) ? 2 : 1);
      this.position = Math.min(this.position, this.text.length);
      return line[0];
    }
    return undefined;
  }

  /** DOS reads the word after GOTO as a file's name, which a dot or a plus sign ends. */
  goTo(word: string): void {
    const whole = labelOf(word);
    for (const wanted of [whole, whole.replace(/[.:+/\\[\]"].*/s, '')].filter(Boolean)) {
      for (const { 0: line, index } of this.text.matchAll(/^[ \t,;=]*:.*/gm)) {
        this.position = index + line.length;
        if (labelOf(line) === wanted) return;
      }
    }
    this.hasFailed = true;
    throw new CommandError('Label not found');
  }

  *load(): Routine<string> {
    const { calls } = this;
    const pieces: Uint8Array[] = [];
    let size = 0;
    const { currentVersion } = this;
    yield* calls.using(calls.open(this.program.path), (handle) =>
      calls.readPieces(handle, false, (bytes) => {
        size += bytes.length;
        if (size > MAX_SIZE) throw new CommandError('Batch file is larger than 4 MB');
        pieces.push(bytes);
        return undefined;
      }),
    );
    this.version = currentVersion;
    this.checkedAt = calls.disturbances;
    this.text = toDosText(joinBytes(pieces), calls.dos.codepage).split('\x1a')[0];
    return this.text;
  }

  private get hasChanged(): boolean {
    const isInDoubt = this.checkedAt !== this.calls.disturbances;
    this.checkedAt = this.calls.disturbances;
    return isInDoubt && this.currentVersion !== this.version;
  }

  /** DOS opens the file again for each line. To look at its size and time, and only if in doubt, costs far less. */
  private get currentVersion(): string | undefined {
    this.calls.dos.files.sync();
    const facts = attempt(() => this.program.location?.entry?.stat());
    return facts && `${facts.size}:${facts.modified}`;
  }
}
