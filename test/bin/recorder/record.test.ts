import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect } from 'chai';
import { parse } from 'yaml';
import { parseArguments } from '../../../bin/arguments.ts';
import { record } from '../../../bin/recorder/record.ts';
import { UsageError } from '../../../session/failures.ts';
import { failureOf } from '../../session/support.ts';
import { assemble } from '../../support/asm.ts';
import { dosrun, folderWith, PROGRAMS } from '../../support/command.ts';
import { Pty } from '../../support/pty.ts';
import { EXIT, SAMPLES, say } from '../../support/samples.ts';
import { playIn } from '../test-runner/support.ts';

const MENU = '\x1d';
/** Shows a heart after ten ticks, which is no text to wait for. Then it shows the tick at which a key came. */
const STOPWATCH = assemble(`${say('ready')} | mov ah, 0 | int 1Ah | mov di, dx
  poll: mov ah, 0 | int 1Ah | sub dx, di | cmp dx, 10 | jb look | mov ax, 0A03h | mov bh, 0 | mov cx, 1 | int 10h
  look: mov ah, 1 | int 16h | jz poll
  mov ah, 0 | int 16h | mov ah, 0 | int 1Ah | mov bx, dx | mov si, 4
  digit: rol bx, 4 | mov al, bl | and al, 15 | add al, 65 | int 29h | dec si | jnz digit
  ${say('done')} | mov ah, 0 | int 16h | ${EXIT} | ready: db "Steady $" | done: db " Stopped$"`);

describe('dosrun --record', () => {
  let pty: Pty;
  let cwd: string;
  afterEach(() => pty?.close());

  function start(args, files = {}) {
    cwd = folderWith({ ...SAMPLES, ...files });
    pty = new Pty(['--record', ...args], { cwd });
  }

  async function choose(key) {
    pty.type(MENU);
    await pty.until('dosrun is recording');
    pty.type(key);
  }

  async function recorded(file = 'a.dos.yaml', status = 0) {
    expect(await pty.exited, pty.text).to.equal(status);
    expect(pty.text).to.include(`The replay ${status === 0 ? 'passed' : 'failed'}.`);
    expect((await playIn(dirname(join(cwd, file)))).status).to.equal(status === 0 ? 'passed' : 'failed');
    return parse(readFileSync(join(cwd, file), 'utf8'));
  }

  it('writes waits, joined text, snapshots and the exit code, from another folder too', async () => {
    start(['tests/a.dos.yaml', '--cpu', '286', 'keys']);
    await pty.until('Ready>');
    pty.type('a{b');
    await pty.until('Ready>a{b');
    await choose('s');
    await pty.until(() => !pty.text.includes('recording'));
    pty.type('\x1b');
    expect(await recorded('tests/a.dos.yaml')).to.deep.include({
      program: '../KEYS.COM',
      options: { cpu: 286, mounts: { C: '..' } },
      steps: [{ wait: 'Ready>' }, { type: 'a{{b' }, { expect: { snapshot: 'screen1' } }, { type: '{Esc}' }],
      expect: { exitCode: 0 },
    });
    expect(readFileSync(join(cwd, 'tests/a.screen1.snap'), 'utf8')).to.include('|Ready>a{b ');
  });

  it("keeps the inputs as they were and expects the outputs, and changes none of the user's files", async () => {
    const files = { 'log.txt': 'one\r\n', 'long name.bin': Buffer.from([0, 1]), 'gone.txt': 'a\nb' };
    const lines = ['echo two>>log.txt', 'echo x>>longna~1.bin', 'ren gone.txt here.txt', 'dir /b *.y*'];
    start(['a.dos.yaml', ...lines.flatMap((line) => ['-c', line])], files);
    const scenario = await recorded();
    expect(scenario.files).to.deep.equal({
      'log.txt': 'one\n',
      'long name.bin': { from: 'a.dos.files/before/long name.bin' },
      'gone.txt': { from: 'a.dos.files/before/gone.txt' },
    });
    expect(scenario.expect.files).to.deep.equal({
      'log.txt': 'one\ntwo\n',
      'long name.bin': { stored: 'a.dos.files/after/long name.bin' },
      'gone.txt': { exists: false },
      'here.txt': 'a\nb',
    });
    for (const [name, contents] of Object.entries(files))
      expect(readFileSync(join(cwd, name), 'utf8')).to.equal(String(contents));
  });

  it('gives keys their times if the screens depend on them, and ends with a snapshot when told to quit', async () => {
    start(['a.dos.yaml', 'watch.com'], { 'watch.com': STOPWATCH });
    await pty.until('Steady ♥');
    pty.type(' ');
    await pty.until('Stopped');
    await choose('q');
    const { steps, expect: ending } = await recorded();
    expect(steps[1].type).to.match(/^\{at:\d+\}\{Space\}$/);
    expect(ending).to.deep.equal({ snapshot: 'end' });
  });

  it('replays a game of Blocks', async () => {
    start(['a.dos.yaml', 'blocks.com'], { 'blocks.com': readFileSync(join(PROGRAMS, 'blocks.com')) });
    await pty.until('B L O C K S');
    for (const keys of ['\x1b[D\x1b[D', '\x1b[A ', '\x1b[C']) {
      const before = pty.text;
      pty.type(keys);
      await pty.until(() => pty.text !== before);
    }
    await choose('q');
    expect((await recorded()).expect).to.deep.equal({ snapshot: 'end' });
  });

  it('turns a crash into a scenario that fails', async () => {
    start(['a.dos.yaml', 'crash']);
    await recorded('a.dos.yaml', 1);
    expect(pty.text).to.include('invalid opcode');
  });

  it('needs a terminal', () => {
    const { status, stderr } = dosrun(['--record', 'a.dos.yaml', 'keys']);
    expect(stderr).to.include('--record needs a terminal');
    expect(status).to.equal(125);
  });

  for (const [file, options, message] of [
    ['keys.com', [], 'a name that ends in .dos.yaml'],
    ['old.dos.yaml', [], 'old.dos.yaml exists already'],
    ['a.dos.yaml', ['--keys', 'a'], 'keys does not go with --record'],
    ['a.dos.yaml', ['--cpu', '68000'], 'cpu must be one of'],
  ]) {
    it(`says "${message}", and writes nothing`, async () => {
      cwd = folderWith({ 'old.dos.yaml': '' });
      const error = await failureOf(record(join(cwd, file), parseArguments([...options, 'keys'])), UsageError);
      expect(error.message).to.include(message);
      expect(readdirSync(cwd)).to.deep.equal(['old.dos.yaml']);
    });
  }
});
