import fs from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { cacheFolder } from '../../session/host/cache-folder.ts';
import { claimsFolder } from '../../session/host/claim-board.ts';
import { HostAccess } from '../../session/host/host-access.ts';
import { folderWith } from '../support/command.ts';
import { startDos } from '../support/dos.ts';
import { contents, create, find, must } from '../support/dos-calls.ts';
import { callsOn, fingerprint, SECRET } from '../support/host.ts';

function startWithCache(home: string, mounts) {
  const before = process.env.XDG_CACHE_HOME;
  process.env.XDG_CACHE_HOME = home;
  try {
    return startDos({ mounts });
  } finally {
    if (before === undefined) delete process.env.XDG_CACHE_HOME;
    else process.env.XDG_CACHE_HOME = before;
  }
}

const thoseThatWork = (dos, paths) => paths.flatMap(callsOn).filter((call) => !dos.int21(call).carry);
const moves = (path) => [
  { ah: 0x56, dx: path, di: '\\MOVED' },
  { ah: 0x56, dx: '\\OTHER', di: path },
  ...[0x39, 0x3a, 0x3c, 0x41].map((ah) => ({ ah, dx: path })),
];

describe("dosrun's own folders", () => {
  it('are in the usual place for each platform', () => {
    expect([
      cacheFolder({ XDG_CACHE_HOME: '/x', HOME: '/h' }, 'darwin'),
      cacheFolder({ XDG_CACHE_HOME: 'relative', HOME: '/h' }, 'linux'),
      cacheFolder({ HOME: '/h' }, 'darwin'),
      cacheFolder({ LOCALAPPDATA: '/l', HOME: '/h' }, 'win32'),
    ]).to.eql(['/x/dosrun', '/h/.cache/dosrun', '/h/Library/Caches/dosrun', '/l/dosrun']);
  });

  it('include the one for locks', () => {
    expect(new HostAccess().hidden.dependsOn(join(claimsFolder(), 'claim'))).to.equal(true);
  });

  it('cannot be listed or reached inside a drive, by name, by link or in another case', () => {
    const folder = folderWith({ own: 'own', 'home/dosrun/entry': SECRET, 'home/dosrun2': 'near' });
    fs.symlinkSync('home/dosrun', join(folder, 'dir'));
    fs.symlinkSync('home/dosrun/entry', join(folder, 'file'));
    const [dos, before] = [startWithCache(join(folder, 'home'), { C: folder }), fingerprint(folder)];
    const paths = [
      'home/dosrun',
      'home/DosRun',
      'home/dosrun/entry',
      'home/dosrun/new',
      'dir/entry',
      'dir/new',
      'file',
    ];
    expect(thoseThatWork(dos, paths)).to.eql([]);
    expect([find(dos, 'HOME\\*.*', 0x16), contents(dos, 'HOME\\DOSRUN2')]).to.eql([['.', '..', 'DOSRUN2'], 'near']);
    expect(fingerprint(folder)).to.eql(before);
  });

  it('leave a drive that lies inside them empty', () => {
    const folder = folderWith({ 'dosrun/sub/own': SECRET });
    const [dos, before] = [startWithCache(folder, { C: join(folder, 'dosrun/sub') }), fingerprint(folder)];
    expect([find(dos, '*.*', 0x16), thoseThatWork(dos, ['own', 'new'])]).to.eql([[], []]);
    expect(fingerprint(folder)).to.eql(before);
  });

  it('cannot be put in place by making or moving a folder or link on the way, even before they exist', () => {
    const folder = folderWith({ 'other/dosrun/entry': 'forged', 'real/kept': '' });
    fs.symlinkSync('real', join(folder, 'link'));
    const [dos, before] = [startWithCache(join(folder, 'link/home'), { C: folder }), fingerprint(folder)];
    const calls = ['LINK', 'REAL', 'LINK\\HOME', 'REAL\\HOME'].flatMap(moves);
    expect(calls.filter((call) => !dos.int21(call).carry)).to.eql([]);
    expect(fingerprint(folder)).to.eql(before);
    create(dos, 'REAL\\NEW');
    must(dos, { ah: 0x56, dx: 'OTHER', di: 'MOVED' });
  });
});

describe('a drive whose own folder is swapped for a link', () => {
  it('shows nothing of where the link leads', () => {
    const folder = folderWith({ 'up/mount/own': 'own', 'outside/mount/own': SECRET });
    const dos = startDos({ mounts: { C: join(folder, 'up/mount') } });
    expect(contents(dos, 'OWN')).to.equal('own');
    fs.renameSync(join(folder, 'up'), join(folder, 'gone'));
    fs.symlinkSync('outside', join(folder, 'up'));
    expect(thoseThatWork(dos, ['own', 'new'])).to.eql([]);
  });
});
