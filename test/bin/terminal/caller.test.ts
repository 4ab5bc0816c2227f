/** What the shell, make and the user see of a run in a terminal. */
import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { assemble } from '../../support/asm.ts';
import { COMMAND, folderWith } from '../../support/command.ts';
import { Pty } from '../../support/pty.ts';
import { READY, SET_MODE } from './support.ts';

const DOSRUN = `'${process.execPath}' '${COMMAND}'`;
const READ_KEYS = `${READY} | next: mov ah,1 | int 21h | jmp next`;
const SPIN = `${READY} | spin: inc eax | jmp spin`;
/** Reads no key, and waits for a file called GO. */
const AWAIT_FILE = `${READY} | again: hlt | mov ax,3D00h | mov dx,go | int 21h | jc again | ret | go: db "GO",0`;
const withHandler = (rest) => `mov ax,2523h | mov dx,handler | int 21h | ${rest} | handler: mov ax,4C07h | int 21h`;

describe('a run in a terminal', () => {
  let pty: Pty;
  afterEach(() => pty?.close());

  function script(text: string, source: string, files = {}) {
    const cwd = folderWith({ 't.com': assemble(source), ...files });
    pty = new Pty(['-c', text], { cwd, file: '/bin/sh', cols: 200 });
    return cwd;
  }

  /** Keys are read only once the terminal is raw, which the echo of one shows. */
  async function typeCtrlC(source: string) {
    await pty.until('>');
    if (source.includes(READ_KEYS)) {
      pty.type('\t');
      await pty.until(() => pty.raw.endsWith(' '));
    }
    pty.type('\x03');
  }

  /** It prints how its command ended, and whether it had SIGINT itself. */
  const CALLER = `let hit = false; process.on('SIGINT', () => { hit = true; });
    require('child_process').spawn(process.execPath, process.argv.slice(2), { stdio: 'inherit' })
      .on('exit', (status, signal) => setTimeout(() => console.log('ended', signal ?? status, hit), 50));`;

  for (const [what, source, ending] of [
    ['reads keys', READ_KEYS, 'SIGINT true'],
    ['reads none', SPIN, 'SIGINT true'],
    ['reads keys, and has a handler', withHandler(READ_KEYS), '7 true'],
    [
      'only prints, and has a handler',
      withHandler(`${READY} | next: hlt | mov ah,2 | mov dl,7 | int 21h | jmp next`),
      '7 true',
    ],
    ['has a handler that DOS never calls', withHandler(SPIN), 'SIGINT true'],
  ]) {
    it(`ends as a native command would after Ctrl-C, if the program ${what}`, async () => {
      script(`exec '${process.execPath}' caller.cjs '${COMMAND}' t.com`, source, { 'caller.cjs': CALLER });
      await typeCtrlC(source);
      await pty.exited;
      expect(pty.text).to.include(`ended ${ending}`);
    });
  }

  it('tells nobody of a Ctrl-C that the program reads as a key', async () => {
    const source = `${SET_MODE} | mov ah,1 | int 16h | ${READY} | mov ah,0 | int 16h | ret`;
    script(`exec '${process.execPath}' caller.cjs '${COMMAND}' t.com`, source, { 'caller.cjs': CALLER });
    await pty.until(() => pty.raw.includes('\x1b[?u'));
    pty.type('\x03');
    await pty.exited;
    expect(pty.text).to.include('ended 0 false');
  });

  it('has make delete the half-written target after Ctrl-C', async function () {
    if (!existsSync('/usr/bin/make')) this.skip();
    const cwd = script(
      'exec make -s',
      `mov ah,3Ch | xor cx,cx | mov dx,name | int 21h | ${READ_KEYS} | name: db "OUT",0`,
      {
        Makefile: `out:\n\t${DOSRUN} t.com\n`,
      },
    );
    await typeCtrlC(READ_KEYS);
    expect([await pty.exited, existsSync(join(cwd, 'out'))]).to.eql([-2, false]);
  });

  it('leaves keys for the shell if the program reads none, though it may glance at the keyboard', async () => {
    const cwd = script(
      `${DOSRUN} t.com; read line; echo "got $line."`,
      `mov ah,0Bh | int 21h | mov cx,4 | pause: hlt | loop pause | ${AWAIT_FILE}`,
    );
    await pty.until('>');
    pty.type('ahead\r');
    await pty.until('ahead');
    writeFileSync(join(cwd, 'go'), '');
    await pty.until('got ahead.');
  });

  describe('ends with a hint', () => {
    const OPEN_ARGUMENT = 'mov bl,[80h] | mov bh,0 | mov [bx+81h],bh | mov ax,3D00h | mov dx,82h | int 21h | ret';
    const ON_SCREEN = `${SET_MODE} | mov byte ptr es:[0],'x' | ret`;
    const files = { 'src/long_name.c': 'dos\r\n', 'unix.c': 'unix\n', 'dos.c': 'dos\r\n' };
    const hintsOf = async (lines: string[], source: string) => {
      script(lines.map((line) => `${DOSRUN} ${line}`).join('; '), source, files);
      await pty.exited;
      return pty.text.match(/dosrun: hint: .*/g) ?? [];
    };

    for (const [line, source, hint] of [
      ['t.com src/long_name.c', OPEN_ARGUMENT, /never opened src\/long_name\.c.*--paths/],
      ['t.com unix.c', OPEN_ARGUMENT, /unix\.c has LF line ends.*--convert '\*\.c'/],
      ['t.com q:dos.c', OPEN_ARGUMENT, /drive Q:.*--mount Q=/],
      ['t.com > out', ON_SCREEN, /only to the screen.*--display transcript/],
    ]) {
      it(`for ${line}`, async () => expect((await hintsOf([line], source)).join('\n')).to.match(hint));
    }

    it('only if there is cause, and stderr is the terminal', async () => {
      const lines = [
        't.com dos.c > out',
        "--convert '*.c' t.com unix.c",
        '--paths t.com src/long_name.c',
        't.com unix.c 2>&1 | cat',
      ];
      expect(await hintsOf(lines, OPEN_ARGUMENT)).to.eql([]);
    });
  });
});
