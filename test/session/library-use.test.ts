import { spawnSync } from 'node:child_process';
import { mkdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { buildSync } from 'esbuild';
import iconv from 'iconv-lite';
import { CODEPAGES } from '../../dos/codepage.ts';
import { AbortError, launch, run, TimeoutError, UsageError } from '../../index.ts';
import { openCodepage } from '../../session/host/codepages.ts';
import { suggestion } from '../../session/suggest.ts';
import { folderWith, ROOT } from '../support/command.ts';
import { FLASHES } from '../support/flashes.ts';
import { SAMPLES } from '../support/samples.ts';
import { failureOf, inMemory, launchSample } from './support.ts';

describe("the library's waitFor", () => {
  for (const [clock, options] of Object.entries({ repeatable: {}, "host's": { clock: undefined } })) {
    it(`sees text that came and went since the last key, on the ${clock} clock`, async () => {
      await using flash = await launch('flash.com', inMemory(options, FLASHES));
      await flash.type('a');
      await flash.waitFor('Saved.');
      await flash.waitFor({ matches: /^Ready/, lacks: 'Saved.', row: 0 });
      await flash.type('b');
      await failureOf(flash.waitFor(/Saved/, { timeout: 0.05 }), TimeoutError);
    });
  }

  for (const [tests, message] of [
    [{ lack: 'a' }, "no test 'lack'; did you mean lacks?"],
    [{ row: 1 }, 'give one of'],
    [{ contains: 1 }, 'its tests take text'],
    [{ contains: 'a', rows: 1 }, 'rows must be the first and the last'],
    [{ contains: 'a', row: -1 }, 'a row must be a whole number'],
  ]) {
    it(`refuses ${JSON.stringify(tests)}`, async () => {
      await using keys = await launchSample('keys.com');
      expect((await failureOf(keys.waitFor(tests), UsageError)).message).to.include(message);
    });
  }
});

describe("the library's command", () => {
  it('runs lines in the shell, with the last exit code', async () => {
    expect(await run(inMemory({ command: 'hello | cat\noops' }))).to.include({ stdout: 'Hello\r\n', exitCode: 3 });
  });

  it('gives a transcript as text', async () => {
    expect((await run(inMemory({ command: 'echo é\ncls\necho ü', display: 'transcript' }))).stdout).to.equal('é\nü\n');
  });

  it('can be launched, and is closed by await using', async () => {
    let exited: Promise<unknown>;
    {
      await using shell = await launch(inMemory({ command: 'echo one\nkeys' }));
      await shell.waitFor('one\nReady');
      exited = shell.exited;
    }
    await failureOf(exited, AbortError);
  });

  it('goes with neither a program nor arguments', async () => {
    await failureOf(run('hello.com', inMemory({ command: 'dir' })), UsageError);
    await failureOf(run(inMemory({ command: 'dir', args: ['/w'] })), UsageError);
    await failureOf(run(inMemory()), UsageError);
  });
});

describe('the built library', () => {
  function project(source) {
    const cwd = folderWith({ ...SAMPLES, 'main.mjs': `import { launch, run } from 'dosrun';\n${source}` });
    mkdirSync(join(cwd, 'node_modules'));
    symlinkSync(ROOT, join(cwd, 'node_modules', 'dosrun'), 'junction');
    return cwd;
  }
  const node = (cwd, file) => spawnSync(process.execPath, [file], { cwd, encoding: 'utf8', timeout: 50_000 });

  it('keeps a process alive for a launch only while someone waits on it', () => {
    const cwd = project(`
      for (const options of [{}, { timeout: 900 }, { clock: '1991-06-11' }, { clock: '1991-06-11', timeout: 900 }]) {
        await launch('SPIN.COM', options);
        await (await launch('KEYS.COM', options)).waitFor('Ready');
      }
      const keys = await launch('KEYS.COM', { keys: '{sleep:200}{Esc}' });
      console.log((await keys.exited).exitCode);`);
    expect(node(cwd, 'main.mjs')).to.include({ status: 0, stdout: '0\n', stderr: '' });
  });

  for (const [format, file] of [
    ['cjs', 'bundle.cjs'],
    ['esm', 'bundle.mjs'],
  ] as const) {
    it(`works when bundled as ${format}, far from its packages`, () => {
      const source = project(`run({ command: 'echo Жук', codepage: 866 })
        .then(({ stdout, screen }) => console.log(stdout.trim(), String.fromCharCode(...screen.png().slice(1, 4))));`);
      const cwd = folderWith();
      buildSync({
        entryPoints: [join(source, 'main.mjs')],
        bundle: true,
        platform: 'node',
        format,
        outfile: join(cwd, file),
      });
      expect(node(cwd, file)).to.include({ stdout: 'Жук PNG\n', stderr: '' });
    });
  }
});

describe('a code page', () => {
  it('has the characters that iconv-lite decodes', () => {
    const bytes = Buffer.from(Array.from({ length: 0x80 }, (_, i) => 0x80 + i));
    for (const number of CODEPAGES) {
      const wanted = iconv.decode(bytes, `cp${number}`).replace(/\p{Cc}/gu, '\ufffd');
      expect(openCodepage(number).decode(bytes.toString('latin1')), String(number)).to.equal(wanted);
    }
  });
});

describe('a suggestion', () => {
  const NAMES = ['timeout', 'case', 'cpu', 'mounts', 'text'];
  it('is made for a slip', () => {
    const slips = ['timout', 'TIMEOUT', 'time', 'cup', 'mount', 'timeoutMs'];
    expect(slips.map((slip) => suggestion(slip, NAMES).slice(15, -1))).to.deep.equal([
      'timeout',
      'timeout',
      'timeout',
      'cpu',
      'mounts',
      'timeout',
    ]);
  });

  it('is not made for another word', () => {
    for (const word of ['trace', 'banana', 'x', '', 'verbose', 'textualise'])
      expect(suggestion(word, NAMES), word).to.equal('');
  });
});
