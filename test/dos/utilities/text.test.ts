import { expect } from 'chai';
import { COMMANDS } from '../../../dos/shell/commands/index.ts';
import { UTILITY_FILES } from '../../../dos/utilities/system-files.ts';
import { batch, says, start } from '../shell/support.ts';

const text = (words: string) => `${words.replaceAll(' ', '\r\n')}\r\n`;
const FILES = {
  A: text('one two Three four five six'),
  B: text('one TWO Three four five more six'),
  'A.BIN': 'abc',
  'B.BIN': 'aXcd',
  UNIX: 'b\n"a"\n\x1ac',
  SPACED: 'one  \r\n\r\n\ttwo\r\nThree\r\nfour\r\nfive\r\nsix',
};

describe('the utilities for text', () => {
  for (const [line, output, code] of [
    ['find "t" a b', '---------- A|two|---------- B', 0],
    ['find /i /n "t" <a', '[2]two|[3]Three', 0],
    ['find /c /v "" a', '---------- A: 6', 0],
    ['type a | find /v /c "e"', '3', 0],
    ['find """a" <unix', '"a"', 0],
    ['find "/?" <a', '', 1],
    ['find "six" none a', '---------- A|six', 2],
    ['find six a', '', 2],
    ['sort <b', 'five|four|more|one|six|Three|TWO', 0],
    ['sort /r /+2 a', 'two|four|one|six|five|Three', 0],
    ['sort <unix', '"a"|b', 0],
    ['sort /+0 a', '', 1],
    ['more <unix', 'b|"a"', 0],
    ['fc /w a spaced', 'Comparing files A and SPACED|FC: no differences encountered', 0],
    [
      'fc /c /n a b',
      'Comparing files A and B|***** A|    5:  five|    6:  six|***** B|    5:  five|    6:  more|    7:  six|*****',
      1,
    ],
    ['fc /a /4 a b', 'Comparing files A and B|***** A|one|...|six|***** B|one|...|six|*****', 1],
    ['fc a.bin b.bin', 'Comparing files A.BIN and B.BIN|00000001: 62 58|FC: B.BIN longer than A.BIN', 1],
    ['fc a*.bin a*.*', 'Comparing files A.BIN and A.BIN|FC: no differences encountered', 0],
    ['fc a none', '', 2],
    ['echo n|choice Go on', 'Go on[Y,N]?N', 2],
    ['echo xAa|choice /c:bca /s /n "a/b "', 'a/b \x07\x07a', 3],
    ['choice /c123 /t2,5', '[1,2,3]?2', 2],
    ['choice /t:x,1', '', 255],
  ] as const) {
    it(`answer ${line} with code ${code}`, async () => {
      const { out, exitCode } = await batch(line, FILES);
      expect([out.join('|'), exitCode]).to.eql([output, code]);
    });
  }

  it('say when FC cannot get back into step', async () => {
    expect((await batch('fc /lb2 a b', FILES)).out[1]).to.match(/^Resync failed/);
  });

  it('filter more than fits in memory at once', async () => {
    const lines = Array.from({ length: 20_000 }, (_, i) => String(i * 7919).slice(-6));
    const { out } = await batch('find /v "3" <big | sort', { BIG: lines.join('\r\n') });
    expect(out).to.eql(lines.filter((line) => !line.includes('3')).sort());
  });

  it('stop after each screenful in MORE', async () => {
    const files = { LONG: text(Array.from({ length: 60 }, (_, i) => i).join(' ')) };
    const { screen } = await batch('more <long >con', files, { keys: '{wait:-- More --}x{F1}' });
    expect(screen.text()).to.match(/47\n-- More --\n\n48\n.*59$/s);
  });

  it("let CHOICE's time pass on the guest's clock, with or without a keyboard", async () => {
    for (const options of [{}, { keys: '' }]) {
      const { stdout } = await batch('choice /t:y,20\necho.|time', {}, options);
      expect(stdout).to.match(/9:00:(19\.9|20)/);
    }
  });

  it('end CHOICE with 0 at Ctrl-C, and others as any program', async () => {
    const { out, exitCode } = await batch(
      'choice\nif not errorlevel 1 echo 0\nsort\necho no',
      {},
      { keys: '{Ctrl+C}{Ctrl+C}' },
    );
    expect([out, exitCode]).to.eql([['[Y,N]?^C', '0', '^C'], 130]);
  });
});

describe('the utilities on Z:', () => {
  it('can be started by name from the host', async () => {
    expect((await start('sort', { stdin: 'b\na\n' })).stdout).to.equal('a\r\nb\r\n');
  });

  it("come after the user's own programs, whatever PATH is", async () => {
    const { out } = await batch('path z\nsort\necho x|find "x"', { 'Z/SORT.COM': says('mine') });
    expect(out).to.eql(['mine', 'x']);
  });

  it('are files that work under any name', async () => {
    expect((await batch('copy z:sort.exe order.exe >nul\norder <unix', FILES)).out).to.eql(['"a"', 'b']);
  });

  it('are all in HELP, with the internal commands, and explain themselves', async () => {
    const names = UTILITY_FILES.map((file) => file.split('.')[0]);
    const listed = (await batch('help')).out.slice(1).map((line) => line.split(' ')[0]);
    expect(listed).to.have.members([...names, ...COMMANDS.keys()]);
    const [own, helped] = await Promise.all(
      ['%%u /?', 'help %%u'].map((command) => batch(`for %%u in (${names.join(' ')}) do ${command}`)),
    );
    expect(own.stdout).to.equal(helped.stdout).and.to.include('XCOPY source');
  });

  it('count in MEM what a program would get', async () => {
    const { stdout } = await batch('mem /c /d', {}, { memory: 256, ems: 1024 });
    const largest = Number(/(\d+) largest/.exec(stdout)[1]);
    expect(largest).to.be.within(230_000, 262_144);
    expect(stdout).to.match(/262144 bytes total conv.*1048576 bytes free EMS/s);
    expect(stdout).to.match(/COMMAND +\d+.*COMMAND +[\dA-F]{6} +Environment.*CLOCK\$/s);
  });

  it('count more than 64 MB of XMS in MEM', async () => {
    const { stdout } = await batch('mem', {}, { extended: 70_000, xms: 70_000 });
    expect(stdout).to.include(`${(70_000 - 64) * 1024} bytes available XMS`);
  });

  it('set the screen with MODE', async () => {
    const { out, screen } = await batch('mode con: cols=40 lines=43\nmode con', {}, { video: 'vga' });
    expect([out.slice(2), screen.columns, screen.rows]).to.eql([['Columns=40', 'Lines=43'], 40, 43]);
    expect((await batch('mode co40')).screen.columns).to.equal(40);
    expect((await batch('mode con cp select=850\nchcp')).out[1]).to.equal('Active code page: 850');
    for (const line of ['mode con lines=50', 'mode con cols=81', 'mode con rate=3', 'mode com1:96'])
      expect((await batch(line)).exitCode, line).to.equal(1);
  });
});
