import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { CallLog } from '../../../bin/test-runner/call-log.ts';
import { decodePng } from '../../../session/host/png.ts';
import { dosrun, folderWith } from '../../support/command.ts';
import { SAMPLES } from '../../support/samples.ts';

const MARKUP = '<img src=x onerror="alert(1)">';

const scenario = (key) => `version: 1
name: '${MARKUP}'
command: "cat < in.txt > out.txt\\ndel old.txt\\ntype out.txt\\nkeys"
files: { in.txt: '${MARKUP}', old.txt: old }
steps: [wait: Ready, type: ${key}]
expect: { snapshot: s, picture: p }
---
name: sound
command: echo a
expect: { stdout: a }`;

describe('the HTML report', () => {
  let page: string;

  before(() => {
    const cwd = folderWith({ ...SAMPLES, 'a.dos.yaml': scenario('a') });
    dosrun(['--test', '--update'], { cwd });
    writeFileSync(join(cwd, 'a.dos.yaml'), scenario('b'));
    expect(dosrun(['--test', '--artifacts', 'out/report'], { cwd }).status).to.equal(1);
    page = readFileSync(join(cwd, 'out/report/index.html'), 'utf8');
  });

  it('counts the scenarios, and has the screen after each step of a failure', () => {
    expect(page).to.include('<h1>dosrun: 1 passed, 1 failed</h1>');
    const captions = [...page.matchAll(/<figcaption>(step \d|at the end)/g)].map(([, caption]) => caption);
    expect(captions).to.deep.equal(['step 1', 'step 2', 'at the end']);
  });

  it('marks just the cells that differ', () => {
    const marked = [...page.matchAll(/class="differs" style="color:#aaaaaa;background:#000000">(.*?)</g)];
    expect(marked.map(([, text]) => text)).to.deep.equal(['a', 'b']);
  });

  it('shows both pictures and the pixels that differ', () => {
    const [expected, found, difference] = [...page.matchAll(/data:image\/png;base64,([^"]+)/g)].map(
      ([, text]) => decodePng(Buffer.from(text, 'base64')).pixels,
    );
    const changed = [...found.keys()].filter((i) => found[i] !== expected[i]);
    expect(changed).not.to.have.length(0);
    expect([...difference.keys()].filter((i) => difference[i] === 0xff00ff)).to.deep.equal(changed);
  });

  it('has the last DOS calls and the files written', () => {
    expect(page).to.match(/21\/09 [^\n]*Ready/);
    expect(page)
      .to.match(/<code>out.txt<\/code>: new, 30 bytes/i)
      .and.include('<code>old.txt</code>: deleted');
    expect(page).not.to.include('<code>in.txt');
  });

  it("keeps the guest's text as text, and refers to nothing outside itself", () => {
    expect(page).to.include('&#60;img src=x').and.not.include('<img src=x');
    expect(page).not.to.match(/<script|(src|href)="(?!data:|#)/);
  });

  it('does not let polling crowd out the other calls', () => {
    const log = new CallLog();
    log.write(Buffer.from(`21/3D open\n${'21/2C time\n28 idle\n'.repeat(100)}`));
    expect(log.calls.map(({ line, count }) => `${line} ${count}`)).to.deep.equal([
      '21/3D open 1',
      '21/2C time 100',
      '28 idle 100',
    ]);
  });

  it('is not seen by the guest, though a folder that it shares is', () => {
    const listing = 'version: 1\ncommand: "dir /b /ad\\ndir /b data"\nexpect: {stdout: "DATA\\nIN.TXT"}';
    const cwd = folderWith({ 'a.dos.yaml': listing, 'data/in.txt': '', 'data/index.html': '' });
    expect(dosrun(['--test', '--artifacts', 'data'], { cwd }).status).to.equal(0);
    const other = folderWith({ 'a.dos.yaml': listing, 'data/in.txt': '' });
    expect(dosrun(['--test', '--artifacts', 'report'], { cwd: other }).status).to.equal(0);
  });

  it('that cannot be written is refused before the run', () => {
    const cwd = folderWith({ 'a.dos.yaml': scenario('a'), taken: '' });
    const { status, stdout, stderr } = dosrun(['--test', '--artifacts', 'taken'], { cwd });
    expect([status, stdout]).to.deep.equal([125, '']);
    expect(stderr).to.include('cannot write taken');
  });
});

describe('the options that --test applies to every scenario', () => {
  const test = (body, ...args) =>
    dosrun(['--test', ...args], { cwd: folderWith({ ...SAMPLES, 'a.dos.yaml': `version: 1\n${body}` }) });

  it("trace to the command's stderr, and not to the program's", () => {
    const { status, stderr } = test('program: hello\nexpect: {stderr: ""}', '--trace', 'dos', '--no-jit');
    expect(stderr).to.match(/^# a.dos.yaml\n21\/4B .*\n21\/09 .*Hello.*\n21\/4C /);
    expect(status).to.equal(0);
  });

  it("override a scenario's own", () => {
    const { stdout } = test('program: spin\noptions: {timeout: 900}\nexpect: {exitCode: 0}', '--timeout', '0.1');
    expect(stdout).to.include('was stopped after 0.1 seconds');
  });

  it('are checked once, as flags', () => {
    expect(test('', '--timeout', 'soon')).to.include({ status: 125, stdout: '' });
  });
});
