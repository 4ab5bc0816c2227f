import fs from 'node:fs';
import { dirname, join } from 'node:path';
import { expect } from 'chai';
import { MemoryDrive } from '../../index.ts';
import { checkOptions } from '../../session/options.ts';
import { withDosPaths } from '../../session/path-translation.ts';
import { folderWith } from '../support/command.ts';
import { startDos } from '../support/dos.ts';
import { close, contents, create, find, write } from '../support/dos-calls.ts';

const FILES = {
  'my work/a.c': 'a',
  'my work/long_module.c': 'module',
  'my work/long_modem.c': 'modem',
  'my work/long_modem.obj': 'old',
  'my work/long_modern.obj': 'old',
  'my work/two words.txt': 'words',
  'my work/src/foo.asm': 'foo',
  'my work/src/string_utils.h': 'header',
  'my work/src/a,b.txt': '',
  'my work/src files/x.c': '',
  'my work/build/kept': '',
  'include/stdio.h': 'stdio',
};

/** A machine that is started with --paths from the folder "my work". In the arguments, ~/ is the folder above that. */
function start(args: string[], { mounts = { C: '.' }, isConfined = false } = {}) {
  const [folder, before] = [join(folderWith(FILES), 'my work'), process.cwd()];
  process.chdir(folder);
  try {
    const given = args.map((argument) => argument.replace('~/', `${dirname(folder)}/`));
    const dos = startDos({ mounts });
    const task = withDosPaths(dos.kernel, { args: given, isConfined }, checkOptions({}));
    return { dos, folder, tail: task.args.join(' ') };
  } finally {
    process.chdir(before);
  }
}

describe('--paths', () => {
  for (const [given, expected] of Object.entries({
    'src/foo.asm': 'SRC\\FOO.ASM',
    './src/../a.c': 'A.C',
    '~/my work/src/foo.asm': 'C:\\SRC\\FOO.ASM',
    'two words.txt': 'TWOWOR~1.TXT',
    'src files/x.c': 'SRCFIL~1\\X.C',
    'src files/new one.obj': 'SRCFIL~1\\NEWONE~1.OBJ',
    'src/a,b.txt': 'SRC\\A_B~1.TXT',
    '../include/stdio.h': 'D:\\STDIO.H',
    '-I~/include': '-ID:\\',
    '/I../include': '/ID:\\',
    '-Isrc/': '-ISRC\\',
    '-Isrc files;~/include': '-ISRCFIL~1;D:\\',
    '-obuild/new_object.obj': '-oBUILD\\NEW_OB~1.OBJ',
    '-onew_object.obj': '-oNEW_OB~1.OBJ',
    '/Fobuild/a.obj': '/FoBUILD\\A.OBJ',
    '/out:build/page.html': '/out:BUILD\\PAGE~1.HTM',
    '@src/foo.asm': '@SRC\\FOO.ASM',
    'src/foo,build/foo,,;': 'SRC\\FOO,BUILD\\FOO,,;',
    'long_module;': 'LONG_M~1;',
    'a.c+src/foo.asm/MAP,build/x.exe/CO/E': 'a.c+SRC\\FOO.ASM/MAP,BUILD\\X.EXE/CO/E',
    'src/foo.asm long_module.c /c': 'SRC\\FOO.ASM LONG_M~2.C /c',
    '-long_module.c': '-LONG_M~2.C',
    'a.c,/dev/null;': 'a.c,NUL;',
    'src/*.asm': 'SRC\\*.ASM',
  })) {
    it(`turns ${given} into ${expected}`, () => {
      expect(start([given]).tail.replace('*.asm', '*.ASM')).to.equal(expected);
    });
  }

  it('leaves switches, words and DOS paths alone', () => {
    const args =
      '/c // nul.def /tmp /Zi/W3 -DHALF=1/2 -DLONG_NAME=long_name.h a.c src new.obj . nowhere/x.c C:\\X\\long_name.c'.split(
        ' ',
      );
    expect(start(args).tail).to.equal(args.join(' '));
    expect(start(['"src/foo.asm"', 'some long words', '3.14159']).tail).to.equal(
      '"src/foo.asm" some long words 3.14159',
    );
  });

  it('gives an output the name that the host asked for', () => {
    const { dos, folder, tail } = start(['build/A Long Listing.text', 'build/Mixed.Obj']);
    for (const name of tail.split(' ')) close(dos, create(dos, name));
    expect(fs.readdirSync(join(folder, 'build'))).to.have.members(['A Long Listing.text', 'Mixed.Obj', 'kept']);
  });

  it("gives an input's long name to what is made from it, and never to a neighbour's file", () => {
    const { dos, folder, tail } = start(['long_module.c']);
    for (const name of ['LONG_M~2.OBJ', 'BUILD\\LONG_M~2.LST']) write(dos, create(dos, name), 'new');
    const read = (name) => fs.readFileSync(join(folder, name), 'utf8');
    expect([tail, contents(dos, tail), find(dos, 'LONG_M~2.*')]).to.eql([
      'LONG_M~2.C',
      'module',
      ['LONG_M~2.C', 'LONG_M~2.OBJ'],
    ]);
    expect(['long_module.obj', 'build/long_module.lst', 'long_modern.obj'].map(read)).to.eql(['new', 'new', 'old']);
  });

  it('lets a program open a long name that it has read in a file', () => {
    expect(contents(start([]).dos, 'src/string_utils.h')).to.equal('header');
  });

  it('finds paths on a drive in memory', () => {
    const mounts = { C: new MemoryDrive({ 'sources/long name.c': 'text' }) };
    const { dos, tail } = start(['sources/long name.c'], { mounts });
    expect([tail, contents(dos, tail)]).to.eql(['SOURCES\\LONGNA~1.C', 'text']);
  });

  it('mounts nothing for a scenario, which has to stay on its own drives', () => {
    const { tail } = start(['../include/stdio.h'], { isConfined: true, mounts: {} });
    expect(tail).to.equal('../include/stdio.h');
  });
});
