import { expect } from 'chai';
import { COMMANDS } from '../../../dos/shell/commands/index.ts';
import { batch, start } from './support.ts';

describe("the shell's settings", () => {
  for (const [behaviour, lines, expected] of [
    ['SET keeps the case and blanks of a value', 'set a= Mixed=Case\necho [%A%]', ['[ Mixed=Case]']],
    ['SET with no value removes a variable', 'set a=1\nset A=\necho [%a%]', ['[]']],
    ['SET alone lists the variables', 'set path=\nset prompt=\nset a=1\nset', ['COMSPEC=Z:\\COMMAND.COM', 'A=1']],
    ['PATH sets, shows and clears the path', 'path=c:\\a;t:\\\npath\npath;\npath', ['PATH=C:\\A;T:\\', 'No Path']],
    ['BREAK is a switch', 'break\nbreak on\nbreak', ['BREAK is off', 'BREAK is on']],
    ['VERIFY is a switch', 'verify\nverify=ON\nverify', ['VERIFY is off', 'VERIFY is on']],
    ['CHCP changes the code page', 'chcp\nchcp 866\nchcp', ['Active code page: 437', 'Active code page: 866']],
    ['ECHO alone shows its state', 'echo\necho.off', ['ECHO is off', 'off']],
    ['CTTY sends everything to a device', 'ctty nul\necho hidden\nnonsense', []],
  ] as const) {
    it(behaviour, async () => {
      const { out, errors } = await batch(lines);
      expect([out, errors]).to.eql([expected, []]);
    });
  }

  it('PROMPT fills in its codes', async () => {
    const { stdout } = await batch('prompt $n$b$p$q$$$l$g$_$d$e\necho on\nrem');
    expect(stdout).to.equal('\r\nC|C:\\=$<>\r\nTue 06-11-1991\x1brem\r\n');
  });

  it('PROMPT alone goes back to the drive letter', async () => {
    expect((await batch('prompt\necho on\nrem')).out).to.eql(['C>rem']);
  });

  it('DATE and TIME set the clock, and ask if they are given nothing', async () => {
    const { stdout } = await batch('date 2/29/00\ntime 1:30p\ndate\ntime\ndate', {}, { stdin: '12-25-1999\n\n\n' });
    expect(stdout.match(/Current.{8} (\w+ [\d-]+|\d+:\d+)/g)).to.eql([
      'Current date is Tue 02-29-2000',
      'Current time is 13:30',
      'Current date is Sat 12-25-1999',
    ]);
  });

  it('VER shows the version that programs are told', async () => {
    expect((await batch('ver', {}, { dosVersion: '3.30' })).out[0]).to.match(/DOS Version 3\.30$/);
  });

  it('CLS clears the screen, or writes the ANSI code to a file', async () => {
    const { screen, file } = await batch('echo before\ncls\necho after\ncls>o');
    expect([screen.text().trim(), file('O')]).to.eql(['after', '\x1b[2J']);
  });

  it('PAUSE takes one key, even if it has two codes', async () => {
    const { out } = await batch('pause\npause>nul\necho end', {}, { keys: '{F1}x' });
    expect(out).to.eql(['Press any key to continue . . .', 'end']);
  });

  it('every command explains itself with /?', async () => {
    const names = [...COMMANDS.keys()];
    const { out } = await batch(names.map((name) => `${name} /?`).join('\n'));
    expect(out.map((line) => line.split(' ')[0])).to.eql(names);
  });

  it('the environment grows to 32 KB, and then refuses more', async () => {
    const lines = Array.from({ length: 34 }, (_, i) => `set v${i}=${'x'.repeat(990)}`);
    const { out, errors } = await batch(`${lines.join('\n')}\necho %v0%\necho %v31%\necho [%v33%]`);
    expect(out).to.eql(['x'.repeat(990), 'x'.repeat(990), '[]']);
    expect(new Set(errors)).to.eql(new Set(['Out of environment space']));
  });

  it('a typed line keeps the names that are not set', async () => {
    const { out } = await start('Z:\\COMMAND.COM', { args: ['/c echo %A% %B% 5%'], env: { a: 'one' } });
    expect(out).to.eql(['one %B% 5%']);
  });

  for (const [line, message] of [
    ['set name', 'Syntax error'],
    ['break maybe', 'Must specify ON or OFF'],
    ['chcp 65001', 'Invalid code page'],
    ['ctty file', 'Invalid device'],
    ['date 2-29-91', 'Invalid date'],
    ['time 24:00', 'Invalid time'],
    ['time 13:00a', 'Invalid time'],
  ]) {
    it(`"${line}" is refused`, async () => {
      expect((await batch(line)).errors).to.eql([message]);
    });
  }
});
