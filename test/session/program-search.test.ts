import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect } from 'chai';
import { LoadError, run } from '../../index.ts';
import { assemble } from '../support/asm.ts';
import { folderWith } from '../support/command.ts';
import { failureOf, inMemory } from './support.ts';

const exitingWith = (code) => assemble(`mov ax,4C00h+${code} | int 21h`);

describe('a file that is no DOS program', () => {
  for (const [name, contents, kind] of [
    ['A.EXE', 'Read me first.\n', 'a text file'],
    ['A.TXT', Buffer.from('Stra\xe1e\r\nund Platz\r\n\x1a', 'latin1'), 'a text file'],
    ['A.EXE', Buffer.from('\ufeffnotes', 'utf16le'), 'a text file'],
    ['A.EXE', `PK\x03\x04${'\0'.repeat(100_000)}`, 'a zip archive'],
    ['A.EXE', gzipSync('MZ'), 'a gzip archive'],
    ['A.EXE', '\x7fELF\x02\x01\x01\0', 'an ELF program'],
    ['A', '#!/bin/sh\necho\n', 'a Unix script'],
    ['A.COM', 'version https://git-lfs.github.com/spec/v1\noid sha256:0\nsize 1\n', 'a Git LFS pointer'],
    ['A.COM', '\n\n<!DOCTYPE html>\n<html>', 'an HTML page'],
  ]) {
    it(`is refused when ${name} is ${kind}`, async () => {
      const error = await failureOf(run(name, inMemory({}, { [name]: contents })), LoadError);
      expect(error.message).to.match(new RegExp(`^${name}: it is ${kind}.*not a DOS program; \\w`));
    });
  }

  it('is not a .COM file that is all text, nor one that is called .EXE', async () => {
    // It turns its last letter into RET.
    const text = assemble(`push 2121h | pop ax | xor ax,2021h | push ax | pop si | pop ax | push ax | sub al,5Dh
      xor [si+last-100h],al | jnz last | times 32 db 32 | last: db 60h`);
    const results = [
      run('TEXT.COM', inMemory({}, { 'TEXT.COM': text })),
      run('A.EXE', inMemory({}, { 'A.EXE': exitingWith(3) })),
    ];
    expect(Buffer.from(text).toString('latin1')).to.match(/^[ -~]+$/);
    expect((await Promise.all(results)).map(({ exitCode }) => exitCode)).to.eql([0, 3]);
  });
});

describe('a name with no extension', () => {
  it('finds a DOS program before a host file of that very name, and that file if there is no other', async () => {
    const folder = folderWith({
      x: '\x7fELF',
      'X.Exe': exitingWith(1),
      y: exitingWith(2),
      z: '\x7fELF',
      'bin/z.com': exitingWith(3),
    });
    const options = { mounts: { C: folder }, env: { PATH: 'C:\\BIN' } };
    const names = ['x', join(folder, 'x'), 'y', join(folder, 'y'), 'z'];
    const results = await Promise.all(names.map((name) => run(name, options)));
    expect(results.map(({ exitCode }) => exitCode)).to.eql([1, 1, 2, 2, 3]);
  });
});
