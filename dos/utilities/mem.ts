import type { Routine } from '../../bios/services.js';
import { hex } from '../../core/asm/syntax.js';
import { Generation } from '../../core/cpu/models.js';
import { Reg } from '../../core/layout.js';
import { farPointer } from '../../core/memory.js';
import type { Dos } from '../dos.js';
import { DeviceAttribute } from '../files/device-chain.js';
import { FREE, type Mcb, SYSTEM_OWNER } from '../kernel/arena.js';
import { Psp } from '../kernel/psp.js';
import { MULTIPLEX_VECTOR } from '../shell/dos-calls.js';
import { splitSwitches } from '../shell/syntax.js';
import { printLines, type Utility } from './utility.js';

const KILOBYTE = 1024;
const EMS_VECTOR = 0x67;
const EMS_PAGE = 16 * KILOBYTE;
const enum Query {
  EmsPages = 0x4200,
  XmsEntry = 0x4310,
  XmsFree = 0x0800,
  WideXmsFree = 0x8800,
}

interface Block {
  /** Of its header. */
  readonly segment: number;
  readonly bytes: number;
  readonly owner: number;
  readonly name: string;
  readonly kind: string;
}

function describe({ arena, memory }: Dos, { block, size, owner }: Mcb): Block {
  const place = { segment: block - 1, bytes: 16 * size, owner };
  if (owner === FREE) return { ...place, name: 'MSDOS', kind: '-- Free --' };
  if (owner === SYSTEM_OWNER) return { ...place, name: 'IO', kind: 'System Data' };
  const home = [...arena.chain(), ...upperChain(arena)].find((mcb) => mcb.block === owner);
  const isEnvironment = Psp.at(memory, owner).environment === block;
  return {
    ...place,
    name: home?.name.split('\0')[0] ?? '',
    kind: block === owner ? 'Program' : isEnvironment ? 'Environment' : 'Data',
  };
}

/** Without the block that only bridges video memory. */
function upperChain(arena: Dos['arena']): Mcb[] {
  return arena.upperLink === undefined ? [] : [...arena.chain(arena.upperLink)].slice(1);
}

/** The stretches that will be free when MEM has gone. */
function freeStretches(blocks: readonly Block[], self: number): { segment: number; bytes: number }[] {
  const stretches: { segment: number; bytes: number }[] = [];
  for (const { segment, bytes } of blocks.filter(({ owner }) => owner === FREE || owner === self)) {
    const last = stretches.at(-1);
    if (last && last.segment + 1 + last.bytes / 16 === segment) last.bytes += 16 + bytes;
    else stretches.push({ segment, bytes });
  }
  return stretches;
}

function total(blocks: readonly { bytes: number }[]): number {
  return blocks.reduce((sum, { bytes }) => sum + bytes, 0);
}

function sized(bytes: number): string {
  return `${String(bytes).padStart(10)}      (${(bytes / KILOBYTE).toFixed(1).padStart(5)}K)`;
}

/** /C. `system` is what lies below the first block. */
function classify(title: string, blocks: readonly Block[], self: number, system: number): string[] {
  const free = total(freeStretches(blocks, self));
  const owners = [...new Set(blocks.map(({ owner }) => owner))].filter((owner) => owner !== FREE && owner !== self);
  const row = (name: string, bytes: number): string =>
    `  ${name.padEnd(14)}${sized(bytes)}${hex(bytes, 1).padStart(12)}`;
  return [
    '',
    `${title} Memory :`,
    '',
    '  Name                Size in Decimal       Size in Hex',
    '-------------      ---------------------   -------------',
    ...(system > 0 ? [row('MSDOS', system)] : []),
    ...owners
      .map((owner) => blocks.filter((block) => block.owner === owner))
      .map((own) => row(own[0].name, total(own))),
    row('FREE', free),
    '',
    `Total  FREE :   ${sized(free)}`,
  ];
}

