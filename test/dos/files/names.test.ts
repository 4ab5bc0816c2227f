import { expect } from 'chai';
import { startDos } from '../../support/dos.ts';
import { contents, create, must, open, read, write } from '../../support/dos-calls.ts';

describe('file names', () => {
  const files = { 'longname.tex': 'cut', 'sub/a.txt': 'inner', 'b.txt': 'outer' };

  for (const [behaviour, path, expected] of [
    ['are cut to 8.3', 'LONGNAMETOO.TEXT', 'cut'],
    ['may end in blanks', 'B       .TXT  ', 'outer'],
    ['may be in any case', 'c:\\Sub\\a.Txt', 'inner'],
    ['take / for \\', '/SUB/A.TXT', 'inner'],
    ['take doubled separators for one', 'SUB\\\\/A.TXT', 'inner'],
    ['follow . and ..', 'SUB\\.\\..\\B.TXT', 'outer'],
  ]) {
    it(behaviour, () => expect(contents(startDos({ files }), path)).to.equal(expected));
  }

  it('mean a device whatever the extension', () => {
    const dos = startDos();
    write(dos, create(dos, 'CON.LST'), 'listing');
    expect([dos.stdout, dos.drive.files()]).to.eql(['listing', []]);
  });

  it('find NUL only in a directory that exists', () => {
    const dos = startDos({ files });
    expect(['SUB\\NUL', 'NONE\\NUL'].map((dx) => dos.int21({ ax: 0x3d00, dx }).error)).to.eql([undefined, 3]);
  });

  it('give 2 for a missing file, 3 for a missing directory or drive, and 5 for opening a directory', () => {
    const dos = startDos({ files });
    const paths = ['NONE.TXT', 'NONE\\A.TXT', 'B.TXT\\A', 'Q:B.TXT', '..\\B.TXT', 'SUB'];
    expect(paths.map((dx) => dos.int21({ ax: 0x3d00, dx }).error)).to.eql([2, 3, 3, 3, 3, 5]);
  });

  it('have their last error repeated by 59h, with its class, action and locus', () => {
    const dos = startDos();
    dos.int21({ ax: 0x3d00, dx: 'NONE\\A' });
    expect(dos.int21({ ah: 0x59 })).to.include({ ax: 3, bh: 8, bl: 3, ch: 2 });
  });

  it('are made canonical by 60h', () => {
    const dos = startDos({ files, cwd: 'C:\\SUB' });
    const canonical = (si) => dos.string(must(dos, { ah: 0x60, si, di: dos.buffer(128) }).di);
    expect(['x/../verylongname.c', '..\\a*.*', 'nul'].map(canonical)).to.eql([
      'C:\\SUB\\VERYLONG.C',
      'C:\\A???????.???',
      'C:/NUL',
    ]);
  });
});

