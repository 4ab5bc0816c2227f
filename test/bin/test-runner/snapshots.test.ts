import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { playIn, SAVED_FORMS, stage } from './support.ts';

async function recorded(body = 'program: paint\nexpect: {snapshot: end}') {
  const folder = stage(body);
  const file = join(folder, 'a.end.snap');
  expect(await playIn(folder, true)).to.deep.include({ status: 'passed', written: [file] });
  const text = readFileSync(file, 'utf8');
  const replayWith = (contents, update = false) => {
    writeFileSync(file, contents);
    return playIn(folder, update);
  };
  return { file, text, replayWith };
}

describe('a snapshot', () => {
  it('that is missing fails, and is not written', async () => {
    const folder = stage('program: paint\nexpect: {snapshot: end}');
    expect((await playIn(folder)).report).to.include('there is no snapshot a.end.snap; --update writes it');
    expect(existsSync(join(folder, 'a.end.snap'))).to.equal(false);
  });

  it('holds the version, the cursor, the rows and their attributes', async () => {
    const lines = (await recorded()).text.split('\n');
    expect(lines.slice(0, 4)).to.deep.equal([
      'dosrun snapshot 1',
      'cursor 0,0',
      `|${' '.repeat(80)}|`,
      `|${'  Hi'.padEnd(80)}|`,
    ]);
    expect(lines.slice(27, 29)).to.deep.equal(['00: 07x80', '01: 07x2 9Ex2 07x76']);
  });

  it('fails with a diff when the text, a colour or the cursor differs', async () => {
    const { text, replayWith } = await recorded();
    for (const [found, stored] of [
      ['|  Hi', '|  Ho'],
      ['01: 07x2 9E', '01: 07x2 1E'],
      ['cursor 0,0', 'cursor hidden'],
    ]) {
      expect((await replayWith(text.replace(found, stored))).report)
        .to.include(`- ${stored}`)
        .and.include(`+ ${found}`);
    }
  });

  it('is rewritten by an update only if it differs', async () => {
    const { file, text, replayWith } = await recorded();
    expect((await replayWith(text, true)).written).to.deep.equal([]);
    expect((await replayWith('stale', true)).written).to.deep.equal([file]);
    expect(readFileSync(file, 'utf8')).to.equal(text);
  });

  it('of a later version is not overwritten', async () => {
    const { replayWith } = await recorded();
    expect((await replayWith('dosrun snapshot 2\n', true)).report).to.include('needs a newer dosrun');
  });

  it('that is named for two different screens fails even in an update', async () => {
    const folder = stage('program: keys\nsteps: [expect: {snapshot: end}, type: a]\nexpect: {snapshot: end}');
    expect((await playIn(folder, true)).report).to.include('the screen differs from a.end.snap');
  });

  for (const [form, save] of Object.entries(SAVED_FORMS)) {
    it(`reads the same ${form}`, async () => {
      const { text, replayWith } = await recorded('command: echo é╬\nexpect: {snapshot: end}');
      expect(await replayWith(save(text))).to.include({ report: '' });
    });
  }
});
