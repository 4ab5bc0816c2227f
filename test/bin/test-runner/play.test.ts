import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { folderWith } from '../../support/command.ts';
import { SAMPLES } from '../../support/samples.ts';
import { expectPass, play, playIn, stage } from './support.ts';

describe("a scenario's expectations", () => {
  const [HELLO, OOPS, PAINT] = ['hello', 'oops', 'paint'].map((name) => `program: ${name}`);
  const WRITE = 'command: echo one>new.txt';
  // What runs, an expectation that holds, one that does not, and what is said about that.
  for (const [start, right, wrong, complaint] of [
    [OOPS, 'exitCode: 3', 'exitCode: 4', 'the exit code is 3, and 4 was expected'],
    [OOPS, 'exitCode: 3, stderr: oops', 'stderr: oops', 'the exit code is 3, and 0 was expected'],
    [OOPS, 'exitCode: 3, stdout: ""', 'exitCode: 3, stderr: ""', 'stderr differs'],
    [PAINT, 'screen: Hi', 'exitCode: 0', 'the program has not exited, and 0 was expected'],
    [HELLO, 'stdout: Hello', 'stdout: Hell', 'stdout differs\n- expected, + found\n- Hell\n+ Hello'],
    [HELLO, 'stdout: {equals: "Hello\\n"}', 'stdout: {equals: "Hello "}', '- Hello·\n+ Hello'],
    [HELLO, 'stdout: {contains: [He, lo]}', 'stdout: {contains: [He, x]}', 'stdout lacks "x"; it is:\nHello'],
    [HELLO, 'stdout: {lacks: x}', 'stdout: {lacks: ell}', 'stdout should not contain "ell"'],
    [HELLO, 'stdout: {matches: "^H.*o$"}', 'stdout: {matches: ^e}', 'stdout does not match /^e/'],
    [HELLO, 'stdout: {hex: 48656C6C6F 0D0A}', 'stdout: {hex: "48"}', '- 48\n+ 48 65 6c 6c 6f 0d 0a'],
    ['command: echo one>prn', 'printer: one', 'printer: two', 'printer differs'],
    [WRITE, 'files: {NEW.TXT: one}', 'files: {new.txt: two}', 'new.txt differs'],
    [WRITE, 'files: {old.txt: {exists: false}}', 'files: {new.txt: {exists: false}}', 'exists, and should not'],
    [WRITE, 'files: {"C:/new.txt": {exists: true}}', 'files: {old.txt: one}', 'old.txt does not exist'],
    [PAINT, 'screen: [H, i]', 'screen: Ho', 'the screen lacks "Ho"'],
    [HELLO, 'screen: {equals: Hello, lacks: x}', 'screen: {matches: ^$}', 'the screen does not match'],
    [HELLO, 'cursor: {row: 1, column: 0, visible: true}', 'cursor: {row: 2}', 'the cursor: row is 1, not 2'],
    [
      PAINT,
      'colours: [{text: Hi, foreground: yellow, background: blue, blink: true}]',
      'colours: [{text: "Hi ", background: blue}]',
      '"Hi " at row 1, column 4: background is black, not blue',
    ],
    [
      PAINT,
      'colours: [{row: 1, column: 3, foreground: yellow}]',
      'colours: [{row: 0, column: 80, blink: false}]',
      'row 0, column 80 is not on the screen',
    ],
  ]) {
    it(`pass on ${right}, and fail on ${wrong}`, async () => {
      await expectPass(`${start}\nexpect: {${right}}`);
      const { status, report } = await play(`${start}\nexpect: {${wrong}}`);
      expect(status).to.equal('failed');
      expect(report).to.include('a.dos.yaml:3: at the end\n').and.include(complaint);
    });
  }

  it('show only the lines near a difference', async () => {
    const lines = (middle) => JSON.stringify([...'abcde', middle, ...'vwxyz'].join('\n'));
    const { report } = await play(`program: cat\nstdin: ${lines('new')}\nexpect: {stdout: ${lines('old')}}`);
    expect(report).to.include('+ found\n  d\n  e\n- old\n+ new\n  v\n  w\n  ...');
  });
});

