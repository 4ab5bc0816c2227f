import { expect } from 'chai';
import { assemble } from '../../support/asm.ts';
import { startDos } from '../../support/dos.ts';
import { close, fcb, find, must, newDta } from '../../support/dos-calls.ts';

const start = () => startDos({ files: { F: 'abcd', 'SUB/G': 'g', 'SUB/IN/H': 'h', 'P.COM': assemble('ret') } });
const setAttributes = (dos, dx, cx) => must(dos, { ax: 0x4301, cx, dx });

describe('an FCB', () => {
  it('changes no size if it has not been written to, or if another has written more', () => {
    const dos = start();
    const [reader, first, second] = [0, 1, 2].map(() => dos.int21({ ah: 0x0f, dx: fcb(dos, 'F          ') }).dx);
    dos.write(reader + 0x10, [1]);
    for (const dx of [first, second, second]) dos.int21({ ah: 0x15, dx });
    for (const dx of [second, first, reader]) dos.int21({ ah: 0x10, dx });
    expect(dos.file('F').length).to.equal(256);
  });

  it('reads no further than its size', () => {
    const dos = start();
    const [dta, { dx }] = [newDta(dos), dos.int21({ ah: 0x0f, dx: fcb(dos, 'F          ') })];
    dos.write(dx + 0x10, [2]);
    expect([dos.int21({ ah: 0x14, dx }).al, dos.string(dta)]).to.eql([3, 'ab']);
  });

  it('finds a hidden file, and deletes a read-only one, only by its extension', () => {
    const dos = start();
    const results = (ah, attributes) =>
      [undefined, attributes].map((given) => dos.int21({ ah, dx: fcb(dos, 'F          ', given) }).al);
    setAttributes(dos, 'F', 2);
    expect([results(0x23, 2), results(0x0f, 2)]).to.eql([
      [0xff, 0],
      [0xff, 0],
    ]);
    setAttributes(dos, 'F', 1);
    expect(results(0x13, 1)).to.eql([0xff, 0]);
  });

  it('writes the records that fit below the end of the segment', () => {
    const dos = start();
    const { dx } = dos.int21({ ah: 0x16, dx: fcb(dos, 'N          ') });
    dos.int21({ ah: 0x1a, dx: 0xfec0 });
    expect(dos.int21({ ah: 0x28, cx: 3, dx })).to.include({ al: 2, cx: 2 });
  });

  it('with wildcards opens the first file that it matches', () => {
    const dos = start();
    const { al, dx } = dos.int21({ ah: 0x0f, dx: fcb(dos, '????????   ') });
    expect([al, dos.dword(dx + 0x10)]).to.eql([0, 4]);
  });

  it('may be closed without having been opened', () => {
    const dos = start();
    expect(dos.int21({ ah: 0x10, dx: fcb(dos, 'F          ') }).al).to.equal(0);
  });
});

describe('a volume label', () => {
  it('is all that a search for it finds, whatever the bits that searches ignore', () => {
    const dos = start();
    expect([8, 9, 0x28].map((attributes) => find(dos, '\\*.*', attributes))).to.eql([[], [], []]);
    close(dos, must(dos, { ah: 0x3c, cx: 8, dx: 'MY DISK.1' }).ax);
    expect([find(dos, 'SUB\\*.*', 0x28), find(dos, '*.*', 0x0a), find(dos, '*.*')]).to.eql([
      ['MY DISK.1'],
      ['MY DISK.1', 'F', 'P.COM'],
      ['F', 'P.COM'],
    ]);
  });

  it('is made once, renamed and deleted through FCBs', () => {
    const dos = start();
    const call = (ah, name) => dos.int21({ ah, dx: fcb(dos, name, 8) }).al;
    const label = () => dos.text(must(dos, { ax: 0x6900, dx: dos.buffer(25) }).dx + 6, 11);
    expect([call(0x16, 'FIRST      '), call(0x16, 'SECOND     '), label()]).to.eql([0, 0xff, 'FIRST      ']);
    expect([call(0x17, '???????????     THIRD      '), label()]).to.eql([0, 'THIRD      ']);
    expect([call(0x13, '???????????'), label(), dos.file('F')]).to.eql([0, 'NO NAME    ', 'abcd']);
  });
});
