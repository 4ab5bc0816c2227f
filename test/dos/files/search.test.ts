import { expect } from 'chai';
import { latin1, startDos, words } from '../../support/dos.ts';
import { find, must, newDta } from '../../support/dos-calls.ts';

describe('find first and next', () => {
  const files = { 'a.c': 'four', 'ab.c': '', 'abc.h': '', plain: '', 'sub/x': '', 'sub/y': '' };

  it('give the attributes, time, size and name, and clear AX', () => {
    const dos = startDos({ files });
    const dta = newDta(dos);
    expect(dos.int21({ ah: 0x4e, dx: '*.C' }).ax).to.equal(0);
    expect(dos.bytes(dta + 21, 13)).to.eql([0x20, ...words(0, 0x21, 4, 0), ...latin1('A.C\0')]);
    expect(dos.int21({ ah: 0x4f }).ax).to.equal(0);
  });

  it('give 12h for no match, and 3 for a missing directory', () => {
    const dos = startDos({ files });
    expect(['*.Z', 'NONE', 'NONE\\*.*'].map((dx) => dos.int21({ ah: 0x4e, dx }).error)).to.eql([0x12, 0x12, 3]);
  });

  it("keep their whole state in the DTA's first 21 bytes, which may be copied and interleaved", () => {
    const dos = startDos({ files });
    const dta = newDta(dos);
    must(dos, { ah: 0x4e, dx: 'A*.*' });
    const state = dos.bytes(dta, 21);
    for (let round = 0; round < 2; round++) {
      must(dos, { ah: 0x4e, dx: 'SUB\\*.*' });
      const copy = newDta(dos);
      dos.write(copy, state);
      must(dos, { ah: 0x4f });
      expect(dos.string(copy + 30)).to.equal('AB.C');
    }
  });

  it('survive thousands of abandoned searches', () => {
    const dos = startDos({ files });
    const dta = newDta(dos);
    must(dos, { ah: 0x4e, dx: 'SUB\\*.*' });
    newDta(dos);
    dos.run('again: mov ah,4Eh | int 21h | dec si | jnz again', { si: 3000, dx: '*.*' });
    dos.int21({ ah: 0x1a, dx: dta });
    must(dos, { ah: 0x4f });
    expect(dos.string(dta + 30)).to.equal('Y');
  });

  it('let ? match nothing at the end of a name, and a lone * only names with no extension', () => {
    const dos = startDos({ files });
    expect([find(dos, 'A?.C??'), find(dos, '*')]).to.eql([['A.C', 'AB.C'], ['PLAIN']]);
  });

  it('show directories, . and .. only with attribute 10h, and no dots in the root', () => {
    const dos = startDos({ files });
    expect([find(dos, 'SUB\\*.*'), find(dos, 'SUB\\*.*', 0x10)]).to.eql([
      ['X', 'Y'],
      ['.', '..', 'X', 'Y'],
    ]);
    expect([find(dos, 'SUB'), find(dos, '*', 0x10)]).to.eql([[], ['PLAIN', 'SUB']]);
  });

  it('show hidden files only on request, and no file as a volume label', () => {
    const dos = startDos({ files });
    must(dos, { ax: 0x4301, cx: 2, dx: 'A.C' });
    expect([0, 2, 8].map((attributes) => find(dos, '*.C', attributes))).to.eql([['AB.C'], ['A.C', 'AB.C'], []]);
  });

  it('miss nothing when each file is deleted as it is found', () => {
    const dos = startDos({ files });
    const dta = newDta(dos);
    for (let ah = 0x4e; !dos.int21({ ah, dx: '*.*' }).carry; ah = 0x4f) must(dos, { ah: 0x41, dx: dta + 30 });
    expect(dos.drive.files()).to.eql(['sub/x', 'sub/y']);
  });
});
