import fs from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { Cache } from '../../../session/host/cache.ts';
import { folderWith } from '../../support/command.ts';

const PARTS = [Uint8Array.of(1, 2, 3), new Uint8Array(0), new Uint8Array(100).fill(7)];

function cacheWithFile(limit?: number) {
  const folder = join(folderWith(), 'new', 'dosrun');
  const cache = new Cache(folder, 'build', limit);
  cache.write('name', PARTS);
  return { cache, folder, file: join(folder, 'build-name') };
}

describe('the cache', () => {
  it('gives back what it was given, to the same build alone', () => {
    const { folder } = cacheWithFile();
    expect(new Cache(folder, 'build').read('name')).to.eql(PARTS);
    expect(new Cache(folder, 'build').read('other')).to.equal(undefined);
    expect(new Cache(folder, 'later').read('name')).to.equal(undefined);
  });

  it('passes over a file with any byte changed, or cut short anywhere', () => {
    const { cache, file } = cacheWithFile();
    const good = fs.readFileSync(file);
    for (let at = 0; at < good.length; at++) {
      for (const spoilt of [good.map((byte, i) => (i === at ? byte ^ 0x80 : byte)), good.subarray(0, at)]) {
        fs.writeFileSync(file, spoilt);
        expect(cache.read('name'), `at ${at}`).to.equal(undefined);
      }
    }
  });

  it("passes over a file that has been given another's name", () => {
    const { cache, file, folder } = cacheWithFile();
    fs.renameSync(file, join(folder, 'build-other'));
    expect(cache.read('other')).to.equal(undefined);
  });

  it('is silent, and leaves nothing behind, where it cannot write', () => {
    const { cache, file, folder } = cacheWithFile();
    fs.rmSync(file);
    fs.mkdirSync(file);
    cache.write('name', PARTS);
    expect([cache.read('name'), fs.readdirSync(folder)]).to.eql([undefined, ['build-name']]);
    const blocked = new Cache(join(folderWith({ file: '' }), 'file', 'dosrun'), 'build');
    blocked.write('name', PARTS);
    expect(blocked.read('name')).to.equal(undefined);
  });

  it('keeps within its limit by removing what was used longest ago', () => {
    const limit = 40_000;
    const { cache, folder, file } = cacheWithFile(limit);
    const age = (path, days) => fs.utimesSync(path, new Date(), new Date(Date.now() - days * 86_400_000));
    for (let i = 0; i < 20; i++) {
      age(file, 100);
      cache.read('name');
      cache.write(`${i}`, [new Uint8Array(5000)]);
      age(join(folder, `build-${i}`), 50 - i);
    }
    const sizes = fs.readdirSync(folder).map((name) => fs.statSync(join(folder, name)).size);
    expect(sizes.reduce((sum, size) => sum + size)).to.be.at.most(limit);
    expect(['name', '0', '19'].map((name) => cache.read(name) !== undefined)).to.eql([true, false, true]);
  });
});
