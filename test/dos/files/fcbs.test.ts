import { expect } from 'chai';
import { startDos, words } from '../../support/dos.ts';
import { fcb, newDta } from '../../support/dos-calls.ts';

const [BLOCK, RECORD_SIZE, SIZE, RECORD, RANDOM] = [0x0c, 0x0e, 0x10, 0x20, 0x21];

/** A machine with A.DAT open through an FCB. */
function opened(text: string, recordSize = 4) {
  const dos = startDos({ files: { 'A.DAT': text } });
  const dx = fcb(dos, 'A       DAT');
  expect(dos.int21({ ah: 0x0f, dx }).al).to.equal(0);
  dos.write(dx + RECORD_SIZE, words(recordSize));
  return { dos, dx, dta: newDta(dos, 1024, 0x2e) };
}

describe('FCBs', () => {
  it('are filled in by open, which leaves the random record alone', () => {
    const dos = startDos({ files: { 'A.DAT': 'hello' } });
    const dx = fcb(dos, 'a       dat');
    dos.write(dx + RANDOM, [1, 2, 3, 4]);
    dos.int21({ ah: 0x0f, dx });
    expect([dos.byte(dx), dos.word(dx + RECORD_SIZE), dos.dword(dx + SIZE)]).to.eql([3, 128, 5]);
    expect(dos.bytes(dx + RANDOM, 4)).to.eql([1, 2, 3, 4]);
  });

  it('report in AL, and keep AH', () => {
    const dos = startDos({ files: { A: '' } });
    const results = ['A', 'B'].map((name) => dos.int21({ ax: 0x0f55, dx: fcb(dos, name.padEnd(11)) }).ax);
    expect(results).to.eql([0x0f00, 0x0fff]);
  });

  it('fill a short last record with zeros, return 3 and advance', () => {
    const { dos, dx, dta } = opened('abcdef');
    const next = () => [dos.int21({ ah: 0x14, dx }).al, dos.text(dta, 5), dos.byte(dx + RECORD)];
    expect([next(), next()]).to.eql([
      [0, 'abcd.', 1],
      [3, 'ef\0\0.', 2],
    ]);
    expect(dos.int21({ ah: 0x14, dx }).al).to.equal(1);
  });

  it('create a file and write it in sequence', () => {
    const dos = startDos();
    const dx = fcb(dos, 'NEW     DAT');
    newDta(dos, 128, 0x41);
    expect([0x16, 0x15, 0x15, 0x10].map((ah) => dos.int21({ ah, dx }).al)).to.eql([0, 0, 0, 0]);
    expect([dos.file('NEW.DAT'), dos.dword(dx + SIZE)]).to.eql(['A'.repeat(256), 256]);
  });

  it('read and write one random record without advancing', () => {
    const { dos, dx, dta } = opened('aaaabbbbcccc');
    dos.write(dx + RANDOM, [2]);
    dos.int21({ ah: 0x21, dx });
    expect([dos.text(dta, 4), dos.byte(dx + RANDOM)]).to.eql(['cccc', 2]);
    dos.write(dx + RANDOM, [0]);
    dos.int21({ ah: 0x22, dx });
    expect(dos.file('A.DAT')).to.equal('ccccbbbbcccc');
  });

  for (const ah of [0x27, 0x28]) {
    it(`set the sequential position too in ${ah.toString(16)}h, past 64 KB`, () => {
      const { dos, dx } = opened('x'.repeat(80_000), 128);
      dos.write(dx + RANDOM, words(600));
      expect(dos.int21({ ah, dx, cx: 3 })).to.include({ al: 0, cx: 3 });
      expect([dos.word(dx + RANDOM), dos.word(dx + BLOCK), dos.byte(dx + RECORD)]).to.eql([603, 4, 91]);
    });
  }

  it('write beyond 64 KB in the right place', () => {
    const { dos, dx } = opened('', 128);
    dos.write(dx + BLOCK, words(5));
    dos.int21({ ah: 0x15, dx });
    expect(dos.file('A.DAT').indexOf('.')).to.equal(5 * 128 * 128);
  });

  it('set the size when 28h writes no records', () => {
    const { dos, dx } = opened('aaaabbbb');
    dos.write(dx + RANDOM, [1]);
    dos.int21({ ah: 0x28, dx });
    expect(dos.file('A.DAT')).to.equal('aaaa');
  });

  it('refuse a record that would pass the end of the segment', () => {
    const { dos, dx } = opened('aaaabbbb');
    dos.int21({ ah: 0x1a, dx: 0xfffe });
    expect(dos.int21({ ah: 0x14, dx }).al).to.equal(2);
  });

  it('go on working after a close', () => {
    const { dos, dx, dta } = opened('aaaabbbb');
    for (const ah of [0x14, 0x10, 0x14]) dos.int21({ ah, dx });
    expect(dos.text(dta, 4)).to.equal('bbbb');
  });

  it('count records with 23h, and take the sequential position with 24h', () => {
    const { dos, dx } = opened('123456789');
    const randomAfter = (ah) => dos.word(dos.int21({ ah, dx }).dx + RANDOM);
    expect(randomAfter(0x23)).to.equal(3);
    dos.write(dx + BLOCK, words(2));
    expect(randomAfter(0x24)).to.equal(256);
  });

  it('rename and delete by pattern', () => {
    const dos = startDos({ files: { 'a.c': '', 'b.c': '', 'a.h': '' } });
    dos.int21({ ah: 0x17, dx: fcb(dos, '????????C       ????????BAK') });
    dos.int21({ ah: 0x13, dx: fcb(dos, 'A       ???') });
    expect(dos.drive.files()).to.eql(['b.bak']);
  });

  it('search, giving a drive and a directory entry for each match', () => {
    const dos = startDos({ files: { 'a.c': 'one', 'b.c': 'three', 'c.h': '' } });
    const [dta, dx] = [newDta(dos), fcb(dos, '????????C  ')];
    const found = (ah) => dos.int21({ ah, dx }).al || [dos.text(dta, 12), dos.dword(dta + 29)];
    expect([0x11, 0x12, 0x12].map(found)).to.eql([['\x03A       C  ', 3], ['\x03B       C  ', 5], 0xff]);
  });

  it('answer a search by an extended FCB with an extended FCB', () => {
    const dos = startDos({ files: { 'sub/a': '' } });
    const dta = newDta(dos);
    dos.int21({ ah: 0x11, dx: fcb(dos, '???????????', 0x10) });
    expect(dos.text(dta, 20)).to.equal('\xff\0\0\0\0\0\x10\x03SUB        \x10');
  });

  it('are parsed from the first two arguments at PSP:5Ch and 6Ch, with * expanded', () => {
    const dos = startDos({ args: ['c:ab*.c', 'second.*', 'third'] });
    expect([dos.text(0x5c, 12), dos.text(0x6c, 12)]).to.eql(['\x03AB??????C  ', '\0SECOND  ???']);
  });

  it('are parsed by 29h as its flags say', () => {
    const dos = startDos();
    for (const [flags, text, expected, status, length] of [
      [0x00, 'new rest', '\0NEW        ', 0, 3],
      [0x00, ';new', '\0           ', 0, 0],
      [0x01, ' ; new.c', '\0NEW     C  ', 0, 8],
      [0x02, 'n*', '\x07N???????   ', 1, 2],
      [0x04, '.c', '\0OLD     C  ', 0, 2],
      [0x08, 'q:new', '\x11NEW     EXT', 0xff, 5],
    ]) {
      const start = dos.put(text);
      const { al, si, di } = dos.int21({ ah: 0x29, al: flags, si: start, di: '\x07OLD     EXT....' });
      expect([dos.text(di, 12), al, si - start], text).to.eql([expected, status, length]);
    }
  });
});
