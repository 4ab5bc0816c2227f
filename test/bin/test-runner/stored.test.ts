import { existsSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { decodePng, encodePng } from '../../../session/host/png.ts';
import { folderWith } from '../../support/command.ts';
import { expectPass, play, playIn, SAVED_FORMS, stage } from './support.ts';

/** Stores what one scenario finds, and plays another against that. */
async function against(first, second) {
  const folder = stage(first);
  expect(await playIn(folder, true)).to.include({ report: '' });
  writeFileSync(join(folder, 'a.dos.yaml'), `version: 1\n${second}`);
  return playIn(folder);
}

describe("a snapshot's mask", () => {
  const showing = (text, snapshot = 's') => `command: echo ${text}\nexpect: {snapshot: ${snapshot}}`;
  const TIME = "{matches: '\\d+:\\d+'}";
  for (const [mask, stored, allowed, refused] of [
    [TIME, 'At 10:05 ok', 'At 11:59 ok', 'At 11:59 no'],
    [TIME, 'At 9:05', 'At 10:00', 'At ERR!'],
    ['{row: 0, columns: [3, 4]}', 'At 12 ok', 'At xy ok', 'At xyzok'],
    ["{matches: '\\d$', columns: [0, 2]}", '1 2 3', '1 7 3', '1 2 7'],
  ]) {
    it(`${mask} lets "${stored}" become "${allowed}" but not "${refused}"`, async () => {
      const masked = `{name: s, mask: [${mask}]}`;
      expect(await against(showing(stored), showing(allowed, masked))).to.include({ report: '' });
      expect((await against(showing(stored), showing(refused, masked))).report).to.include('the screen differs');
    });
  }

  it("may be the scenario's, and spares the file an update", async () => {
    const folder = stage(showing('1:00'));
    await playIn(folder, true);
    writeFileSync(join(folder, 'a.dos.yaml'), `version: 1\nmask: [${TIME}]\n${showing('2:00')}`);
    expect(await playIn(folder, true)).to.deep.include({ status: 'passed', written: [] });
  });

  it('covers colours too', async () => {
    const masked = 'program: paint\nexpect: {snapshot: {name: s, mask: [{row: 1}]}}';
    expect(await against('command: rem\nexpect: {snapshot: s}', masked)).to.include({ report: '' });
  });

  it('may not cover everything', async () => {
    expect((await play(showing('a', '{name: s, mask: [{rows: [0, 24]}]}'))).report).to.include('could never fail');
  });

  it('leaves the cursor out only when told to', async () => {
    const twoLines = (snapshot) => `command: "echo a\\necho."\nexpect: {snapshot: ${snapshot}}`;
    expect((await against(showing('a'), twoLines('{name: s}'))).report).to.include('+ cursor 2,0');
    expect(await against(showing('a'), twoLines('{name: s, cursor: false}'))).to.include({ report: '' });
  });
});

describe('an input from a host file', () => {
  it('keeps its bytes, or is stored as text', () =>
    expectPass(
      `command: copy /b raw+text both
files: {raw: {from: data/é.txt}, text: {from: data/é.txt, text: true}}
expect: {files: {both: {hex: C3A90A 820D0A}}}`,
      { 'data/é.txt': 'é\n' },
    ));

  it('may be standard input', () =>
    expectPass('program: cat\nstdin: {from: in.txt}\nexpect: {stdout: abc}', { 'in.txt': 'abc' }));
});

describe('a stored output', () => {
  const writing = (text) => `command: echo ${text}>out.txt\nexpect: {files: {out.txt: {stored: good/out.txt}}}`;
  const copying = (hex) => `program: cat\nstdin: {hex: "${hex}"}\nexpect: {stdout: {stored: out.bin}}`;

  it('fails while it is missing, and is written byte for byte by an update', async () => {
    const folder = stage(writing('é'));
    expect((await playIn(folder)).report).to.include('there is no stored output good/out.txt; --update writes it');
    expect((await playIn(folder, true)).written).to.deep.equal([join(folder, 'good/out.txt')]);
    expect(readFileSync(join(folder, 'good/out.txt'), 'hex')).to.equal('820d0a');
    expect(await playIn(folder, true)).to.deep.include({ status: 'passed', written: [] });
  });

  it('shows a difference in text by lines, and any other by bytes', async () => {
    expect((await against(writing('one'), writing('two'))).report).to.include('- one\n+ two');
    expect((await play(writing('é'), { 'good/out.txt': 'è\n' })).report).to.include('- è\n+ é');
    expect((await play(writing('a'), { 'good/out.txt': 'a' })).report).to.include('- 61\n+ 61 0d 0a');
    expect((await against(copying('000A'), copying('000D0A'))).report).to.include('at byte 1; it has 3 bytes');
    expect((await against(copying('410D0A'), copying('410A'))).report).to.include('- 41 0d 0a\n+ 41 0a');
  });

  for (const [form, save] of Object.entries({ 'with LF': (text) => text, ...SAVED_FORMS })) {
    it(`that is text still matches when saved ${form}`, () =>
      expectPass(writing('é'), { 'good/out.txt': save('é\n') }));
  }

  it('cannot be mistaken for what the program wrote', async () => {
    const { report } = await play('program: hello\nexpect: {files: {OUT.TXT: {stored: out.txt}}}', { 'out.txt': 'a' });
    expect(report).to.include('OUT.TXT does not exist');
  });

  it('is not written through a link that leads out of the folder', async () => {
    const [folder, outside] = [stage(writing('a')), folderWith()];
    symlinkSync(outside, join(folder, 'good'), 'junction');
    expect((await playIn(folder, true)).report).to.include("a link leads out of the scenario's folder");
    expect(existsSync(join(outside, 'out.txt'))).to.equal(false);
  });
});

describe('a picture', () => {
  it('is written by an update, and compared by its pixels', async () => {
    const folder = stage('program: paint\nexpect: {picture: hi}');
    const file = join(folder, 'a.hi.png');
    expect((await playIn(folder)).report).to.include('there is no picture a.hi.png; --update writes it');
    expect((await playIn(folder, true)).written).to.deep.equal([file]);
    const image = decodePng(readFileSync(file));
    const replayWith = async (bytes) => {
      writeFileSync(file, bytes);
      return (await playIn(folder)).report;
    };
    expect(await replayWith(encodePng(image))).to.equal('');
    image.pixels[2 * image.width + 5] ^= 1;
    expect(await replayWith(encodePng(image))).to.include('differs from a.hi.png: 1 pixel, at x 5, y 2');
    expect(await replayWith(encodePng({ width: 1, height: 1, pixels: new Uint32Array(1) }))).to.include('not 1 by 1');
    expect(await replayWith('a pointer file')).to.include('a.hi.png is not a PNG');
  });
});

describe("a scenario's hide", () => {
  it('keeps names from the guest', () =>
    expectPass("command: dir /b *.txt\nhide: ['b*', c?.txt]\nexpect: {stdout: A.TXT}", {
      'a.txt': '',
      'b.txt': '',
      'c1.txt': '',
    }));
});
