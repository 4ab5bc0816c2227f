import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect } from 'chai';
import { assemble } from '../support/asm.ts';
import { COMMAND, folderWith, ROOT } from '../support/command.ts';

/** It is long enough to be translated, and prints a sum and the ticks that it took. */
const PROGRAM = assemble(`mov ecx, 3000000 | again: add ebx, ecx | rol ebx, 3 | dec ecx | jnz again
  mov [200h], ebx | xor ah, ah | int 1Ah | mov [204h], dx
  mov ah, 40h | mov bx, 1 | mov cx, 6 | mov dx, 200h | int 21h | ret`);

describe("the command's cache", () => {
  const cwd = folderWith({ 'p.com': PROGRAM });
  const filesIn = (home) =>
    fs
      .readdirSync(home, { recursive: true })
      .map((name) => join(home, name))
      .slice(1);
  const node = (home, args) => {
    const env = { ...process.env, XDG_CACHE_HOME: home };
    const { status, stdout, stderr } = spawnSync(process.execPath, args, { cwd, env, input: '' });
    expect([status, stderr.toString()]).to.eql([0, '']);
    return stdout.toString('hex');
  };
  const run = (home, ...options) => node(home, [COMMAND, '--clock', '1991-06-11', ...options, 'p.com']);
  let expected: string;

  before(() => {
    expected = run(folderWith(), '--no-jit', '--no-cache');
    expect(expected).to.have.length(12);
  });

  it('is filled by one run and used by the next, and changes no result', () => {
    const home = folderWith();
    const regions = () => filesIn(home).filter((file) => file.includes('-code-'));
    expect(run(home)).to.equal(expected);
    const written = regions();
    expect(written).to.have.length(1);
    expect(run(home)).to.equal(expected);
    expect(regions()).to.eql(written);
  });

  it('is passed over in silence when any one file is spoilt or missing', () => {
    const home = folderWith();
    run(home);
    for (const [i, file] of filesIn(home).entries()) {
      if (i % 2 === 0) fs.rmSync(file);
      else fs.writeFileSync(file, fs.readFileSync(file).reverse());
      expect(run(home), file).to.equal(expected);
    }
  });

  it('is passed over in silence when it cannot be written', () => {
    expect(run(folderWith({ dosrun: 'a file' }))).to.equal(expected);
  });

  it('is left alone under --no-cache', () => {
    const home = folderWith();
    expect(run(home, '--no-cache')).to.equal(expected);
    expect(fs.readdirSync(home)).to.eql([]);
  });

  it("holds the quick loop again when V8 refuses the build's machine code", () => {
    const home = folderWith();
    const underOtherFlags = () => node(home, ['--no-flush-bytecode', COMMAND, '--clock', '1991-06-11', 'p.com']);
    expect([underOtherFlags(), underOtherFlags()]).to.eql([expected, expected]);
    expect(filesIn(home).filter((file) => file.includes('-seeded-'))).to.have.length(2);
  });

  it('is used by the library only when it asks', () => {
    const library = pathToFileURL(join(ROOT, 'dist', 'index.js'));
    const counts = ['{}', '{ cache: true }'].map((options) => {
      const home = folderWith();
      node(home, ['-e', `import('${library}').then(({ run }) => run('p.com', ${options}))`]);
      return filesIn(home).length;
    });
    expect(counts.map(Boolean)).to.eql([false, true]);
  });
});
