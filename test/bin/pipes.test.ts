import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { assemble } from '../support/asm.ts';
import { COMMAND, folderWith, PROGRAMS } from '../support/command.ts';

describe('a pipe that others have filled', () => {
  /** Both stdout and stderr go to it, and nobody reads it. */
  function start(test: Mocha.Context, source: string, options: string[]) {
    const cwd = folderWith({ 't.com': assemble(`mov al,33 | int 29h | ${source}`) });
    const pipe = join(cwd, 'pipe');
    if (spawnSync('mkfifo', [pipe]).status !== 0) test.skip();
    const filler = fs.openSync(pipe, fs.constants.O_RDWR | fs.constants.O_NONBLOCK);
    expect(() => {
      for (;;) fs.writeSync(filler, Buffer.alloc(4096));
    }).to.throw('EAGAIN');
    const output = fs.openSync(pipe, 'w');
    const child = spawn(process.execPath, [COMMAND, ...options, 't.com'], { cwd, stdio: ['ignore', output, output] });
    const patience = setTimeout(() => child.kill('SIGKILL'), 50_000);
    return once(child, 'exit').finally(() => {
      clearTimeout(patience);
      for (const descriptor of [filler, output]) fs.closeSync(descriptor);
    });
  }

  for (const [state, source] of Object.entries({ 'goes on': 'jmp $', 'has ended': 'ret' })) {
    it(`does not outlast --timeout, if the program ${state}`, async function () {
      expect(await start(this, source, ['--timeout', '0.3'])).to.eql([124, null]);
    });
  }
});

describe('standard input', () => {
  const LONG = 'long line\n'.repeat(20_000);
  const WAYS = {
    'a file': ['"$@" <long', LONG],
    'a file that another command has begun': ['{ read -r first; "$@"; } <long', LONG.slice(10)],
    'a pipe that is full': ['cat long | "$@"', LONG],
    'a pipe that has ended': [': | "$@"', ''],
    'a pipe that runs dry for a while': ['{ echo a; sleep 1; cat long; } | "$@"', `a\n${LONG}`],
  };
  for (const [title, [line, text]] of Object.entries(WAYS)) {
    it(`is read whole from ${title}`, function () {
      if (process.platform === 'win32') this.skip();
      const command = [process.execPath, COMMAND, join(PROGRAMS, 'upper.com')];
      const { status, stdout } = spawnSync('sh', ['-c', line, 'sh', ...command], { cwd: folderWith({ long: LONG }) });
      expect({ status, text: stdout.toString() }).to.eql({ status: 0, text: text.toUpperCase() });
    });
  }
});
