import { expect } from 'chai';
import { startDos, words } from '../support/dos.ts';
import { open, write } from '../support/dos-calls.ts';

describe('the equipment', () => {
  it('is listed by INT 11h: the display and the coprocessor', () => {
    const listed = (options) => startDos(options).interrupt(0x11).ax & 0x32;
    expect([{ fpu: '387' }, { fpu: 'none', video: 'mda' }].map(listed)).to.eql([0x22, 0x30]);
  });

  it('has the memory that INT 12h and the data area say', () => {
    const dos = startDos({ memory: 256 });
    expect([dos.interrupt(0x12).ax, dos.word(0x13, 0x40)]).to.eql([256, 256]);
  });

  it('has no disk to read and no serial port', () => {
    const dos = startDos();
    expect(dos.interrupt(0x13, { ax: 0x0201, cx: 1 })).to.include({ carry: true, ah: 0x80 });
    expect(dos.interrupt(0x13, { ah: 8, dl: 0x80 })).to.include({ carry: true, dl: 0 });
    expect([dos.interrupt(0x14, { ah: 1 }).ah & 0x80, dos.word(0, 0x40)]).to.eql([0x80, 0]);
  });

  it('has a model byte that the guest cannot change, and that INT 15h/C0h repeats', () => {
    const dos = startDos();
    const { es, bx } = dos.interrupt(0x15, { ah: 0xc0 });
    expect([dos.run('mov [0Eh],al | mov al,[0Eh]', { ds: 0xffff }).al, dos.byte(bx + 2, es)]).to.eql([0xfc, 0xfc]);
  });
});

describe('the printer', () => {
  function start() {
    const dos = startDos();
    const printed = [];
    dos.kernel.bios.print = (bytes) => printed.push(...bytes);
    return { dos, paper: () => String.fromCharCode(...printed) };
  }

  it('takes bytes from INT 17h, PRN and LPT1', () => {
    const { dos, paper } = start();
    expect(dos.interrupt(0x17, { al: 0x61 }).ah).to.equal(0x90);
    for (const name of ['PRN', 'LPT1']) write(dos, open(dos, name), name);
    expect(paper()).to.equal('aPRNLPT1');
  });

  it('takes the screen from INT 5', () => {
    const { dos, paper } = start();
    dos.write(160, 'h\x07i', 0xb800);
    dos.interrupt(5);
    expect(paper().split('\r\n').slice(1, 3)).to.eql([' '.repeat(80), 'hi'.padEnd(80)]);
  });
});

describe('INT 15h', () => {
  it('reports the extended memory that XMS has not taken', () => {
    expect([0, 1024].map((xms) => startDos({ extended: 4096, xms }).interrupt(0x15, { ah: 0x88 }).ax)).to.eql([
      4096, 3072,
    ]);
  });

  it('moves words to extended memory and back, with A20 left closed', () => {
    const dos = startDos();
    const descriptor = (base) => words(0xffff, base, 0x9300 | (base >> 16), 0);
    const move = (from, to) =>
      dos.interrupt(0x15, { ah: 0x87, cx: 2, si: [...Buffer.alloc(16), ...descriptor(from), ...descriptor(to)] });
    const [source, target] = [dos.put('words'), dos.buffer(6)];
    move(16 * dos.segment + source, 0x100000);
    expect(dos.text(0, 4, 0)).not.to.equal('word');
    expect(move(0x100000, 16 * dos.segment + target)).to.include({ carry: false, ah: 0 });
    expect([dos.string(target), dos.interrupt(0x15, { ax: 0x2402 }).al]).to.eql(['word', 0]);
  });

  it('opens the A20 gate', () => {
    const dos = startDos();
    expect(dos.run('int 15h | mov ax,[10h+413h]', { ax: 0x2401, ds: 0xffff }).ax).to.equal(0);
  });

  it('refuses an unknown function, and extended memory on an 8086', () => {
    const dos = startDos({ cpu: '8086' });
    for (const ah of [0x77, 0x88]) expect(dos.interrupt(0x15, { ah })).to.include({ carry: true, ah: 0x86 });
  });
});
