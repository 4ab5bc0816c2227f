import fs from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { convertDrives } from '../../../session/conversion.ts';
import { folderWith } from '../../support/command.ts';
import { latin1, startDos } from '../../support/dos.ts';
import { close, contents, create, must, newDta, open, read, seek, write } from '../../support/dos-calls.ts';
import { fingerprint } from '../../support/host.ts';

function start(files, patterns = ['*.c', '*.H']) {
  const folder = folderWith(files);
  const dos = startDos({ mounts: { C: folder } });
  convertDrives(dos.kernel, patterns);
  const save = (name, text) => {
    const handle = create(dos, name);
    write(dos, handle, text);
    close(dos, handle);
  };
  const sizeOf = (name) => {
    const dta = newDta(dos);
    must(dos, { ah: 0x4e, dx: name });
    return latin1(dos.text(dta + 26, 4)).readUInt32LE();
  };
  const rename = (dx, di) => must(dos, { ah: 0x56, dx, di });
  return { dos, folder, save, sizeOf, rename, stored: (name) => fs.readFileSync(join(folder, name), 'utf8') };
}

describe('a file that --convert matches', () => {
  for (const [form, stored] of Object.entries({
    'UTF-8 with LF': 'café\nb\n',
    'a byte-order mark and mixed line ends': '\ufeffcafé\r\nb\n',
    'combining accents': 'cafe\u0301\nb\n',
    'UTF-16': Buffer.from('\ufeffcafé\nb\n', 'utf16le'),
    'the code page already': latin1('caf\x82\nb\n'),
  })) {
    it(`is seen in the code page with CR LF, sizes included, when it has ${form}`, () => {
      const { dos, sizeOf } = start({ 'a.h': stored });
      expect([sizeOf('A.H'), seek(dos, open(dos, 'A.H', 0), 0, 2), contents(dos, 'A.H')]).to.eql([
        9,
        9,
        'caf\x82\r\nb\r\n',
      ]);
    });
  }

  it('is the only kind that is converted, and only if it is text', () => {
    const { dos, save, stored } = start({ 'a.txt': 'a\n', 'data.c': latin1('\xff\0\n') });
    save('NEW.C', '\0\r\n\x1a');
    expect([contents(dos, 'A.TXT'), contents(dos, 'DATA.C'), stored('new.c')]).to.eql([
      'a\n',
      '\xff\0\n',
      '\0\r\n\x1a',
    ]);
  });

  it('may be picked by the end of its path', () => {
    const { dos } = start({ 'src/a': 'a\n', a: 'a\n' }, ['src/*']);
    expect([contents(dos, 'SRC\\A'), contents(dos, 'A')]).to.eql(['a\r\n', 'a\n']);
  });

  it('is untouched by being read, even through a handle that could write', () => {
    const { dos, folder } = start({ 'a.c': '\ufeff€\r\n' });
    const [before, handle] = [fingerprint(folder), open(dos, 'A.C')];
    read(dos, handle);
    close(dos, handle);
    expect(fingerprint(folder)).to.eql(before);
  });

  it('is stored as UTF-8 with LF and no Ctrl-Z, whatever the writes were', () => {
    const { dos, stored, sizeOf } = start({ 'a.c': 'é1\né2\n' });
    const handle = open(dos, 'A.C');
    seek(dos, handle, 5);
    for (const text of ['\xe1\r', '\n3\r\n\x1a']) write(dos, handle, text);
    expect(sizeOf('A.C')).to.equal(12);
    close(dos, handle);
    expect(stored('a.c')).to.equal('é1\néß\n3\n');
  });

  it('is stored on a commit, and when the machine stops with it open', () => {
    const { dos, stored } = start({});
    const bx = create(dos, 'A.C');
    write(dos, bx, '1\r\n');
    must(dos, { ah: 0x68, bx });
    expect(stored('a.c')).to.equal('1\n');
    write(dos, bx, '2\r\n');
    dos.kernel.files.shutDown();
    expect(stored('a.c')).to.equal('1\n2\n');
  });

  it('is not silently taken to be in the code page, when that changes the file', () => {
    const { dos, save, stored } = start({ 'a.c': latin1('\x82\n') });
    const text = contents(dos, 'A.C');
    expect(dos.stderr).to.equal('');
    save('A.C', text);
    expect([stored('a.c'), dos.stderr]).to.eql([
      'é\n',
      'dosrun: a.c was not UTF-8, and was converted from code page 437\r\n',
    ]);
  });

  it('keeps a time that the program has set', () => {
    const { dos, folder } = start({});
    const bx = create(dos, 'A.C');
    write(dos, bx, 'a');
    must(dos, { ax: 0x5701, bx, cx: 0, dx: 0x0221 });
    close(dos, bx);
    expect(fs.statSync(join(folder, 'a.c')).mtime.getFullYear()).to.equal(1981);
  });

  it("follows an editor's way of saving, by a draft and a backup", () => {
    const { dos, save, rename, stored } = start({ 'a.c': 'old é\n', 'notes.txt': 'é\n' });
    save('A.$$$', 'new \x82\r\n');
    rename('A.C', 'A.BAK');
    rename('A.$$$', 'A.C');
    rename('NOTES.TXT', 'NOTES.C');
    expect(['a.c', 'a.bak', 'notes.c'].map(stored)).to.eql(['new é\n', 'old é\n', 'é\n']);
    expect(contents(dos, 'A.BAK')).to.equal('old \x82\r\n');
  });

  describe('with text that the code page cannot spell', () => {
    const files = { 'a.c': 'one\n/* 日本 */\n/* 中国 */\n' };

    it('gives one warning, which says where', () => {
      const { dos } = start(files);
      expect([contents(dos, 'A.C'), contents(dos, 'A.C')][1]).to.equal('one\r\n/* ?? */\r\n/* ?? */\r\n');
      expect(dos.stderr).to.match(/^dosrun: a\.c:2: U\+65E5 is not in code page 437.*\r\n$/);
    });

    it('gets that text back in the lines that are saved unchanged', () => {
      const { dos, folder, save, stored } = start(files);
      save('A.C', contents(dos, 'A.C').replace('one', 'two\r\nthree'));
      expect([stored('a.c'), fs.readdirSync(folder)]).to.eql(['two\nthree\n/* 日本 */\n/* 中国 */\n', ['a.c']]);
    });

    it('is kept beside the new file if such a line has changed', () => {
      const { dos, save, stored } = start({ ...files, 'a.c.orig': 'older' });
      save('A.C', contents(dos, 'A.C').replaceAll('/*', '//'));
      expect([stored('a.c.orig'), stored('a.c.orig2')]).to.eql(['older', files['a.c']]);
      expect(dos.stderr).to.include('the old file is a.c.orig2');
    });

    it('is replaced without ado by a program that never reads it', () => {
      const { dos, folder, save } = start(files);
      save('A.C', 'new');
      expect([dos.stderr, fs.readdirSync(folder)]).to.eql(['', ['a.c']]);
    });
  });
});
