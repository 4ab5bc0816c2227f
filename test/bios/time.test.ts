import { expect } from 'chai';
import { MemoryDrive, run } from '../../index.ts';
import { assemble } from '../support/asm.ts';
import { startDos } from '../support/dos.ts';

const TICKS_PER_DAY = 0x1800b0;
const ticks = (dos) => dos.dword(0x6c, 0x40);
const wait = (dos, microseconds) => dos.interrupt(0x15, { ah: 0x86, cx: microseconds >> 16, dx: microseconds });

describe('the tick count', () => {
  it('starts at the time of day', () => {
    expect(ticks(startDos({ clock: '1991-06-11T12:00:00' }))).to.be.closeTo(TICKS_PER_DAY / 2, 1);
  });

  it('goes up 18.2 times a second, calling INT 8 and INT 1Ch each time', () => {
    const dos = startDos();
    const [before, hardware, user] = [ticks(dos), dos.spy(8), dos.spy(0x1c)];
    wait(dos, 10_000_000);
    for (const count of [ticks(dos) - before, hardware(), user()]) expect(count).to.be.closeTo(182, 1);
  });

  it('goes on during a blocking read', () => {
    const dos = startDos().type('{sleep:1000}k');
    const calls = dos.spy(0x1c);
    dos.int21({ ah: 8 });
    expect(calls()).to.be.at.least(18);
  });

  it("can be set, and DOS's time follows", () => {
    const dos = startDos();
    dos.interrupt(0x1a, { ah: 1, cx: 0x12, dx: 0x100 });
    expect(dos.interrupt(0x1a)).to.include({ cx: 0x12, dx: 0x100, al: 0 });
    expect(dos.int21({ ah: 0x2c })).to.include({ ch: 18, cl: 0 });
  });

  it('rolls the date at midnight', () => {
    const dos = startDos({ clock: '1999-12-31T23:59:59' });
    wait(dos, 2_000_000);
    expect(ticks(dos)).to.be.below(20);
    expect(dos.int21({ ah: 0x2a })).to.include({ cx: 2000, dh: 1, dl: 1 });
  });

  it('tells of midnight once through INT 1Ah', () => {
    const dos = startDos({ clock: '1999-12-31T23:59:59' });
    wait(dos, 2_000_000);
    expect([dos.interrupt(0x1a).al, dos.interrupt(0x1a).al]).to.eql([1, 0]);
  });

  for (const [manner, call] of [
    ['polls the keyboard', 'mov ah,1 | int 16h'],
    ['calls INT 28h', 'int 28h'],
  ]) {
    it(`shows that a program which ${manner} as it works is not put to sleep`, () => {
      const dos = startDos();
      const before = ticks(dos);
      dos.run(`again: ${call} | inc word ptr [3000h] | dec si | jnz again`, { si: 3000 });
      expect(ticks(dos) - before).to.be.at.most(2);
    });
  }

  it("does not let a loop like Turbo Pascal 7's go round 3.6 million times in a tick", async () => {
    // The exit code is the count in units of 65536.
    const source = `push 40h | pop ds | mov bl,[6Ch] | edge: cmp bl,[6Ch] | je edge
      mov bl,[6Ch] | xor ax,ax | xor dx,dx
      count: add ax,1 | adc dx,0 | cmp bl,[6Ch] | je count
      xchg ax,dx | mov ah,4Ch | int 21h`;
    const mounts = { C: new MemoryDrive({ 'P.COM': assemble(source) }) };
    for (const clock of [undefined, '1991-06-11'])
      expect((await run('P.COM', { mounts, clock })).exitCode).to.be.below(55);
  });
});

describe('the real-time clock', () => {
  it('tells the time and date in BCD, and can be set', () => {
    const dos = startDos();
    expect(dos.interrupt(0x1a, { ah: 4 })).to.include({ cx: 0x1991, dx: 0x0611, carry: false });
    dos.interrupt(0x1a, { ah: 3, cx: 0x2359, dh: 0x30 });
    wait(dos, 2_100_000);
    expect(dos.interrupt(0x1a, { ah: 2 })).to.include({ cx: 0x2359, dh: 0x32 });
  });

  it('calls INT 4Ah at the time of its alarm', () => {
    const dos = startDos();
    const calls = dos.spy(0x4a);
    dos.interrupt(0x1a, { ah: 6, cx: 0x0900, dh: 0x02 });
    expect([1, 2].map(() => wait(dos, 1_500_000) && calls())).to.eql([0, 1]);
  });

  it('sets a flag when the interval of INT 15h/83h is over', () => {
    const dos = startDos();
    const { bx } = dos.interrupt(0x15, { ax: 0x8300, cx: 3, bx: [0] });
    expect([1, 2].map(() => wait(dos, 0x20000) && dos.byte(bx))).to.eql([0, 0x80]);
  });
});
