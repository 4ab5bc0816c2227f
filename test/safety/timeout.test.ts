import { expect } from 'chai';
import { MemoryDrive, run, TimeoutError } from '../../index.ts';
import { assemble } from '../support/asm.ts';
import { startDos, type TestDos } from '../support/dos.ts';
import { fcb, must, newDta } from '../support/dos-calls.ts';

const FILES = 2000;

/** The timeout is checked between slices of guest time, so a call that took none could be looped to outlast it. */
describe('a call that gives the host much work', () => {
  const files = Object.fromEntries(Array.from({ length: FILES }, (_, i) => [`${i}.txt`, '']));
  const text = 'a'.repeat(20_000);
  let dos: TestDos;
  before(() => {
    dos = startDos({ files });
    must(dos, { ah: 0x4e, dx: '*.*' });
  });

  function clocksFor(vector: number, inputs) {
    const { clock } = dos.kernel.pc;
    const before = clock.cycles;
    dos.interrupt(vector, inputs);
    return clock.cycles - before;
  }

  it('takes guest time for each byte', () => {
    expect(clocksFor(0x21, { ax: 0x6522, dx: text })).to.be.above(text.length);
    expect(clocksFor(0x21, { ah: 0x09, dx: `${text}$` })).to.be.above(text.length);
    expect(clocksFor(0x15, { ah: 0x87, cx: text.length, si: dos.buffer(48) })).to.be.above(text.length);
  });

  it('takes guest time for each directory entry that it passes over', () => {
    newDta(dos);
    must(dos, { ah: 0x4e, dx: '0.*' });
    for (const inputs of [{ ah: 0x4f }, { ah: 0x4e, dx: '*.C' }, { ah: 0x11, dx: fcb(dos, '????????C  ') }])
      expect(clocksFor(0x21, inputs)).to.be.above(10 * FILES);
  });

  it('takes guest time for each block of memory', () => {
    dos.run('again: mov ah,48h | int 21h | loop again', { cx: 300 });
    expect(clocksFor(0x21, { ah: 0x48 })).to.be.above(10 * 300);
  });
});

describe('the timeout', () => {
  const readLine = 'mov ah,0Ah | mov dx,100h | int 21h';
  const breakKeyRing = 'mov ax,40h | mov es,ax | inc byte ptr es:[1Ch]';
  for (const [input, source] of [
    [
      'a device that has no line end',
      `xor bx,bx | mov ah,3Eh | int 21h | mov ax,3D00h | mov dx,name | int 21h | ${readLine} | name: db "CLOCK$",0`,
    ],
    ['a ring of null keys that has no end', `${breakKeyRing} | mov ah,8 | int 21h`],
    ['a ring of letters that has no end', `${breakKeyRing} | mov di,1Eh | mov cx,16 | rep stosw | ${readLine}`],
  ]) {
    it(`stops a program that reads from ${input}`, async () => {
      const mounts = { C: new MemoryDrive({ 'P.COM': assemble(source) }) };
      const options = { mounts, timeout: 0.2, clock: '1991-06-11', keys: '{wait:never}' };
      expect(await run('P.COM', options).catch((error) => error)).to.be.instanceOf(TimeoutError);
    });
  }
});
