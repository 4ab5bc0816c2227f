import { expect } from 'chai';
import { startDos } from '../../support/dos.ts';
import { contents, create, find, findLong, must, read, write } from '../../support/dos-calls.ts';

describe('short aliases', () => {
  it('are given to names that DOS cannot hold', () => {
    const names = {
      'A long name.text': 'ALONGN~1.TEX',
      'a.b.c': 'AB~1.C',
      'x+y': 'X_Y~1',
      '.profile': 'PROFIL~1',
      'con.txt': 'CON~1.TXT',
    };
    const dos = startDos({ files: Object.fromEntries(Object.keys(names).map((name) => [name, name])) });
    for (const [name, alias] of Object.entries(names)) expect(contents(dos, alias)).to.equal(name);
  });

  it('stay as they are while neighbours come and go', () => {
    const dos = startDos({ files: { 'document b': 'b', 'document c': 'c' } });
    must(dos, { ah: 0x41, dx: 'DOCUME~1' });
    dos.drive.writeFile('document a', 'a');
    dos.drive.writeFile('document aa', 'aa');
    expect(['DOCUME~1', 'DOCUME~2', 'DOCUME~3'].map((alias) => contents(dos, alias))).to.eql(['a', 'c', 'aa']);
  });

  it('give way to a file that really has the name', () => {
    const dos = startDos({ files: { 'document one': 'long', 'docume~1': 'real' } });
    expect([contents(dos, 'DOCUME~1'), contents(dos, 'DOCUME~2')]).to.eql(['real', 'long']);
  });

  it('use letters that the code page has, and _ for others', () => {
    const dos = startDos({ files: { 'café.txt': '', '日本.txt': '' } });
    expect(find(dos, '*.*')).to.eql(['CAF\x90.TXT', '__~1.TXT']);
    expect(findLong(dos, '*')).to.eql(['caf\x82.txt', '__~1.TXT']);
  });

  it('match a name whose accent the host keeps as a separate character', () => {
    expect(contents(startDos({ files: { 'cafe\u0301': 'found' } }), 'caf\x82')).to.equal('found');
  });

  it('follow the code page when a file is made', () => {
    const dos = startDos({ codepage: 866 });
    create(dos, '\x84\x80.TXT');
    expect(dos.drive.files()).to.eql(['да.txt']);
  });
});

describe('long file names', () => {
  const files = { 'My Files/First draft.text': 'draft', 'My Files/notes': '' };

  it('are announced by 71A0h, and an unknown call gives 7100h', () => {
    const dos = startDos();
    expect(must(dos, { ax: 0x71a0, dx: 'C:\\', di: dos.buffer(32), cx: 32 })).to.include({
      bx: 0x4006,
      cx: 255,
      dx: 260,
    });
    expect(dos.int21({ ax: 0x71ff }).error).to.equal(0x7100);
  });

  it('keep their case when made, and are opened in any', () => {
    const dos = startDos();
    must(dos, { ax: 0x7139, dx: 'New Folder' });
    write(dos, must(dos, { ax: 0x716c, bx: 2, dx: 0x10, si: 'new folder\\Read Me.First' }).ax, 'hi');
    expect(read(dos, must(dos, { ax: 0x716c, dx: 1, si: 'NEW FOLDER\\read me.first' }).ax)).to.equal('hi');
    expect(dos.drive.files()).to.eql(['New Folder/Read Me.First']);
  });

  it('are matched as Windows matches them', () => {
    const dos = startDos({ files, cwd: 'C:\\MYFILE~1' });
    const both = ['First draft.text', 'notes'];
    expect(['*', '*.*', '*d*T', '*.'].map((pattern) => findLong(dos, pattern))).to.eql([
      both,
      both,
      [both[0]],
      ['notes'],
    ]);
  });

  it('are found with their size and alias, by a handle that 71A1h closes', () => {
    const dos = startDos({ files });
    const { ax: bx, di } = must(dos, { ax: 0x714e, dx: 'my files\\f*', di: dos.buffer(318) });
    expect([dos.dword(di + 0x20), dos.string(di + 0x130)]).to.eql([5, 'FIRSTD~1.TEX']);
    expect([0x714f, 0x71a1, 0x714f].map((ax) => dos.int21({ ax, bx, di }).error)).to.eql([18, undefined, 6]);
  });

  it('are turned into short paths and back by 7160h', () => {
    const dos = startDos({ files });
    const convert = (cl, si) => dos.string(must(dos, { ax: 0x7160, cl, si, di: dos.buffer(261) }).di);
    expect(convert(1, 'my files\\first draft.text')).to.equal('C:\\MYFILE~1\\FIRSTD~1.TEX');
    expect(convert(2, 'MYFILE~1\\FIRSTD~1.TEX')).to.equal('C:\\My Files\\First draft.text');
  });

  it('name the current directory, which older calls see by its alias', () => {
    const dos = startDos({ files });
    must(dos, { ax: 0x713b, dx: 'my files' });
    expect([0x7147, 0x4700].map((ax) => dos.string(must(dos, { ax, si: dos.buffer(261) }).si))).to.eql([
      'My Files',
      'MYFILE~1',
    ]);
  });

  it('can be renamed to another case, and deleted by pattern', () => {
    const dos = startDos({ files, cwd: 'C:\\MYFILE~1' });
    must(dos, { ax: 0x7156, dx: 'notes', di: 'NOTES' });
    must(dos, { ax: 0x7141, si: 1, dx: '*.text' });
    expect(dos.drive.files()).to.eql(['My Files/NOTES']);
  });

  it('have times that convert to and from Windows times', () => {
    const dos = startDos();
    const { di } = must(dos, { ax: 0x71a7, bl: 1, dx: 0x21, di: dos.buffer(8) });
    expect([dos.dword(di + 4), dos.dword(di)]).to.eql([0x01a8e79f, 0xe1d58000]);
    expect(must(dos, { ax: 0x71a7, si: di })).to.include({ cx: 0, dx: 0x21 });
  });
});
