import { readdirSync } from 'node:fs';
import { expect } from 'chai';
import { parse } from 'yaml';
import { dosrun, folderWith, PROGRAMS } from '../../support/command.ts';
import { Pty } from '../../support/pty.ts';

const echoing = (name, said, wanted) => `version: 1\nname: ${name}\ncommand: echo ${said}\nexpect: {stdout: ${wanted}}`;
const FILES = {
  'a.dos.yaml': echoing('first', 'one', 'one'),
  'sub/b.dos.yaml': echoing('"<second> #2"', 'two', '"2\\e"'),
  'sub/other.yaml': 'not a scenario',
  'node_modules/c.dos.yaml': 'passed over',
  '.hidden/d.dos.yaml': 'passed over',
};
const EXPLANATION = [
  'sub/b.dos.yaml:4: at the end',
  'stdout differs',
  '- expected, + found',
  '- 2\\x1b',
  '+ two',
  'The screen:',
  '│two',
];

function test(args, files: Record<string, string> = FILES) {
  const result = dosrun(['--test', ...args], { cwd: folderWith(files) });
  return { ...result, stdout: result.stdout.replace(/sub\\b/g, 'sub/b') };
}

describe('dosrun --test', () => {
  it('finds scenarios in folders, and explains a failure by its place, a diff and the screen', () => {
    const explanation = EXPLANATION.map((line) => `     ${line}\n`).join('');
    const stdout = `ok   first\nFAIL <second> #2\n${explanation}\n1 passed, 1 failed\n`;
    expect(test([])).to.include({ status: 1, stdout, stderr: '' });
  });

  it('runs only the paths given, each once', () => {
    expect(test(['a.dos.yaml', './a.dos.yaml'])).to.include({
      status: 0,
      stdout: 'ok   first\n\n1 passed, 0 failed\n',
    });
  });

  it('filters by name or path, in any letter case', () => {
    expect(test(['--filter', 'FIRST']).stdout).to.include('1 passed, 0 failed');
    expect(test(['--filter', 'b.dos']).stdout).to.include('0 passed, 1 failed');
  });

  it('fails when there is nothing to run', () => {
    expect(test([], {})).to.include({ status: 125, stderr: 'dosrun: no *.dos.yaml file was found in .\n' });
    expect(test(['--filter', 'x'])).to.include({ status: 125, stderr: "dosrun: no scenario matches 'x'\n" });
    expect(test(['gone'])).to.include({ status: 125, stderr: 'dosrun: gone: no such file or directory\n' });
  });

  it('shows its progress on a terminal, and leaves only the report there', async () => {
    const pty = new Pty(['--test'], { cwd: folderWith(FILES) });
    expect(await pty.exited).to.equal(1);
    expect(pty.raw).to.include('1 of 2');
    expect(pty.text)
      .to.match(/^ok {3}first\nFAIL/)
      .and.not.include(' of 2');
  });

  it('writes TAP, with the explanation as YAML', () => {
    const [head, block, tail] = test(['--reporter', 'tap']).stdout.split(/^ {2}(?:---|\.\.\.)\n/m);
    expect([head, tail]).to.deep.equal(['TAP version 13\nok 1 - first\nnot ok 2 - <second> \\#2\n', '1..2\n']);
    expect(parse(block).message).to.equal(`${EXPLANATION.join('\n')}\n`);
  });

  it('writes JUnit XML, with markup and control characters escaped', () => {
    expect(test(['--reporter', 'junit']).stdout.replace(/ time="[\d.]+"/g, '')).to.equal(
      `<?xml version="1.0" encoding="UTF-8"?>
<testsuites tests="2" failures="1">
  <testsuite name="dosrun" tests="2" failures="1">
    <testcase name="first" classname="a.dos.yaml"/>
    <testcase name="&#60;second&#62; #2" classname="sub/b.dos.yaml">
      <failure message="stdout differs">${EXPLANATION.join('\n')}</failure>
    </testcase>
  </testsuite>
</testsuites>
`,
    );
  });

  it('reports in the same order on one thread or several', () => {
    const files = Object.fromEntries([...'abcdefgh'].map((name) => [`${name}.dos.yaml`, echoing(name, name, 'c')]));
    const alone = test(['--jobs', '1'], files);
    expect(alone.stdout).to.include('1 passed, 7 failed');
    expect(test(['--jobs', '3'], files)).to.include({ status: 1, stdout: alone.stdout });
  });

  it('writes snapshots with --update, and says so', () => {
    const cwd = folderWith({ 'a.dos.yaml': 'version: 1\ncommand: ver\nexpect: {snapshot: end}' });
    expect(dosrun(['--test', '--update'], { cwd }).stdout).to.include('wrote a.end.snap');
    expect(dosrun(['--test'], { cwd }).status).to.equal(0);
  });

  it('passes the scenarios of the sample programs', () => {
    const count = readdirSync(PROGRAMS).filter((name) => name.endsWith('.dos.yaml')).length;
    const { status, stdout } = dosrun(['--test', PROGRAMS]);
    expect(stdout).to.include(`\n${count} passed, 0 failed`);
    expect(status).to.equal(0);
  });
});
