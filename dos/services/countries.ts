/** INT 21h/38h, 63h, 65h and 66h: country information and code pages. */
import { Code } from '../../bios/rom.js';
import type { ServiceTable } from '../../bios/services.js';
import { assign, byte, dword, struct, text, word } from '../../bios/struct.js';
import { linear, littleEndian } from '../../core/memory.js';
import { CODEPAGES } from '../codepage.js';
import type { Dos } from '../dos.js';
import { DosError, Errno } from '../errors.js';
import { DOS_SEGMENT, Table, tablePointer } from '../layout.js';
import { byAl } from './subfunctions.js';

const enum DateOrder {
  MonthFirst,
  DayFirst,
  YearFirst,
}

/** `marks` has the separators of thousands, decimals, dates, times and lists. */
type Country = readonly [order: DateOrder, currency: string, currencyStyle: number, marks: string, hours: 12 | 24];

/** By telephone code. */
const COUNTRIES: Readonly<Record<number, Country | undefined>> = {
  1: [DateOrder.MonthFirst, '$', 0, ',.-:,', 12],
  2: [DateOrder.YearFirst, '$', 3, ' ,-:;', 24],
  7: [DateOrder.DayFirst, 'p.', 1, ' ,.:;', 24],
  31: [DateOrder.DayFirst, 'f', 2, '.,-:;', 24],
  32: [DateOrder.DayFirst, 'BF', 2, '.,/:;', 24],
  33: [DateOrder.DayFirst, 'F', 3, ' ,.:;', 24],
  34: [DateOrder.DayFirst, 'Pts', 3, '.,/:;', 24],
  36: [DateOrder.YearFirst, 'Ft', 3, ' ,-:;', 24],
  39: [DateOrder.DayFirst, 'L.', 2, '.,/.;', 24],
  41: [DateOrder.DayFirst, 'Fr.', 2, "'..,;", 24],
  42: [DateOrder.YearFirst, 'Kcs', 2, '.,-:;', 24],
  44: [DateOrder.DayFirst, '£', 0, ',./:,', 24],
  45: [DateOrder.DayFirst, 'kr', 2, '.,-.;', 24],
  46: [DateOrder.YearFirst, 'Kr', 3, ' ,-.;', 24],
  47: [DateOrder.DayFirst, 'Kr', 2, '.,.:;', 24],
  48: [DateOrder.YearFirst, 'Zl', 0, '.,-:;', 24],
  49: [DateOrder.DayFirst, 'DM', 3, '.,.:;', 24],
  55: [DateOrder.DayFirst, 'Cr$', 2, '.,/:;', 24],
  61: [DateOrder.DayFirst, '$', 0, ',.-:,', 12],
  351: [DateOrder.DayFirst, 'Esc.', 3, '.,-:;', 24],
  358: [DateOrder.DayFirst, 'mk', 3, ' ,..;', 24],
};

const CURRENT = 0xffff;
const INFO_SIZE = 34;
const CHARACTER_CLOCKS = 20;
const NAME_RULES = [
  1,
  0x00,
  0xff,
  0,
  0x00,
  0x20,
  2,
  14,
  ...Array.from('."/\\[]:|<>+=;,', (mark) => mark.charCodeAt(0)),
];

class CountryInfo extends struct({
  order: word(0),
  currency: text(2, 5),
  marks: text(7, 8),
  currencyStyle: byte(15),
  currencyDigits: byte(16),
  uses24Hours: byte(17),
  caseMap: dword(18),
  listMark: text(22, 2),
}) {}

function countryOf(code: number): Country {
  const country = COUNTRIES[code];
  if (country === undefined) throw new DosError(Errno.FileNotFound);
  return country;
}

function upperByte({ codepage }: Dos, value: number): number {
  return codepage.toUpper(String.fromCharCode(value)).charCodeAt(0);
}

/** Accented letters sort with their plain capitals. */
function sortWeight(dos: Dos, value: number): number {
  const plain = dos.codepage.decode(String.fromCharCode(value)).normalize('NFD').charCodeAt(0);
  return upperByte(dos, plain < 0x80 ? plain : value);
}