describe('calls that take a name', () => {
  it('create files in lower case, or in capitals on request', () => {
    for (const [letters, name] of [
      ['lower', 'new.txt'],
      ['upper', 'NEW.TXT'],
    ]) {
      const dos = startDos({ case: letters });
      create(dos, 'New.txt');
      expect(dos.drive.files()).to.eql([name]);
    }
  });

  it('empty an existing file with 3Ch, and leave it with 5Bh', () => {
    const dos = startDos({ files: { A: 'old' } });
    expect([dos.int21({ ah: 0x5b, dx: 'A' }).error, dos.file('A')]).to.eql([80, 'old']);
    create(dos, 'A');
    expect(dos.file('A')).to.equal('');
  });

  it('make a new name each time with 5Ah', () => {
    const dos = startDos({ files: { 'tmp/x': '' } });
    const names = [1, 2].map(() => dos.string(must(dos, { ah: 0x5a, dx: `TMP\\${'\0'.repeat(13)}` }).dx));
    expect(names[0]).not.to.equal(names[1]);
    expect(names.map((name) => dos.file(name))).to.eql(['', '']);
  });

  it('open, create or replace as 6Ch asks, and say which', () => {
    const dos = startDos();
    const outcome = (dx) => {
      const { error, cx } = dos.int21({ ax: 0x6c00, bx: 2, dx, si: 'A' });
      return error ? `error ${error}` : cx;
    };
    expect([0x01, 0x11, 0x11, 0x12, 0x10].map(outcome)).to.eql(['error 2', 2, 1, 3, 'error 80']);
  });

  it('never replace a file by renaming', () => {
    const dos = startDos({ files: { A: 'a', B: 'b' } });
    expect([dos.int21({ ah: 0x56, dx: 'A', di: 'B' }).error, dos.file('A'), dos.file('B')]).to.eql([5, 'a', 'b']);
  });

  it('rename into another directory, but not onto another drive', () => {
    const dos = startDos({ files: { A: 'a', 'sub/x': '' } });
    expect(dos.int21({ ah: 0x56, dx: 'A', di: 'Y:\\A' }).error).to.equal(17);
    must(dos, { ah: 0x56, dx: 'A', di: 'SUB\\B' });
    expect(dos.drive.files()).to.eql(['sub/b', 'sub/x']);
  });

  it('delete a file that is open', () => {
    const dos = startDos({ files: { A: 'still here' } });
    const handle = open(dos, 'A');
    must(dos, { ah: 0x41, dx: 'A' });
    expect([dos.drive.files(), read(dos, handle)]).to.eql([[], 'still here']);
  });

  it('keep a read-only file from being written, replaced or deleted', () => {
    const dos = startDos({ files: { A: 'a' } });
    must(dos, { ax: 0x4301, cx: 0x01, dx: 'A' });
    expect([0x3d01, 0x3c00, 0x4100].map((ax) => dos.int21({ ax, dx: 'A' }).error)).to.eql([5, 5, 5]);
    expect(must(dos, { ax: 0x4300, dx: 'A' }).cx).to.equal(0x01);
  });

  it('set the archive attribute when a file is written', () => {
    const dos = startDos({ files: { A: 'a' } });
    must(dos, { ax: 0x4301, cx: 0, dx: 'A' });
    write(dos, open(dos, 'A'), 'b');
    expect(must(dos, { ax: 0x4300, dx: 'A' }).cx).to.equal(0x20);
  });
});

describe('drives and directories', () => {
  it('can be made, entered, named and removed', () => {
    const dos = startDos();
    for (const [ah, dx] of [
      [0x39, 'one'],
      [0x39, 'one\\two'],
      [0x3b, 'one\\two'],
    ])
      must(dos, { ah, dx });
    expect(dos.string(must(dos, { ah: 0x47, si: dos.buffer(64) }).si)).to.equal('ONE\\TWO');
    must(dos, { ah: 0x3b, dx: '..' });
    must(dos, { ah: 0x3a, dx: 'TWO' });
    expect(dos.int21({ ah: 0x3b, dx: 'TWO' }).error).to.equal(3);
  });

  it('refuse to remove a directory that is current or has files, or to make one twice', () => {
    const dos = startDos({ files: { 'full/a': '', 'here/a': '' }, cwd: 'C:\\HERE' });
    const calls = [
      [0x3a, '\\HERE'],
      [0x3a, '\\FULL'],
      [0x39, '\\FULL'],
      [0x39, 'X\\Y'],
    ];
    expect(calls.map(([ah, dx]) => dos.int21({ ah, dx }).error)).to.eql([16, 5, 5, 3]);
  });

  it('select only a drive that exists', () => {
    const dos = startDos();
    const select = (dl) => dos.run('int 21h | mov ah,19h | int 21h', { ah: 0x0e, dl }).al;
    expect([select(0), select(24)]).to.eql([2, 24]);
  });

  it('report free space in figures that are safe in signed 16-bit arithmetic', () => {
    const dos = startDos();
    const { ax, bx, cx, dx } = dos.int21({ ah: 0x36 });
    for (const figure of [ax * cx, bx, dx]) expect(figure).to.be.within(1, 0x7fff);
    expect(dos.int21({ ah: 0x36, dl: 1 }).ax).to.equal(0xffff);
  });

  it('describe a drive alike through 36h, 1Ch and 32h', () => {
    const dos = startDos();
    const { ax, cx, dx } = dos.int21({ ah: 0x36, dl: 3 });
    expect(dos.int21({ ah: 0x1c, dl: 3 })).to.include({ al: ax, cx, dx });
    const { ds, bx } = dos.int21({ ah: 0x32, dl: 3 });
    expect([dos.byte(bx, ds), dos.word(bx + 2, ds), dos.word(bx + 13, ds)]).to.eql([2, cx, dx + 1]);
    expect(dos.int21({ ah: 0x32, dl: 1 }).al).to.equal(0xff);
  });
});
