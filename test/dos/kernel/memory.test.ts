import { expect } from 'chai';
import { startDos } from '../../support/dos.ts';
import { largestBlock, must } from '../../support/dos-calls.ts';

const allocate = (dos, bx) => must(dos, { ah: 0x48, bx }).ax;
const free = (dos, es) => must(dos, { ah: 0x49, es });

describe('conventional memory', () => {
  it('is a chain of MCBs that 52h leads to', () => {
    const dos = startDos({ umb: 0 });
    const { es, bx } = dos.int21({ ah: 0x52 });
    const blocks = [];
    let at = dos.word(bx - 2, es);
    for (; at < 0xa000; at += dos.word(3, at) + 1)
      blocks.push([dos.text(0, 1, at), dos.word(1, at), dos.string(8, at)]);
    expect(at).to.equal(0xa000);
    expect(blocks.map(([type]) => type).join('')).to.match(/^M+Z$/);
    expect(blocks).to.deep.include(['M', dos.segment, 'TEST']);
  });

  it('holds a chain of device headers that begins with NUL, inside the list of lists', () => {
    const dos = startDos();
    const { es, bx } = dos.int21({ ah: 0x52 });
    const names = [];
    for (
      let at = bx + 0x22, segment = es;
      at !== 0xffff;
      [at, segment] = [dos.word(at, segment), dos.word(at + 2, segment)]
    )
      names.push(dos.text(at + 10, 8, segment));
    expect(names.map((name) => (name.includes('\0') ? 'disks' : name.trim())).join(' ')).to.equal(
      'NUL EMMXXXX0 XMSXXXX0 CON AUX PRN CLOCK$ disks COM1 LPT1 LPT2 LPT3 COM2 COM3 COM4',
    );
  });

  it('keeps BX when 48h succeeds, and says what is left when it fails', () => {
    const dos = startDos();
    const room = largestBlock(dos);
    expect(must(dos, { ah: 0x48, bx: 0x100 }).bx).to.equal(0x100);
    expect(dos.int21({ ah: 0x48, bx: room })).to.include({ error: 8, bx: room - 0x101 });
  });

  it('merges free neighbours', () => {
    const dos = startDos();
    const [first, second] = [1, 2, 3].map(() => allocate(dos, 0x10));
    free(dos, first);
    free(dos, second);
    expect(allocate(dos, 0x21)).to.equal(first);
  });

  it('is not wiped when it is freed', () => {
    const dos = startDos();
    const block = allocate(dos, 1);
    dos.write(0, 'kept', block);
    free(dos, block);
    expect(dos.text(0, 4, allocate(dos, 1))).to.equal('kept');
  });

  it('returns AX=ES from a resize, or the most that there is room for', () => {
    const dos = startDos();
    const es = allocate(dos, 0x40);
    allocate(dos, 1);
    expect(must(dos, { ah: 0x4a, es, bx: 0x10 }).ax).to.equal(es);
    expect(dos.int21({ ah: 0x4a, es, bx: 0x41 })).to.include({ error: 8, bx: 0x40 });
  });

  it('is allocated by first, best or last fit', () => {
    const dos = startDos({ umb: 0 });
    const [wide, , narrow] = [0x20, 1, 0x10, 1].map((size) => allocate(dos, size));
    free(dos, wide);
    free(dos, narrow);
    const chosen = [0, 1, 2].map((bx) => {
      must(dos, { ax: 0x5801, bx });
      return free(dos, allocate(dos, 0x10)).es;
    });
    expect(chosen).to.eql([wide, narrow, 0xa000 - 0x10]);
  });

  it('gives 9 for what is not a block, and 7 when the chain is broken', () => {
    const dos = startDos();
    expect(dos.int21({ ah: 0x49, es: dos.segment + 0x800 }).error).to.equal(9);
    dos.write(0, 'X', dos.segment + 0x1000);
    expect(dos.int21({ ah: 0x48, bx: 1 }).error).to.equal(7);
  });
});