/** Writes a table into DOS's segment, and gives the caller its number and address. */
function reportTable({ regs, memory, cpu }: Dos, at: Table, contents: readonly number[]): void {
  if (regs.cx < 5) throw new DosError(Errno.InvalidFunction);
  cpu.charge(CHARACTER_CLOCKS * contents.length);
  memory.writeBytes(linear(DOS_SEGMENT, at), [...littleEndian(contents.length, 2), ...contents]);
  memory.writeBytes(regs.esDi, [regs.al, ...littleEndian(tablePointer(at), 4)]);
  regs.cx = 5;
}

function reportCapitals(dos: Dos): void {
  reportTable(
    dos,
    Table.Capitals,
    Array.from({ length: 0x80 }, (_, i) => upperByte(dos, 0x80 + i)),
  );
}

function capitalise({ regs, memory, codepage, cpu }: Dos, source: string): void {
  cpu.charge(CHARACTER_CLOCKS * source.length);
  memory.writeText(regs.dsDx, codepage.toUpper(source));
}

const capitalServices: ServiceTable<Dos> = {
  0x20: function capitaliseCharacter(dos): void {
    dos.regs.dl = upperByte(dos, dos.regs.dl);
  },
  0x21: (dos) => capitalise(dos, dos.memory.readText(dos.regs.dsDx, dos.regs.cx)),
  0x22: (dos) => capitalise(dos, dos.memory.readTerminated(dos.regs.dsDx, 0xffff)),
};

export function countryServices(dos: Dos): ServiceTable<Dos> {
  const { regs, memory, codepage } = dos;
  const bootCodepage = codepage.number;
  const caseMap = dos.services.install(() => {
    if (regs.al >= 0x80) regs.al = upperByte(dos, regs.al);
  }, Code.retf);

  function describe(code: number, address: number): void {
    const [order, currency, currencyStyle, marks, hours] = countryOf(code);
    assign(new CountryInfo(memory, address), {
      order,
      currency: codepage.encode(currency),
      marks: [...marks.slice(0, 4)].join('\0'),
      currencyStyle,
      currencyDigits: 2,
      uses24Hours: Number(hours === 24),
      caseMap,
      listMark: marks[4],
    });
  }

  function getOrSetCountry(): void {
    const code = (regs.al === 0xff ? regs.bx : regs.al) || dos.country;
    countryOf(code);
    if (regs.dx === CURRENT) dos.country = code;
    else describe(code, regs.dsDx);
    regs.ax = regs.bx = code;
  }

  function getExtendedInfo(): void {
    if (regs.cx < 5) throw new DosError(Errno.InvalidFunction);
    const code = regs.dx === CURRENT ? dos.country : regs.dx;
    const scratch = linear(DOS_SEGMENT, Table.Scratch);
    memory.writeBytes(scratch, [
      1,
      ...[INFO_SIZE + 4, code, codepage.number].flatMap((value) => littleEndian(value, 2)),
    ]);
    describe(code, scratch + 7);
    regs.cx = Math.min(regs.cx, INFO_SIZE + 7);
    memory.copy(regs.esDi, scratch, regs.cx);
    regs.ax = bootCodepage;
  }

  return {
    0x38: getOrSetCountry,
    0x63: function getLeadBytes(): void {
      if (regs.al === 0) regs.load({ ds: DOS_SEGMENT, si: Table.LeadBytes + 2 });
      regs.al = regs.al > 2 ? 0xff : 0;
    },
    0x65: byAl({
      0x01: getExtendedInfo,
      0x02: reportCapitals,
      0x04: reportCapitals,
      0x05: () => reportTable(dos, Table.NameCharacters, NAME_RULES),
      0x06: () =>
        reportTable(
          dos,
          Table.Collation,
          Array.from({ length: 0x100 }, (_, i) => sortWeight(dos, i)),
        ),
      0x07: () => reportTable(dos, Table.LeadBytes, []),
      ...capitalServices,
      0x23: function classifyAnswer(): void {
        regs.ax = { N: 0, Y: 1 }[String.fromCharCode(regs.dl & ~0x20)] ?? 2;
      },
      0xa0: capitalServices[0x20],
      0xa1: capitalServices[0x21],
      0xa2: capitalServices[0x22],
    }),
    0x66: byAl({
      0x01: () => regs.load({ bx: codepage.number, dx: bootCodepage }),
      0x02: function setCodepage(): void {
        if (!CODEPAGES.includes(regs.bx)) throw new DosError(Errno.FileNotFound);
        codepage.number = regs.bx;
      },
    }),
  };
}
