/** INT 2Fh/122Eh. From DOS 4 on, utilities carry no texts for common errors, and get the shell's from here. */
import { farToLinear, linear, littleEndian } from '../../core/memory.js';
import type { Dos } from '../dos.js';
import { ERRORS, Errno } from '../errors.js';
import { DOS_SEGMENT, HighTable, highPointer, Table } from '../layout.js';
import { toBytes } from '../text.js';

type Message = readonly [number: number, text: string];

/** DL is twice one of these to get a pointer, and one more to set it. The last two are for a redirector and the shell. */
const enum Kind {
  Extended,
  Parse,
  Critical,
  Count = 5,
}

const CLASS_OF_ERRORS = 0xff;
const FOR_ANY_OTHER = 0xffff;
const HEADER_SIZE = 4;
const INDEX_ENTRY_SIZE = 4;

/** Errors that only networks, drivers and other programs report. */
const OTHER_ERRORS: readonly Message[] = [
  [35, 'FCB unavailable'],
  [37, 'Code page mismatch'],
  [38, 'Out of input'],
  [65, 'Access denied'],
  [82, 'Cannot make directory entry'],
  [84, 'Too many redirections'],
  [85, 'Duplicate redirection'],
  [86, 'Invalid password'],
  [87, 'Invalid parameter'],
  [88, 'Network data fault'],
  [89, 'Function not supported by network'],
  [90, 'Required system component not installed'],
];

const PARSE_ERRORS: readonly Message[] = [
  [1, 'Too many parameters'],
  [2, 'Required parameter missing'],
  [3, 'Invalid switch'],
  [4, 'Invalid keyword'],
  [6, 'Parameter value not in allowed range'],
  [7, 'Parameter value not allowed'],
  [8, 'Parameter value not allowed'],
  [9, 'Parameter format not correct'],
  [10, 'Invalid parameter'],
  [11, 'Invalid parameter combination'],
  [FOR_ANY_OTHER, 'Parse Error %1'],
];

/** A header, an index whose offsets count from each entry, and counted texts. */
function formatTable(messages: readonly Message[], version: number): number[] {
  const texts: number[] = [];
  const index = messages.flatMap(([number, text], i) => {
    const distance = INDEX_ENTRY_SIZE * (messages.length - i) + texts.length;
    texts.push(text.length, ...toBytes(text));
    return [...littleEndian(number, 2), ...littleEndian(distance, 2)];
  });
  return [CLASS_OF_ERRORS, ...littleEndian(version, HEADER_SIZE - 2), messages.length, ...index, ...texts];
}

function pointerAt(kind: Kind): number {
  return linear(DOS_SEGMENT, Table.MessagePointers + 4 * kind);
}

/** They are written when they are first asked for, so a run that has no use for them pays nothing. */
function publishTables({ memory, options }: Dos): void {
  const own = Object.entries(ERRORS).map(
    ([number, [text]]): Message => [+number, text[0].toUpperCase() + text.slice(1)],
  );
  const errors = [...own, ...OTHER_ERRORS].sort(([a], [b]) => a - b);
  const tables: [Kind, readonly Message[]][] = [
    [Kind.Extended, [...errors, [FOR_ANY_OTHER, 'Extended Error %1']]],
    [Kind.Parse, PARSE_ERRORS],
    [Kind.Critical, errors.filter(([number]) => number >= Errno.WriteProtected && number <= Errno.DiskFull)],
  ];
  let pointer = highPointer(HighTable.Messages);
  for (const [kind, messages] of tables) {
    const bytes = formatTable(messages, options.version);
    memory.writeBytes(farToLinear(pointer), bytes);
    memory.write32(pointerAt(kind), pointer);
    pointer += bytes.length;
  }
}

export function accessMessageTable(dos: Dos): void {
  const { regs, memory } = dos;
  const kind = regs.dl >> 1;
  if (kind >= Kind.Count) return;
  if (memory.read8(farToLinear(highPointer(HighTable.Messages))) !== CLASS_OF_ERRORS) publishTables(dos);
  const at = pointerAt(kind);
  if (regs.dl & 1) memory.writeBytes(at, [...littleEndian(regs.di, 2), ...littleEndian(regs.es, 2)]);
  else regs.load({ di: memory.read16(at), es: memory.read16(at + 2) });
}
