import { existsSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import fc from 'fast-check';
import { UTILITY_FILES } from '../../../dos/utilities/system-files.ts';
import { folderWith } from '../../support/command.ts';
import { fuzzing } from '../../support/fuzz.ts';
import { batch } from '../shell/support.ts';

const FILES = { 'A.TXT': 'a', 'D/B.TXT': 'b', 'D/E/C.DAT': 'c\x1a', 'D/Long folder/Long name.text': '' };
const LONG = 'Long folder/Long name.text';

describe('the utilities for files', () => {
  for (const [lines, code, added, removed = []] of [
    ['xcopy d new /s', 0, ['NEW/B.TXT', 'NEW/E/C.DAT', `NEW/${LONG}`]],
    ['xcopy d\\*.dat x\\y\\*.old /s', 0, ['X/Y/E/C.OLD']],
    ['xcopy a.txt directory\\', 0, ['DIRECTOR/A.TXT']],
    ['echo f|xcopy a.txt new', 0, ['NEW']],
    ['echo d|xcopy a.txt new', 0, ['NEW/A.TXT']],
    ['xcopy d', 0, ['B.TXT']],
    ['echo nyn|xcopy d x /s /p', 0, ['X/E/C.DAT']],
    ['xcopy a.txt x\\ /m\nxcopy a.txt y\\ /a', 0, ['X/A.TXT']],
    ['echo 1>n\nxcopy *.* x\\ /d:6/11/91', 0, ['N', 'X/N']],
    ['attrib +h a.txt\nxcopy *.txt d', 1, []],
    ['xcopy d d\\e\\f /s', 4, []],
    ['xcopy a.txt .', 4, []],
    ['xcopy none\\*.* d', 4, []],
    ['move a.txt d', 0, ['D/A.TXT'], ['A.TXT']],
    ['move a.txt d\\b.txt', 0, [], ['A.TXT']],
    ['echo n|move /-y a.txt d\\b.txt', 0, []],
    ['echo y|move a.txt,d\\*.txt new', 0, ['NEW/A.TXT', 'NEW/B.TXT'], ['A.TXT', 'D/B.TXT']],
    ['move d\\e d\\f', 0, ['D/F/C.DAT'], ['D/E/C.DAT']],
    ['move d\\longfo~1\\*.* \\', 0, ['Long name.text'], [`D/${LONG}`]],
    ['move a.txt t:\nmove t:a.txt back', 0, ['BACK'], ['A.TXT']],
    ['move a.txt a.txt', 1, []],
    ['move none d', 1, []],
    ['attrib +r +h d\\e\\c.dat\ndeltree /y d', 0, [], ['D/B.TXT', 'D/E/C.DAT', `D/${LONG}`]],
    ['echo yn|deltree a.txt d', 0, [], ['A.TXT']],
    ['cd d\ndeltree /y ?', 0, [], ['D/E/C.DAT']],
    ['subst e: d\ncopy a.txt e:\\e', 0, ['D/E/A.TXT']],
  ] as const) {
    it(`carry out ${JSON.stringify(lines)} with code ${code}`, async () => {
      const { drive, exitCode, stderr } = await batch(lines, FILES, { case: 'upper' });
      const expected = [...Object.keys(FILES).filter((name) => !removed.includes(name)), ...added].sort();
      expect([drive.files(), exitCode], stderr).to.eql([expected, code]);
    });
  }

  for (const [lines, output] of [
    ['xcopy d\\e x\\', 'Reading source file(s)...|D\\E\\C.DAT|        1 File(s) copied'],
    ['md d\\none\nxcopy d x /s >nul\nxcopy d y /s /e >nul\nfor %%d in (x y) do if exist %%d\\none\\nul echo %%d', 'y'],
    ['move a.txt d', 'c:\\a.txt => c:\\d\\a.txt [OK]'],
    ['attrib +r -a a.txt\nattrib +s+h d\\b.txt\nattrib *.txt /s', '  A  SH      C:\\D\\B.TXT|       R     C:\\A.TXT'],
    ['attrib +h a.txt\nattrib +r a.txt\nattrib a.txt', '  A   H      C:\\A.TXT'],
    ['attrib +h d\ndir /b', 'A.TXT'],
    ['subst e: d\nsubst\ne:\ncd e\ncd\ndir /b /s\nc:\nsubst e: /d\nsubst', 'E: => C:\\D|E:\\E|E:\\E\\C.DAT'],
  ]) {
    it(`answer ${JSON.stringify(lines)}`, async () =>
      expect((await batch(lines, FILES)).out.join('|')).to.equal(output));
  }

  it('draw a TREE', async () => {
    expect((await batch('tree d /a /f', FILES)).out.slice(2)).to.eql([
      'C:\\D',
      '|   B.TXT',
      '|',
      '+---E',
      '|       C.DAT',
      '|',
      '\\---LONGFO~1',
      '        LONGNA~1.TEX',
    ]);
    expect((await batch('tree', FILES)).out.slice(2, 5)).to.eql(['C:.', '└───D', '    ├───E']);
  });

  it('keep every byte and the time in XCOPY', async () => {
    const { file, out } = await batch('date 1-2-95\necho x>d\\e\\n\ndate 3-4-96\nxcopy d\\e >nul\ndir n', FILES);
    expect([file('C.DAT'), out[3].includes('01-02-95')]).to.eql(['c\x1a', true]);
  });

  it('spare what a link leads to in DELTREE', async () => {
    const C = folderWith({ 'old/a': '', 'kept/b': '' });
    symlinkSync('../kept', join(C, 'old/link'));
    await batch('deltree /y old', {}, { mounts: { C } });
    expect(['old', 'kept/b'].map((path) => existsSync(join(C, path)))).to.eql([false, true]);
  });

  for (const line of [
    'subst c: d',
    'subst e: none',
    'subst e: /d',
    'subst e: d\nsubst e: d',
    'attrib none',
    'tree none',
  ]) {
    it(`refuse ${JSON.stringify(line)}`, async () => {
      const { errors, exitCode } = await batch(line, FILES);
      expect([errors.length, exitCode]).to.eql([1, 1]);
    });
  }
});

describe('any utility', () => {
  it('comes to its end whatever its arguments are', async () => {
    const names = UTILITY_FILES.map((file) => file.split('.')[0]).filter((name) => name !== 'CHOICE');
    const words = [' a.txt', ' d', ' d\\e', ' nul', ' q:', ' e:', ' cp', ' lines=', ' /s', ' /y', ' /d', ' +r', ' "a"'];
    const marks = [...'"*?.\\/:+-,;= 0\xff', '..', '*.*', '/+', '/lb', '/b', '99999999999', 'constructor'];
    const piece = fc.oneof(fc.constantFrom(...words), fc.constantFrom(...marks));
    const line = fc.tuple(fc.constantFrom(...names), fc.array(piece, { maxLength: 6 }));
    const property = fc.asyncProperty(fc.array(line, { minLength: 20, maxLength: 30 }), async (lines) => {
      const text = lines.map(([name, rest]) => `<u:keys ${name} ${rest.join('')}`).join('\n');
      const { stdout } = await batch(`echo ${'dn'.repeat(40)}>u:keys\n${text}\necho the end`, FILES);
      expect(stdout).to.match(/the end\r\n$/);
    });
    await fc.assert(property, fuzzing(8));
  });
});
