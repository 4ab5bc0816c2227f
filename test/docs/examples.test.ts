/**
 * Runs the manual's examples, in a folder that has the sample programs. A block with `file=NAME` is saved there. In a
 * `console` block, each `$` line is run and has to print what follows it: stdout, then stderr. In an `sh` block,
 * each line that runs a test framework has to pass its one test.
 */
import { spawnSync } from 'node:child_process';
import { mkdirSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect } from 'chai';
import { FLAG_NAMES } from '../../bin/arguments.ts';
import { USAGE } from '../../bin/usage.ts';
import schema from '../../schema/scenario.json' with { type: 'json' };
import { KEY_CODES } from '../../session/input/keys.ts';
import { OPTION_NAMES } from '../../session/options.ts';
import { COMMAND, folderWith, PROGRAMS, ROOT } from '../support/command.ts';

const page = (name) => readFileSync(join(ROOT, 'docs', name), 'utf8');

/** Trailing blanks cannot be seen in a page, and where DOS loads a program is no promise. */
function comparable(output) {
  const segment = /CS=(\w{4})/.exec(output)?.[1] ?? 'PSP';
  return output.replaceAll(segment, 'PSP').replace(/[ \r]+$/gm, '');
}

/** What was typed to the debugger: after its prompt, and after each address that the A command shows. */
function typedIn(transcript) {
  return transcript
    .split(/^>/m)
    .slice(1)
    .map((exchange) =>
      exchange.startsWith('a ') ? exchange.replace(/^\w{4}:\w{4} ?/gm, '') : exchange.replace(/\n.*/s, '\n'),
    )
    .join('');
}

for (const name of ['testing.md', 'library.md', 'debugger.md']) {
  describe(`docs/${name}`, () => {
    const blocks = [...page(name).matchAll(/^```(\w*)(?: file=(\S+))?\n(.*?)^```$/gms)];
    let cwd: string;

    before(() => {
      const programs = readdirSync(PROGRAMS).filter((file) => file.endsWith('.com'));
      cwd = folderWith(
        Object.fromEntries([
          ...programs.map((file) => [file, readFileSync(join(PROGRAMS, file))]),
          ...blocks.filter(([, , file]) => file).map(([, , file, text]) => [file, text]),
        ]),
      );
      mkdirSync(join(cwd, 'node_modules'));
      symlinkSync(ROOT, join(cwd, 'node_modules', 'dosrun'), 'junction');
    });

    it('has no example that is left unrun', () => {
      expect(blocks).not.to.have.length(0);
      const saved = blocks.filter(([, language, file]) => !/^(console|sh)$/.test(language) && !/^\.github/.test(file));
      for (const [, language, file] of saved)
        expect(page(name), `a ${language} block`).to.match(new RegExp(`^(\\$|npx|node) .* ${file}$`, 'm'));
    });

    for (const [line, framework, file] of page(name).matchAll(/^(npx mocha|node --test) (\S+)$/gm)) {
      it(`passes "${line}"`, () => {
        const runner = framework === 'npx mocha' ? join(ROOT, 'node_modules/mocha/bin/mocha.js') : '--test';
        const { status, stdout } = spawnSync(process.execPath, [runner, file], { cwd, encoding: 'utf8' });
        expect(stdout).to.match(/\b1 passing|pass 1\b/);
        expect(status).to.equal(0);
      });
    }

    const sessions = blocks.filter(([, language]) => language === 'console').map(([, , , text]) => text);
    for (const [, line, output] of sessions.join('').matchAll(/^\$ (.*)\n((?:(?!\$ ).*\n)*)/gm)) {
      it(`shows what "${line}" prints`, () => {
        const args = line
          .replace(/^node /, '')
          .split(' ')
          .map((word, i) => (i === 0 && word === 'dosrun' ? COMMAND : word));
        const options = { cwd, input: typedIn(output), encoding: 'utf8', timeout: 50_000 } as const;
        const { stdout, stderr } = spawnSync(process.execPath, args, options);
        expect(comparable(stdout + stderr)).to.equal(comparable(output));
      });
    }
  });
}

describe('the manual', () => {
  const missingFrom = (name, words) => words.filter((word) => !new RegExp(`\`${word}[\`:]`).test(page(name)));

  it('names every option of the library', () => expect(missingFrom('library.md', OPTION_NAMES)).to.deep.equal([]));

  it('names every flag, as --help does', () => {
    // These only undo a --no-, or say what they do themselves.
    const flags = FLAG_NAMES.filter((flag) => !['jit', 'cache', 'dpmi', 'h', 'help', 'version'].includes(flag));
    for (const text of [page('command.md'), USAGE])
      expect(flags.filter((flag) => !new RegExp(`[ \`[]--?${flag}(?![-\\w])`).test(text))).to.deep.equal([]);
  });

  it('links only to pages and headings that are there', () => {
    const anchorsOf = (text) =>
      [...text.matchAll(/^#+ (.*)/gm)].map(([, title]) =>
        title
          .toLowerCase()
          .replace(/[^\w -]/g, '')
          .replaceAll(' ', '-'),
      );
    for (const name of ['../README.md', ...readdirSync(join(ROOT, 'docs')).filter((file) => file.endsWith('.md'))]) {
      for (const [link, file, anchor] of page(name).matchAll(/\]\(([\w./-]*)(?:#([\w-]+))?\)/g)) {
        const target = page(file ? join(dirname(name), file) : name);
        if (anchor) expect(anchorsOf(target), `${name}: ${link}`).to.include(anchor);
      }
    }
  });

  it('names only source files that are there, in architecture.md', () => {
    const sources = ['bin', 'session', 'dos', 'bios', 'core', 'scripts', 'test'].flatMap((folder) =>
      readdirSync(join(ROOT, folder), { recursive: true }).map((file) => `/${folder}/${file}`.replaceAll('\\', '/')),
    );
    const named = [...page('architecture.md').matchAll(/`([\w/-]+\.[jt]s)`/g)].map(([, file]) => file);
    expect(named).not.to.have.length(0);
    expect(named.filter((file) => !sources.some((source) => source.endsWith(`/${file}`)))).to.deep.equal([]);
  });

  it('names every key, and every field of a scenario', () => {
    const { expectations, tests } = schema.definitions;
    const fields = [schema, schema.properties.steps.items, expectations, tests].flatMap(({ properties }) =>
      Object.keys(properties),
    );
    const keys = Object.keys(KEY_CODES).filter((key) => !/\d/.test(key));
    expect(missingFrom('testing.md', [...fields, ...keys])).to.deep.equal([]);
  });
});
