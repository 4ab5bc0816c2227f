import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { SIGNATURES } from '../../../session/trace/signatures.ts';
import { folderWith } from '../../support/command.ts';
import { EXIT, say } from '../../support/samples.ts';
import { runSource } from '../support.ts';

async function traced(trace, source, options = {}) {
  const data = 'known: db "A.TXT", 0 | unknown: db "C:\\FOO.TXT", 0 | text: db 27, "[2J", 13, 10, "$"';
  const { stderr } = await runSource(`${source} | ${EXIT} | ${data}`, { trace, ...options }, { 'A.TXT': 'abc' });
  return stderr.trimEnd().split('\n');
}

describe('the trace', () => {
  it("gives each DOS call's name, arguments and result", async () => {
    const lines = await traced(
      'dos',
      `mov ax, 3D00h | mov dx, unknown | int 21h | mov ax, 3D42h | mov dx, known | int 21h | mov bx, ax
      mov ah, 3Fh | mov cx, 100 | mov dx, 1000h | int 21h | mov ax, 4202h | mov cx, -1 | mov dx, -2 | int 21h`,
    );
    expect(lines).to.deep.equal([
      '21/4B exec("C:\\TEST.COM", "") = ok',
      '21/3D open("C:\\FOO.TXT", read) = error 2, file not found',
      '21/3D open("A.TXT", read-write|deny-none) = 5',
      '21/3F read(5, 100) = 3 "abc"',
      '21/42 seek(5, -2, end) = 1',
      '21/4C exit(0) = ok',
    ]);
  });

  it('reports an error each time that it happens', async () => {
    const lines = await traced('dos', 'mov bx, 19 | mov ah, 3Eh | int 21h | mov ah, 3Eh | int 21h');
    expect(lines.slice(1, 3)).to.deep.equal(Array(2).fill('21/3E close(19) = error 6, invalid handle'));
  });

  it('marks the calls that are not implemented', async () => {
    const lines = await traced('dos,bios', 'mov ah, 0EEh | int 21h | mov ah, 0EEh | int 10h', { video: 'vga' });
    expect(lines.filter((line) => line.endsWith('= not implemented')).map((line) => line.slice(0, 5))).to.deep.equal([
      '21/EE',
      '10/EE',
    ]);
  });

  it('escapes control characters', async () => {
    expect(await traced('dos', say('text'))).to.include('21/09 write_string("\\x1B[2J\\r\\n") = ok');
  });

  it('gives BIOS calls, and the result of one that had to wait', async () => {
    expect(
      await traced('bios', 'mov ah, 2 | mov bh, 0 | mov dx, 304h | int 10h | mov ah, 0 | int 16h', { keys: 'a' }),
    ).to.include.members(['10/02 set_cursor(page 0, row 3, column 4) = ok', '16/00 read_key() = 1E61']);
  });

  it('gives port accesses', async () => {
    expect((await traced('ports', 'mov al, 0FCh | out 21h, al | in al, 21h')).slice(-2)).to.deep.equal([
      'out 0021 < FC',
      'in  0021 = FC',
    ]);
  });

  it('gives every instruction, with the registers before it', async () => {
    const rounds = (await traced('cpu', 'mov cx, 3 | next: loop next')).filter((line) => /:0103 LOOP 0103 /.test(line));
    expect(rounds.map((line) => /CX=(\w+)/.exec(line)?.[1])).to.deep.equal(['0003', '0002', '0001']);
  });

  it('goes to a file, and changes nothing that the program can see', async () => {
    const traceFile = join(folderWith(), 'trace.log');
    const source = 'mov cx, 5000 | next: loop next | in al, 40h | mov ah, 4Ch | int 21h';
    const { exitCode } = await runSource(source);
    expect(await runSource(source, { trace: ['dos', 'bios', 'ports', 'cpu'], traceFile })).to.include({
      exitCode,
      stderr: '',
    });
    expect(readFileSync(traceFile, 'utf8')).to.include(`21/4C exit(${exitCode}) = ok\n`);
  });

  it('uses only registers and formats that exist', async () => {
    const calls = Object.keys(SIGNATURES[0x21])
      .map(Number)
      .filter((key) => ![0, 0x31, 0x4c, 0x50, 0x55, 0x5d, 0x5d00].includes(key));
    const source = calls.map((key) => `mov ax, ${key > 0xff ? key : key << 8} | call issue`).join('\n');
    const issue =
      'issue: push cs | pop ds | push cs | pop es | mov bx, 4000h | mov dx, bx | mov si, bx | mov di, bx | mov cx, 1 | int 21h | ret';
    const { stderr } = await runSource(`${source} | ${EXIT} | ${issue}`, { trace: 'dos', stdin: '\r\n'.repeat(9) });
    expect(stderr.match(/^21\//gm)).to.have.length(calls.length + 2);
    expect(stderr).not.to.match(/undefined|NaN|\{[\w:]+\}/);
  });
});