describe("a scenario's steps", () => {
  const steps = (program, ...list) => `program: ${program}\nsteps:\n${list.map((step) => `- ${step}\n`).join('')}`;

  it('type, wait and check in turn', () =>
    expectPass(
      `${steps('keys', 'wait: Ready', 'type: ab', 'expect: {screen: {equals: Ready>ab}}', 'type: "c{Esc}"')}expect: {exitCode: 0, stdout: Ready>abc}`,
    ));

  it('go on after a wait for text that an idle program is showing already', () =>
    expectPass(steps('keys', 'type: a', 'wait: Ready', 'wait: a', 'type: bc', 'wait: abc')));

  it('sleep in guest time', () =>
    expectPass(steps('minute', 'sleep: 59000', 'wait: early', 'sleep: 2000', 'expect: {stdout: early late}')));

  it('see text that comes just before the exit', () => expectPass(steps('hello', 'wait: Hello')));

  it('fail at once, with the step and the screen, when only a key could bring the text', async () => {
    expect(await play(steps('keys', 'type: ab', 'wait: Done'))).to.include({
      report: 'a.dos.yaml:5: step 2, wait "Done"\nthe program is waiting for a key, and "Done" is not on the screen',
      screen: 'Ready>ab',
    });
  });

  for (const [what, body, complaint] of [
    ['exits before the text', steps('oops', 'wait: Done'), 'exited with code 3, and "Done" is not on the screen'],
    ['exits among the keys', `${steps('keys', 'type: "{Esc}a"')}expect: {exitCode: 0}`, 'some keys were not typed'],
    ['has exited before the keys', steps('keys', 'type: "{Esc}"', 'wait: Ready', 'type: a'), 'before these keys'],
    ['crashes', steps('crash', 'wait: x'), 'CRASH.COM: invalid opcode'],
    ['runs too long', `${steps('spin', 'wait: x')}options: {timeout: 0.1}`, 'was stopped after 0.1 seconds'],
  ]) {
    it(`fail when the program ${what}`, async () => expect((await play(body)).report).to.include(complaint));
  }
});

describe("a scenario's drives", () => {
  it("never change the user's files", async () => {
    const folder = stage(
      `command: |
  echo more>>keep.txt
  del hello.com
  ren sub\\in.txt out.txt
  md made
  echo x>d:\\new.txt
options: {mounts: {D: sub}}
expect:
  files: {keep.txt: "kept\\nmore", hello.com: {exists: false}, sub/out.txt: in, "D:new.txt": x}`,
      { 'keep.txt': 'kept\r\n', 'sub/in.txt': 'in' },
    );
    const before = readdirSync(folder, { recursive: true });
    expect((await playIn(folder)).report).to.equal('');
    expect(readdirSync(folder, { recursive: true })).to.deep.equal(before);
    expect(readFileSync(join(folder, 'keep.txt'), 'utf8')).to.equal('kept\r\n');
  });

  it('hold its files in the code page with CR LF, or as exact bytes', () =>
    expectPass(`command: copy /b sub\\a.txt+b.bin c.bin
files: {sub/a.txt: "é\\n", b.bin: {hex: 00 FF}}
expect: {files: {c.bin: {hex: 82 0D 0A 00 FF}}}`));

  it('date every file by the clock, on a read-only drive too, and hide snapshots', () =>
    expectPass(
      `command: "dir d:"
options: {mounts: {D: "sub:ro"}, clock: 1985-02-03T04:05:00}
expect: {stdout: {matches: "^IN +TXT +2 02-03-85 +4:05a", lacks: SNA}}`,
      { 'sub/in.txt': 'in', 'sub/a.b.snap': '' },
    ));

  it('refuse writes to a read-only drive', () =>
    expectPass(
      'command: "echo x>d:new.txt\\nhello"\noptions: {mounts: {D: ".:ro"}}\nexpect: {files: {"D:new.txt": {exists: false}}}',
    ));

  it('take in the folder of a program that lies elsewhere', async () => {
    const folder = folderWith({
      'bin/hi.com': SAMPLES['HELLO.COM'],
      'tests/a.dos.yaml': 'version: 1\nprogram: ../bin/hi.com\nexpect: {stdout: Hello}',
    });
    expect(await playIn(join(folder, 'tests'))).to.include({ report: '' });
  });
});

describe("a scenario's options", () => {
  it('may convert files, which are then tested as the guest sees them', () =>
    expectPass(
      `command: copy /b host.c+own.c both.c
files: {own.c: "ü\\n"}
options: {convert: '*.c'}
expect: {files: {both.c: "é\\nü", host.c: {hex: 820D0A}}}`,
      { 'host.c': 'é\n' },
    ));

  it('may ask for a transcript', () =>
    expectPass('command: "echo é\\ncls\\necho ü"\noptions: {display: transcript}\nexpect: {stdout: "é\\nü"}'));

  it('reach DOS as written, with no digits lost', () =>
    expectPass(
      'program: a.bat\nargs: [007, 1.50]\noptions: {dosVersion: 3.30, env: {N: 010}}\nexpect: {stdout: {contains: [007 1.50 010, "3.30"]}}',
      { 'a.bat': '@echo %1 %2 %N%\r\n@ver\r\n' },
    ));
});
