import { expect } from 'chai';
import fc from 'fast-check';
import { COMMANDS } from '../../../dos/shell/commands/index.ts';
import { LoadError } from '../../../index.ts';
import { fuzzing } from '../../support/fuzz.ts';
import { batch, start } from './support.ts';

const FILES = { 'A.TXT': '', 'SUB/B.TXT': '', 'SUB/C.TXT': '', 'INNER.BAT': 'echo inner %1\r\nset seen=%1\r\n' };
const runFile = (content, options = {}) => start('T.BAT', { files: { 'T.BAT': content }, ...options });

describe('batch files', () => {
  for (const [behaviour, lines, expected] of [
    ['fill in variables, and nothing for one that is not set', 'set a=1\necho %a%%A%[%b%] 5%%', '11[] 5%'],
    ['do not expand a value again', 'set a=%%b%%\nset b=no\necho %a%', '%b%'],
    ['compare strings with regard to case', 'if a==a echo 1\nif a==A echo 2\nif not "a b" == "a" echo 3', '1,3'],
    ['test for an empty parameter', 'if "%1"=="" echo 1\nif %1.==. echo 2\nif not (%1)==() echo 3', '1,2'],
    [
      'test for files',
      'if exist a.txt echo 1\nif exist sub\\*.txt echo 2\nif exist sub echo 3\nif exist q:x echo 4',
      '1,2',
    ],
    ['test for a directory by NUL', 'if exist sub\\nul echo 1\nif exist none\\nul echo 2', '1'],
    ['test ERRORLEVEL as a lower bound', 'code 3\nfor %%n in (0 3 4) do if errorlevel %%n echo %%n', '0,3'],
    ['chain conditions', 'code 3\nif errorlevel 3 if not errorlevel 4 echo exact', 'exact'],
    ['keep ERRORLEVEL over internal commands', 'code 3\ncd sub\nif errorlevel 3 echo kept', 'kept'],
    ['jump forwards and back', 'goto b\n:a\necho a\ngoto :END\n:B words\necho b\ngoto:a\n:end', 'b,a'],
    ['compare eight characters of a label', 'goto eighteenth\necho no\n:eighteen\necho yes', 'yes'],
    ['pass over comments', 'rem echo a | echo b\n:: echo c > d\nrem <usage\necho e', 'e'],
    ['loop over words and wildcards', 'for %%f in (x,y sub\\*.txt *.no) do echo %%f', 'x,y,sub\\B.TXT,sub\\C.TXT'],
    ['finish a loop before its last GOTO counts', 'for %%f in (a b) do goto %%f\n:a\necho a\n:b\necho b', 'b'],
    ['end a label at a dot if none has one', 'goto end.\necho no\n;:end\necho yes', 'yes'],
    ['pass over the words before ==', 'set v=-a -b\nif not %v%!==! echo 1\nif -a -c==-a echo 2', '1,2'],
    ['count NOTs', 'if not not a==a echo 1\nif not,not;not a==a echo 2', '1'],
    ['take ERRORLEVEL as a byte', 'code 3\nfor %%n in (259 260 A -1) do if errorlevel==%%n echo %%n', '259'],
    ['skip the pipeline of a false IF', 'if a==a if a==b echo 1|echo 2\nif a==a echo 3|next', '4'],
    ['allow brackets in a set', 'for %%f in(a(1)x;b)do echo %%f', 'a(1)x,b'],
    ['redirect past a lone quote', 'echo 5" disk>o\ntype o\necho end', '5" disk,end'],
    ['give the output to the end of a pipeline', 'echo 1>o|next\necho [\ntype o', '[,2'],
    ['take ECHO=OFF', 'echo on\n@echo=off\necho', 'ECHO is off'],
    ['get their ECHO back after CALL', 'echo @echo on>on.bat\ncall on\necho', 'ECHO is off'],
    ['change drive whatever follows', 't: x\ncd', 'T:\\'],
    ['come back from CALL, with its variables', 'call inner 1\necho outer %seen%', 'inner 1,outer 1'],
    ['do not come back without CALL', 'inner 1\necho outer', 'inner 1'],
    ['CALL from a loop', 'for %%n in (1 2) do call inner %%n\necho end', 'inner 1,inner 2,end'],
    ['CALL a program', 'call tail x\necho end', '[ x],end'],
    ['end at EXIT', 'echo a\nexit\necho b', 'a'],
    ['may add to themselves', 'echo echo added>>u:\\test.bat', 'added'],
  ]) {
    it(behaviour, async () => {
      const { out, errors } = await batch(lines, FILES);
      expect([out.join(), errors]).to.eql([expected, []]);
    });
  }

  it('split their parameters at blanks, commas, semicolons and equals signs', async () => {
    const { out } = await batch('echo %0:%1:%2:%3:%4:%5:%6', {}, { args: ['a,b;c=d', '"e f"'] });
    expect(out).to.eql(['U:\\TEST.BAT:a:b:c:d:"e f":']);
  });

  it('reach a tenth parameter by SHIFT', async () => {
    expect((await batch('shift\necho %0 %9', {}, { args: [...'abcdefghij'] })).out).to.eql(['a j']);
  });

  it('echo each line after a prompt, unless it begins with @', async () => {
    const { stdout } = await runFile('echo a\r\n@echo b\r\n:label\r\n@echo.\r\nfor %%n in (c) do rem %%n\r\n');
    expect(stdout).to.equal('\r\nC:\\>echo a\r\na\r\nb\r\n\r\n\r\nC:\\>for %n in (c) do rem %n\r\n\r\nC:\\>rem c\r\n');
  });

  it('stop at a missing label, and let their caller go on', async () => {
    const { out, errors } = await batch('call lost\necho outer', { 'LOST.BAT': 'goto nowhere\r\necho inner' });
    expect([out, errors]).to.eql([['outer'], ['Label not found']]);
  });

  it('stop when they have been deleted', async () => {
    const { out, errors } = await runFile('@del t.bat\r\n@echo after\r\n');
    expect([out, errors]).to.eql([[], ['Batch file missing']]);
  });

  it('go on at the same offset when they have been replaced', async () => {
    const files = { 'T.BAT': '@copy n t.bat>nul\r\n', N: '@rem\r\n@echo early\r\n@echo late' };
    expect((await start('T.BAT', { files })).out).to.eql(['late']);
  });

  it('stop at Ctrl-C, with status 130', async () => {
    const { out, exitCode } = await batch('pause\necho after', {}, { keys: '{Ctrl+C}' });
    expect(exitCode).to.equal(130);
    expect(out).not.to.include('after');
  });

  for (const line of [
    'if a echo x',
    'if a=b echo x',
    'if errorlevel 1',
    'if a==a',
    'for %%f in a do echo x',
    'dir |',
  ]) {
    it(`report "${line}" and go on`, async () => {
      const { out, errors } = await batch(`${line}\necho next`);
      expect([out, errors]).to.eql([['next'], ['Syntax error']]);
    });
  }

  describe('however they were saved', () => {
    const lines = ['@echo off', 'goto end', 'echo no', ':end', 'echo café'];
    const text = `${lines.join('\r\n')}\r\n`;
    for (const [how, content] of Object.entries({
      'in the code page': Buffer.from(text.replace('é', '\x82'), 'latin1'),
      'in UTF-8': Buffer.from(text),
      'with a byte-order mark': Buffer.from(`\ufeff${text}`),
      'in UTF-16': Buffer.from(`\ufeff${text}`, 'utf16le'),
      'with a comment that the code page cannot spell': Buffer.from(`@rem 漢字\r\n${text}`),
      'with accents as separate marks': Buffer.from(text.normalize('NFD')),
      'with LF': Buffer.from(`${lines.join('\n')}\n`),
      'with CR': Buffer.from(`${lines.join('\r')}\r`),
      'with no last line end': Buffer.from(lines.join('\r\n')),
      'with rubbish after Ctrl-Z': Buffer.from(`${text}\x1aecho rubbish\r\n`),
      'with indented lines': Buffer.from(lines.map((line) => ` \t${line}\r\n`).join('')),
    })) {
      it(`run the same ${how}`, async () => {
        const { stdout, stderr } = await runFile(content);
        expect([stdout, stderr]).to.eql(['café\r\n', '']);
      });
    }
  });

  describe('at their limits', () => {
    it('refuse a FOR inside a FOR', async () => {
      expect((await batch('for %%a in (1) do for %%b in (2) do echo x')).errors).to.eql(['FOR cannot be nested']);
    });

    it('stop calling themselves at a depth of 100, once and for all', async () => {
      const { out, errors, exitCode } = await batch('echo x\ncall %0\ncall %0');
      expect([out.length, errors, exitCode]).to.eql([100, ['Commands are nested more than 100 deep'], 1]);
    });

    it('may pass control on without end', async () => {
      const { out, errors } = await batch(`set n=%n%x\nif not %n%==${'x'.repeat(150)} %0\necho end`);
      expect([out, errors]).to.eql([['end'], []]);
    });

    it('refuse a line of more than 1024 characters', async () => {
      const { out, errors } = await batch(`echo ${'x'.repeat(1019)}\necho ${'y'.repeat(1020)}`);
      expect([out, errors]).to.eql([['x'.repeat(1019)], ['Line is longer than 1024 characters']]);
    });

    it('refuse a line that variables would make enormous', async () => {
      const { errors } = await batch(`set a=${'x'.repeat(1000)}\necho ${'%a%'.repeat(700_000)}`);
      expect(errors).to.eql(['Line is longer than 1024 characters']);
    });

    it('are not loaded if larger than 4 MB', async () => {
      const error = await runFile('\n'.repeat(4 * 1024 * 1024 + 1)).catch((thrown) => thrown);
      expect(error).to.be.instanceOf(LoadError).and.to.have.property('message').that.includes('4 MB');
    });
  });

  it('come to their end whatever is in them, with the standard handles intact', async () => {
    // These would end the run, take the output away or wait for a key.
    const commands = [...COMMANDS.keys()].filter((name) => !/EXIT|CTTY|PAUSE|GOTO|DATE|TIME/.test(name));
    const words = [...commands, ...Object.keys(FILES), 'sub', 'inner', 'tail', 'nul', 'not', 'exist', 'in', 'do'];
    const marks = [...'<>|%"*?.\\/:+,;=()@ \t\0\xff', '>>', '..', '*.*', '%1', '%%f', '%path%', '==', '/b', '/s', 'z:'];
    const piece = fc.oneof(
      fc.constantFrom(...words.map((word) => ` ${word.replace('/', '\\')}`)),
      fc.constantFrom(...marks),
    );
    const line = fc.tuple(fc.constantFrom('', ...commands), fc.array(piece, { maxLength: 7 }));
    const property = fc.asyncProperty(fc.array(line, { minLength: 20, maxLength: 40 }), async (lines) => {
      const text = lines.map(([command, rest]) => command + rest.join('')).join('\r\n');
      const files = { ...FILES, 'FUZZ.BAT': Buffer.from(text, 'latin1') };
      const { stdout } = await batch('call fuzz one\n@echo the end', files, { keys: 'n{Enter}'.repeat(200) });
      expect(stdout).to.match(/the end\r\n$/);
    });
    await fc.assert(property, fuzzing(40));
  });
});
