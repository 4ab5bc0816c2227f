import { expect } from 'chai';
import { MemoryDrive } from '../../../index.ts';
import { folderWith } from '../../support/command.ts';
import { batch, program } from './support.ts';

const FILES = { 'A.TXT': 'one\r\n', 'B.TXT': 'three\r\n', 'C.DAT': 'x\x1ay', 'SUB/D.TXT': 'deep\r\n' };
const copied = (count) => `        ${count} file(s) copied`;
/** Gives A.TXT some attributes. */
const marker = (attributes) =>
  program(`mov ax,4301h | mov cx,${attributes} | mov dx,name | int 21h | ret | name: db "A.TXT",0`);

describe("the shell's commands on files", () => {
  describe('CD, MD and RD', () => {
    it('make, enter, show and remove directories under both their names', async () => {
      const { out, errors } = await batch(`md a\nmkdir a\\b\ncd a\\b\ncd\ncd..\nchdir\nrd b\ncd\\\ncd\nrmdir a
        if not exist a\\nul echo gone`);
      expect([out, errors]).to.eql([['C:\\A\\B', 'C:\\A', 'C:\\', 'gone'], []]);
    });

    it('keep a current directory for each drive', async () => {
      const { out } = await batch('t:\ncd c:\\sub\ncd\ncd c:\nc:\ntype d.txt', FILES);
      expect(out).to.eql(['T:\\', 'C:\\SUB', 'deep']);
    });

    it('take long names in quotes', async () => {
      const { out } = await batch('md "My Letters"\ncd "my letters"\ncd');
      expect(out).to.eql(['C:\\MYLETT~1']);
    });
  });

  describe('COPY', () => {
    it('copies every byte of a file, Ctrl-Z included', async () => {
      const { out, file } = await batch('copy c.dat e.dat', FILES);
      expect([out, file('E.DAT')]).to.eql([[copied(1)], 'x\x1ay']);
    });

    it('copies a file larger than its buffer', async () => {
      const big = Array.from({ length: 20_000 }, (_, i) => i).join();
      expect((await batch('copy big big2', { BIG: big })).file('BIG2')).to.equal(big);
    });

    it('keeps the time of the original', async () => {
      const { out } = await batch('date 1-2-95\necho x>old\ndate 3-4-96\ncopy old new>nul\ndir new');
      expect(out[3]).to.match(/^NEW +3 01-02-95/);
    });

    it('copies wildcards to a directory, naming each file', async () => {
      const { out, file } = await batch('copy *.txt sub', FILES);
      expect([out, file('SUB/B.TXT')]).to.eql([['A.TXT', 'B.TXT', copied(2)], 'three\r\n']);
    });

    it('renames by a pattern, and copies to the current directory by default', async () => {
      const { file } = await batch('copy *.txt *.bak\ncopy sub', FILES);
      expect(['A.BAK', 'B.BAK', 'D.TXT'].map(file)).to.eql(['one\r\n', 'three\r\n', 'deep\r\n']);
    });

    for (const [behaviour, line, name, content] of [
      ['joins with + as text, ending in Ctrl-Z', 'copy c.dat+a.txt o', 'O', 'xone\r\n\x1a'],
      ['joins every byte with /B', 'copy /b c.dat + a.txt o', 'O', 'x\x1ayone\r\n'],
      ['applies /A and /B to the name before them', 'copy c.dat/a+c.dat/b o', 'O', 'xx\x1ay'],
      ['joins wildcards that go to one file', 'copy /b *.txt o', 'O', 'one\r\nthree\r\n'],
      ['appends to the first file if there is no destination', 'copy a.txt+b.txt', 'A.TXT', 'one\r\nthree\r\n\x1a'],
      ['appends in place of a closing Ctrl-Z', 'copy c.dat+a.txt', 'C.DAT', 'xone\r\n\x1a'],
      ['leaves a file whole when it is only touched', 'copy /b c.dat+,,', 'C.DAT', 'x\x1ay'],
      ['leaves no empty copy', 'type nul>e\ncopy e a.txt', 'A.TXT', undefined],
      ['joins without the files that are missing', 'copy /b none+a.txt+lost+b.txt o', 'O', 'one\r\nthree\r\n'],
      ['joins even one match of a wildcard', 'copy *.dat o', 'O', 'x\x1a'],
      ['joins namesakes', 'echo 2>a.dat\ncopy /b *.txt+*.dat *.all', 'A.ALL', 'one\r\n2\r\n'],
      ['keeps a long name', 'copy a.txt "long name.text"\ncopy longna~1.tex sub', 'SUB/long name.text', 'one\r\n'],
    ]) {
      it(behaviour, async () => {
        const { file, errors } = await batch(line, FILES);
        expect([file(name), errors]).to.eql([content, []]);
      });
    }

    it('reads the keyboard up to Ctrl-Z, and writes to the screen', async () => {
      const { file, screen } = await batch('copy con o\ncls\ncopy a.txt con', FILES, { keys: 'hi{Enter}{F6}{Enter}' });
      expect([file('O'), screen.text().split('\n')[0]]).to.eql(['hi\r\n', 'one']);
    });
  });

  describe('DEL and REN', () => {
    it('delete by name and by wildcard', async () => {
      const { drive } = await batch('del *.txt\nerase sub\\d.txt', FILES);
      expect(drive.files()).to.eql(['C.DAT']);
    });

    it('ask before emptying a directory', async () => {
      const { drive, out } = await batch('echo n|del sub\necho y|del *.*', FILES);
      expect(out[0]).to.equal('All files in directory will be deleted!');
      expect(drive.files()).to.eql(['SUB/D.TXT']);
    });

    it('ask about each file with /P', async () => {
      const { file } = await batch('del *.txt /p', FILES, { stdin: 'n\ny\n' });
      expect(['A.TXT', 'B.TXT'].map(file)).to.eql(['one\r\n', undefined]);
    });

    it('spare a read-only file, and still delete the others', async () => {
      const { file, errors } = await batch('protect\ndel *.txt\ndel a.txt', { ...FILES, 'PROTECT.COM': marker(1) });
      expect([file('A.TXT'), file('B.TXT'), errors]).to.eql(['one\r\n', undefined, ['Access denied']]);
    });

    it('rename within a directory, by name and by pattern', async () => {
      const { file } = await batch('ren *.txt ?2.old\nrename sub\\d.txt e.txt', FILES);
      expect(['A2.OLD', 'B2.OLD', 'SUB/E.TXT', 'A.TXT'].map(file)).to.eql([
        'one\r\n',
        'three\r\n',
        'deep\r\n',
        undefined,
      ]);
    });
  });

  describe('DIR', () => {
    it('lists names, sizes, times and totals in the columns of MS-DOS 5', async () => {
      const { out } = await batch('md d\necho abc>f.txt\ndir');
      expect(out.slice(2, 6)).to.eql([
        ' Directory of C:\\',
        'D            <DIR>     06-11-91   9:00a',
        'F        TXT         5 06-11-91   9:00a',
        '        2 file(s)          5 bytes',
      ]);
      expect(out[6]).to.match(/^ +\d+ bytes free$/);
    });

    for (const [line, names] of [
      ['dir /b', 'A.TXT B.TXT C.DAT SUB'],
      ['dir/b/l .txt', 'a.txt b.txt'],
      ['dir /b c', 'C.DAT'],
      ['dir /b *.', 'SUB'],
      ['dir /b sub', 'D.TXT'],
      ['dir /b /s *.txt', 'C:\\A.TXT C:\\B.TXT C:\\SUB\\D.TXT'],
      ['dir /b /ad', 'SUB'],
      ['dir /b /a:-d /o-s', 'B.TXT A.TXT C.DAT'],
      ['dir /b /o', 'SUB A.TXT B.TXT C.DAT'],
      ['dir /b /oe-n', 'SUB C.DAT B.TXT A.TXT'],
      ['set dircmd=/b/l\ndir /-l *.dat', 'C.DAT'],
    ]) {
      it(`answers ${JSON.stringify(line)} with ${names}`, async () => {
        expect((await batch(line, FILES)).out.join(' ')).to.equal(names);
      });
    }

    it('puts names side by side with /W', async () => {
      expect((await batch('dir /w', FILES)).out[3]).to.equal('A.TXT           B.TXT           C.DAT           [SUB]');
    });

    it('shows hidden files only with /A', async () => {
      const { out } = await batch('hide\ndir /b *.txt\ndir /b /ah', { ...FILES, 'HIDE.COM': marker(2) });
      expect(out).to.eql(['B.TXT', 'A.TXT']);
    });

    it('shows a long name after its alias', async () => {
      const { out } = await batch('dir', { 'Read me first.text': '' });
      expect(out[3]).to.match(/^README~1 TEX .* Read me first\.text$/);
    });

    it('waits after each screenful with /P', async () => {
      const files = Object.fromEntries(Array.from({ length: 60 }, (_, i) => [`F${i}`, '']));
      const { out } = await batch('dir /b /p', files, { keys: 'xx' });
      expect(out.filter((line) => line.startsWith('Press any key'))).to.have.length(2);
    });
  });

  it('shows a file up to Ctrl-Z with TYPE', async () => {
    expect((await batch('type a.txt\ntype c.dat', FILES)).stdout).to.equal('one\r\nx');
  });

  it('adds a file to itself only once with TYPE', async () => {
    expect((await batch('type a.txt>>a.txt', FILES)).file('A.TXT')).to.equal('one\r\none\r\n');
  });

  it('shows a full path with TRUENAME', async () => {
    expect((await batch('truename sub\\..\\x.y', FILES)).out).to.eql(['C:\\X.Y']);
  });

  it('describes a drive with VOL', async () => {
    const { stdout } = await batch('vol t:');
    expect(stdout).to.match(/Volume in drive T has no label\r\n Volume Serial Number is [\dA-F]{4}-[\dA-F]{4}/);
  });

  for (const [line, message] of [
    ['cd nowhere', 'Invalid directory'],
    ['md sub', 'Directory already exists'],
    ['md a.txt', 'Unable to create directory'],
    ['rd sub', 'Invalid path, not directory,\nor directory not empty'],
    ['q:', 'Invalid drive specification'],
    ['rd .', 'Attempt to remove current directory - .'],
    ['ren none\\a b', 'Path not found'],
    ['copy', 'Required parameter missing'],
    ['copy none a.txt', 'File not found - NONE'],
    ['copy a.txt none\\', 'Invalid directory'],
    ['copy a.txt+', 'File cannot be copied onto itself'],
    ['copy /b nul o', 'Cannot do binary reads from a device'],
    ['copy a.txt a.txt', 'File cannot be copied onto itself'],
    ['copy a.txt+b.txt b.txt', 'File cannot be copied onto itself'],
    ['copy a.txt b.txt c.dat', 'Too many parameters'],
    ['del none', 'File not found'],
    ['del a.txt b.txt', 'Too many parameters - b.txt'],
    ['ren a.txt b.txt', 'Duplicate file name or file not found'],
    ['ren a.txt sub\\a.txt', 'Invalid filename or file not found'],
    ['ren a.txt .x', 'Duplicate file name or file not found'],
    ['ren a.txt c:e.txt', 'Invalid parameter'],
    ['dir /b none', 'File not found'],
    ['dir /x', 'Invalid switch - /x'],
    ['type none', 'File not found - NONE'],
    ['type *.txt', 'Invalid filename or file not found'],
    ['cd q:\\', 'Invalid drive specification'],
    ['echo x >', 'File creation error'],
  ]) {
    it(`refuses "${line}" on standard error, and changes nothing`, async () => {
      const { errors, exitCode, drive, file } = await batch(line, FILES);
      expect([errors.join('\n'), exitCode]).to.eql([message, 1]);
      expect(Object.fromEntries(drive.files().map((name) => [name, file(name)]))).to.eql(FILES);
    });
  }

  it('cannot change a read-only drive', async () => {
    const { errors, out } = await batch(
      'del a.txt\ncopy a.txt b\necho x>a.txt\nmd d\ndir /b\ntype a.txt',
      {},
      {
        mounts: { C: `${folderWith({ 'a.txt': 'kept' })}:ro` },
      },
    );
    expect([errors.length, out]).to.eql([4, [copied(0), 'A.TXT', 'kept']]);
  });

  it('leaves no part of a copy that fills the drive', async () => {
    const C = new MemoryDrive({ BIG: 'x'.repeat(60_000) }, { capacity: 100_000 });
    const { errors, exitCode } = await batch('copy big big2', {}, { mounts: { C } });
    expect([errors, exitCode, C.files()]).to.eql([['Insufficient disk space'], 1, ['BIG']]);
  });
});
