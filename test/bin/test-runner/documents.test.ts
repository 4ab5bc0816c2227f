import { expect } from 'chai';
import { readScenarios } from '../../../bin/test-runner/scenario-file.ts';
import { dosrun, folderWith } from '../../support/command.ts';

const read = (...documents) => readScenarios('a.dos.yaml', documents.join('\n---\n'));
const test = (files, ...args) => dosrun(['--test', '--jobs', '1', ...args], { cwd: folderWith(files) });
const echoing = (name, extra = '') => `name: ${name}\ncommand: echo ${name}\nexpect: {stdout: ${name}}\n${extra}`;
const fileOf = (...documents) => `version: 1\n${documents.join('\n---\n')}`;

describe('a file of several scenarios', () => {
  it('gives each the settings of a first document that is none itself', () => {
    const [first, second, ...others] = read(
      'version: 1\nprogram: a\nargs: x\noptions: {cpu: 286, env: {A: 1, B: 1}}\nfiles: {f: {hex: "00"}, g: g}',
      'options: {env: {B: 2}}\nfiles: {f: {from: h}}',
      'name: other\ncommand: dir',
      '',
    );
    expect(first.fields).to.deep.include({
      program: 'a',
      args: 'x',
      options: { cpu: 286, env: { A: '1', B: '2' } },
      files: { f: { from: 'h' }, g: 'g' },
    });
    expect(second.fields).to.include({ program: undefined, args: undefined, command: 'dir' });
    expect([first.name, second.name, others]).to.deep.equal(['a.dos.yaml:7', 'other', []]);
  });

  it('shares nothing if the first document is a scenario', () => {
    expect(read(`version: 1\n${echoing('a')}`, 'name: b')[1].fields).to.deep.equal({ name: 'b' });
  });

  it('loses only the scenario that has a mistake, and reports it even if it is filtered out', () => {
    const { stdout, status } = test({ 'a.dos.yaml': fileOf(echoing('a'), 'nam: b', echoing('zz')) }, '--filter', 'zz');
    expect(stdout).to.match(/^FAIL a.dos.yaml:7\n +a.dos.yaml:7: unknown name 'nam'.*\nok {3}zz\n\n1 passed, 1 failed/);
    expect(status).to.equal(1);
  });

  it('reports a filtered scenario that tests nothing', () => {
    const { stdout } = test({ 'a.dos.yaml': fileOf(echoing('zz'), 'command: ver') }, '--filter', 'zz');
    expect(stdout).to.include('tests nothing');
  });

  it('blames a shared setting where it is written', () => {
    const { stdout } = test({ 'a.dos.yaml': fileOf('options:\n  memory: 1', echoing('a')) });
    expect(stdout).to.include('a.dos.yaml:3: memory must be');
  });

  it('does not let an update store two screens under one name', () => {
    const showing = (text) => `command: echo ${text}\nexpect: {snapshot: s}`;
    const { stdout } = test({ 'a.dos.yaml': fileOf(showing('a'), showing('a'), showing('b')) }, '--update');
    expect(stdout).to.include('differs from a.s.snap').and.include('2 passed, 1 failed');
  });
});

describe('skip and only', () => {
  const files = {
    'a.dos.yaml': fileOf(echoing('a', 'skip: false'), echoing('b', 'skip: true'), echoing('c', 'skip: <slow>')),
  };

  it('are shown by every reporter', () => {
    expect(test(files)).to.include({
      status: 0,
      stdout: 'ok   a\nskip b\nskip c (<slow>)\n\n1 passed, 0 failed, 2 skipped\n',
    });
    expect(test(files, '--reporter', 'tap').stdout).to.include('ok 2 - b # SKIP\nok 3 - c # SKIP <slow>\n1..3\n');
    expect(test(files, '--reporter', 'junit').stdout)
      .to.include('tests="3" failures="0" skipped="2"')
      .and.include('<skipped message="&#60;slow&#62;"/>');
  });

  it('reach across files', () => {
    const { stdout } = test({ ...files, 'b.dos.yaml': fileOf(echoing('d', 'only: true')) });
    expect(stdout).to.include("skip a (another has 'only')").and.include('ok   d\n\n1 passed, 0 failed, 3 skipped');
  });
});
