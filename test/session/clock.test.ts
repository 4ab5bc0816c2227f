import { Readable } from 'node:stream';
import { setTimeout as delay } from 'node:timers/promises';
import { expect } from 'chai';
import { run } from '../../index.ts';
import { folderWith } from '../support/command.ts';
import { EXIT } from '../support/samples.ts';
import { CLOCK, inMemory, runSource } from './support.ts';

/** Writes CX and DX to standard output, and exits. */
const REPORT = `mov [80h], cx | mov [82h], dx | mov ah, 40h | mov bx, 1 | mov cx, 4 | mov dx, 80h | int 21h | ${EXIT}`;
const TIME = `mov ah, 2Ch | int 21h | ${REPORT}`;
/** Counts in CX:DX for ten ticks. */
const COUNT = `mov ax, 251Ch | mov dx, tick | int 21h | xor cx, cx | xor dx, dx
  next: add dx, 1 | adc cx, 0 | cmp byte [left], 0 | jg next | ${REPORT}
  tick: dec byte [cs:left] | iret | left: db 10`;

async function reported(source, options = {}) {
  const bytes = Buffer.from((await runSource(source, options)).stdoutBytes);
  return bytes.readUInt16LE(0) * 0x10000 + bytes.readUInt16LE(2);
}

describe('the repeatable clock', () => {
  it('starts at the date and time as written, in no time zone', async () => {
    const clock = '2001-02-03T04:05:06.5+09:00';
    expect(await reported(`mov ah, 2Ah | int 21h | ${REPORT}`, { clock })).to.equal(2001 * 0x10000 + 0x0203);
    expect((await reported(TIME, { clock })) >> 8).to.equal(0x040506);
  });

  for (const [how, wait] of [
    ['by HLT', 'mov cx, 1100 | next: hlt | loop next'],
    ['in the BIOS', 'mov ah, 86h | mov cx, 920 | mov dx, 0 | int 15h'],
    ['by polling DOS', 'next: mov ah, 2Ch | int 21h | cmp cl, 1 | jne next'],
    ['for a key', 'mov ah, 0 | int 16h'],
  ]) {
    it(`skips a minute that is spent waiting ${how}`, async () => {
      expect((await reported(`${wait} | ${TIME}`, { keys: '{sleep:60200}a', timeout: 30 })) >> 8).to.equal(0x090100);
    });
  }

  it('gives a loop the same count on both engines, alone or among other machines', async () => {
    const count = await reported(COUNT, { speed: 5, jit: false });
    expect(count).to.be.above(10_000);
    expect(await Promise.all([1, 2, 3].map(() => reported(COUNT, { speed: 5 })))).to.deep.equal([count, count, count]);
  });

  it('gives twice the count at twice the speed', async () => {
    const [slow, fast] = await Promise.all([2, 4].map((speed) => reported(COUNT, { speed })));
    expect(fast / slow).to.be.closeTo(2, 0.05);
  });

  it('stands still while standard input is late', async () => {
    const source = `mov ah, 3Fh | mov bx, 0 | mov cx, 1 | mov dx, 80h | int 21h | ${COUNT}`;
    const late = Readable.from([delay(120, 'a')]);
    expect(await reported(source, { stdin: late, speed: 5 })).to.equal(
      await reported(source, { stdin: 'a', speed: 5 }),
    );
  });

  it('dates the files that are written, on the host too', async () => {
    const files = { 'a.bat': '@echo x>new.txt\r\n@dir new.txt' };
    for (const options of [inMemory({}, files), { clock: CLOCK, mounts: { C: folderWith(files) } }]) {
      expect((await run('C:\\A.BAT', options)).stdout).to.match(/NEW +TXT +3 06-11-91 +9:00a/);
    }
  });

  it('lists a directory in one order, whatever the order in which its files were made', async () => {
    for (const names of ['cab', 'bca']) {
      const files = Object.fromEntries([...names].map((name) => [`${name}.x`, '']));
      const options = inMemory({ args: ['/C', 'dir /b *.x'] }, files);
      expect((await run('Z:\\COMMAND.COM', options)).stdout).to.equal('A.X\r\nB.X\r\nC.X\r\n');
    }
  });
});