/** /P and /D. */
function list(blocks: readonly Block[], system: number): string[] {
  const row = ({ segment, name, bytes, kind }: Omit<Block, 'owner'>): string =>
    `  ${hex(16 * segment, 6)}      ${name.padEnd(13)}${hex(bytes, 6)}     ${kind}`;
  const rows = [{ segment: 0, name: 'MSDOS', bytes: system, kind: 'System Data' }, ...blocks].map(row);
  return ['', '  Address     Name          Size       Type', '  -------     --------     ------     ------', ...rows];
}

function figure(bytes: number, what: string): string {
  return `${String(bytes).padStart(10)} ${what}`;
}

function* otherMemory({ services, options, cpu }: Dos): Routine<string[]> {
  const lines: string[] = [];
  if (options.ems > 0) {
    const { bx, dx } = yield* services.callInterrupt(EMS_VECTOR, { ax: Query.EmsPages });
    lines.push('', figure(EMS_PAGE * dx, 'bytes total EMS memory'), figure(EMS_PAGE * bx, 'bytes free EMS memory'));
  }
  if (options.xms > 0) {
    const { es, bx } = yield* services.callInterrupt(MULTIPLEX_VECTOR, { ax: Query.XmsEntry });
    const isWide = cpu.isAtLeast(Generation.I386);
    const { dx } = yield* services.callFar(farPointer(es, bx), { ax: isWide ? Query.WideXmsFree : Query.XmsFree });
    // A call gives back, and restores, only the low halves of the registers.
    const free = dx + (isWide ? cpu.getRegister(Reg.DX, 4) & ~0xffff : 0);
    lines.push(
      '',
      figure(KILOBYTE * options.xms, 'bytes total XMS memory'),
      figure(KILOBYTE * free, 'bytes available XMS memory'),
    );
  }
  return lines;
}

export const mem: Utility = {
  summary: 'Shows how much memory there is, and what uses it.',
  usage: '[/C | /P | /D | /F]',
  details: [
    '/C  What each program takes',
    '/P  Each block of memory',
    '/D  The same, and the devices',
    '/F  The free blocks',
  ],
  *run(calls, tail): Routine<number> {
    const { dos, psp } = calls;
    const { arena } = dos;
    const { switches } = splitSwitches(tail, /^(C(LASSIFY)?|P(ROGRAM|AGE)?|D(EBUG)?|F(REE)?)$/, 0);
    const has = (letter: string): boolean => switches.some((name) => name[0] === letter && name !== 'PAGE');
    const lower = [...arena.chain()]
      .filter(({ block }) => block <= (arena.upperLink ?? block))
      .map((mcb) => describe(dos, mcb));
    const upper = upperChain(arena).map((mcb) => describe(dos, mcb));
    const system = 16 * arena.first;
    const all = KILOBYTE * dos.bios.data.memoryKilobytes;
    const free = freeStretches(lower, psp.segment);
    const lines: string[][] = [];
    if (has('C')) lines.push(classify('Conventional', lower, psp.segment, system));
    if (has('C') && upper.length > 0) lines.push(classify('Upper', upper, psp.segment, 0));
    if (has('P') || has('D')) lines.push(list([...lower, ...upper], system));
    if (has('D'))
      lines.push([
        '',
        ...dos.devices
          .all()
          .filter(({ attributes }) => attributes & DeviceAttribute.Character)
          .map(({ name }) => `${' '.repeat(18)}${name.padEnd(20)}Device Driver`),
      ]);
    if (has('F'))
      lines.push([
        '',
        '  Segment       Size',
        ...[...free, ...freeStretches(upper, psp.segment)].map(
          ({ segment, bytes }) => `    ${hex(segment, 5)} ${sized(bytes)}`,
        ),
      ]);
    lines.push([
      '',
      '',
      figure(all, 'bytes total conventional memory'),
      figure(all, 'bytes available to MS-DOS'),
      figure(Math.max(0, ...free.map(({ bytes }) => bytes)), 'largest executable program size'),
    ]);
    yield* printLines(calls, [...lines.flat(), ...(yield* otherMemory(dos))]);
    return 0;
  },
};
