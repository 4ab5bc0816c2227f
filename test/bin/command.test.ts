import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { assemble } from '../support/asm.js';
import { dosrun, folderWith, PROGRAMS, startDosrun } from '../support/command.js';

const UPPER = join(PROGRAMS, 'upper.com');
const withProgram = (source) => folderWith({ 't.com': assemble(source) });
const BUSY = 'spin: inc eax | jmp spin';
/** Creates OUT, writes five bytes, leaves it open, and prints a dot. */
const WRITE_FILE = `jmp go | file: db 4Fh,55h,54h,0 | go: mov ah,3Ch | xor cx,cx | mov dx,file | int 21h
  mov bx,ax | mov ah,40h | mov cx,5 | int 21h | mov al,2Eh | int 29h`;
const FLOOD = 'more: mov ah,40h | mov bx,1 | mov cx,4000h | int 21h | jmp more';

describe('the command', () => {
  it('passes arguments after the program to it, and exits with its code', () => {
    const cwd = withProgram(
      'mov ah,40h | mov bx,1 | mov cl,[80h] | mov ch,0 | mov dx,81h | int 21h | mov ax,4C2Ah | int 21h',
    );
    expect(dosrun(['t', '--help', '/x'], { cwd })).to.include({ status: 42, stdout: ' --help /x', stderr: '' });
  });

  it('passes exact bytes through pipes, and UTF-8 with LF under --text', () => {
    const input = Buffer.from([0x61, 0, 0x1a, 0xff, 13, 10, 0x1b]);
    expect([...dosrun([UPPER], { input }).bytes]).to.eql([0x41, ...input.subarray(1)]);
    expect(dosrun(['--text', UPPER], { input: 'café ╬\nb\n' }).stdout).to.equal('CAFé ╬\nB\n');
  });

  it('writes no escape sequences into a pipe for a full-screen program', () => {
    expect(dosrun(['--keys', ' ', join(PROGRAMS, 'chart.com')])).to.include({ status: 0, stdout: '' });
  });

  it('has help that fits one screen, and a version', () => {
    const lines = dosrun(['--help']).stdout.trimEnd().split('\n');
    expect(lines.length).to.be.at.most(24);
    expect(Math.max(...lines.map((line) => line.length))).to.be.at.most(80);
    expect(dosrun(['--version']).stdout).to.match(/^\d+\.\d+\.\d+\n$/);
  });

  for (const [options, expected] of [
    [['--cpu', '8088'], '8088 8087'],
    [['--cpu', '8086'], '8086 8087'],
    [['--cpu', '186', '--fpu', 'none'], '186 none'],
    [['--cpu', '286'], '286 287'],
    [['--fpu', '287'], '386 287'],
    [[], '386 387'],
  ]) {
    it(`is a ${expected} to detection code with [${options.join(' ')}]`, () => {
      expect(dosrun([...options, join(PROGRAMS, 'cputype.com')]).stdout.trim()).to.equal(expected);
    });
  }

  const files = {
    'short.exe': 'MZ\x10',
    'big.com': new Uint8Array(70_000),
    'busy.com': assemble(BUSY),
    'key.com': assemble('mov ah,8 | int 21h | ret'),
  };
  for (const [what, args, status, message] of [
    ['a missing program', ['none.exe'], 127, /none\.exe/i],
    ['a truncated program', ['short.exe'], 126, /short\.exe/i],
    ['an oversized program', ['big.com'], 126, /big\.com/i],
    ['a misspelt option', ['--timout', '1', 'key.com'], 125, /did you mean --timeout/],
    ['a bad value', ['--cpu', '586', 'key.com'], 125, /--cpu.*386/],
    ['a missing folder', ['--mount', 'D=none', 'key.com'], 125, /none/],
    ['a long command tail', ['key.com', 'x'.repeat(126)], 125, /126/],
    ['a key that can never come', ['key.com'], 125, /KEY\.COM.*key/],
    ['a timeout', ['--timeout', '0.3', 'busy.com'], 124, /BUSY\.COM/],
  ]) {
    it(`reports ${what} in one line, with status ${status}`, () => {
      const result = dosrun(args, { cwd: folderWith(files) });
      expect(result.stderr)
        .to.match(/^dosrun: .*\n$/)
        .and.match(message);
      expect(result.status).to.equal(status);
    });
  }

  for (const [ending, rest, options, status] of [
    ['a timeout', BUSY, ['--timeout', '1'], 124],
    ['a crash', 'cli | hlt', [], 125],
    ['SIGINT', BUSY, [], null],
    ['SIGTERM', BUSY, [], 143],
  ]) {
    it(`leaves what was written on disk after ${ending}`, async () => {
      const cwd = withProgram(`${WRITE_FILE} | ${rest}`);
      const child = startDosrun([...options, 't.com'], cwd);
      if (ending.startsWith('SIG')) child.stdout.once('data', () => child.kill(ending));
      expect(await once(child, 'exit')).to.eql([status, status === null ? ending : null]);
      expect(readFileSync(join(cwd, 'out'))).to.have.length(5);
    });
  }

  it('ends quietly when its reader goes away', async () => {
    const child = startDosrun(['t.com'], withProgram(FLOOD));
    child.stdout.once('data', () => child.stdout.destroy());
    const [[status], errors] = await Promise.all([once(child, 'exit'), child.stderr.toArray()]);
    expect([status, errors]).to.eql([141, []]);
  });

  it('holds the guest while nobody reads its output, and still times out', async () => {
    const cwd = withProgram(`mov bp,2000 | ${FLOOD.replace('jmp more', 'dec bp | jnz more | ret')}`);
    const child = startDosrun(['--timeout', '1', 't.com'], cwd);
    child.stdout.pause();
    expect(await once(child, 'exit')).to.eql([124, null]);
    child.stdout.destroy();
  });
});
