import { once } from 'node:events';
import fs from 'node:fs';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { expect } from 'chai';
import { ClaimBoard } from '../../../session/host/claim-board.ts';
import { Commits } from '../../../session/host/commits.ts';
import { assemble } from '../../support/asm.ts';
import { folderWith, startDosrun } from '../../support/command.ts';
import { startDos, type TestDos } from '../../support/dos.ts';
import { close, must, open, read, seek, write } from '../../support/dos-calls.ts';

const [COMPATIBLE, DENY_ALL, DENY_WRITE, DENY_READ, DENY_NONE] = [0, 0x10, 0x20, 0x30, 0x40];
const [READ, WRITE, BOTH] = [0, 1, 2];

describe('two machines on one folder', () => {
  let folder: string;
  let a: TestDos;
  let b: TestDos;
  beforeEach(() => {
    folder = folderWith({ db: '0123456789' });
    [a, b] = [0, 1].map(() => startDos({ mounts: { C: folder } }));
  });
  afterEach(() => {
    for (const dos of [a, b]) dos.kernel.files.shutDown();
  });
  const errorOf = (dos, call) => (dos.int21(call).carry ? dos.int21({ ah: 0x59 }).ax : 0);
  const lock = (bx, dx, di, al = 0) => ({ ah: 0x5c, al, bx, cx: 0, dx, si: 0, di });
  const writeAt = (dos, handle, position, text) => {
    seek(dos, handle, position);
    write(dos, handle, text);
  };

  it('write only the bytes that each was given', () => {
    const [first, second] = [open(a, 'DB'), open(b, 'DB')];
    // With no turn of the event loop between them, these calls all use one buffer.
    const { shared } = a.kernel.handles.get(first);
    shared.read(0, 1);
    shared.write(1, Buffer.from('A'));
    writeAt(b, second, 5, 'B');
    shared.write(8, Buffer.from('A'));
    close(a, first);
    expect(fs.readFileSync(join(folder, 'db'), 'latin1')).to.equal('0A234B67A9');
  });

  it("see each other's writes at once in a file that is open for sharing", () => {
    const mine = a.kernel.handles.get(open(a, 'DB', DENY_NONE | BOTH)).shared;
    mine.read(0, 1);
    const theirs = b.kernel.handles.get(open(b, 'DB', DENY_NONE | BOTH)).shared;
    for (const [at, text] of [
      [9, 'x'],
      [10, 'y'],
    ]) {
      theirs.write(at, Buffer.from(text));
      expect([Buffer.from(mine.read(at, 1)).toString(), mine.size]).to.eql([text, at + 1]);
    }
  });

  for (const [held, wanted, error] of [
    [DENY_ALL | READ, DENY_NONE | READ, 32],
    [DENY_ALL | READ, COMPATIBLE | READ, 32],
    [DENY_WRITE | READ, DENY_WRITE | READ, 0],
    [DENY_WRITE | READ, COMPATIBLE | READ, 0],
    [DENY_WRITE | READ, DENY_NONE | WRITE, 32],
    [DENY_READ | WRITE, DENY_NONE | WRITE, 0],
    [DENY_READ | WRITE, DENY_NONE | READ, 32],
    [DENY_NONE | WRITE, DENY_WRITE | READ, 32],
    [COMPATIBLE | BOTH, COMPATIBLE | BOTH, 0],
  ]) {
    it(`get error ${error} for mode ${wanted.toString(16)}h while the other has ${held.toString(16)}h`, () => {
      const handle = open(a, 'DB', held);
      expect(errorOf(b, { ah: 0x3d, al: wanted, dx: 'DB' })).to.equal(error);
      close(a, handle);
      open(b, 'DB', wanted);
    });
  }

  it('cannot have sole use of a file that the other keeps open in compatibility mode', async () => {
    open(a, 'DB', COMPATIBLE | READ);
    await setTimeout(60);
    expect(errorOf(b, { ah: 0x3d, al: DENY_ALL, dx: 'DB' })).to.equal(32);
  });

  it('cannot empty, remove or rename a file that the other is sharing', () => {
    open(a, 'DB', DENY_WRITE | READ);
    expect([0x3c, 0x41, 0x56].map((ah) => errorOf(b, { ah, cx: 0, dx: 'DB', di: 'NEW' }))).to.eql([32, 32, 32]);
    expect(fs.readFileSync(join(folder, 'db'), 'latin1')).to.equal('0123456789');
  });

  for (const [name, mode] of Object.entries({ 'a sharing mode': DENY_NONE, 'compatibility mode': COMPATIBLE })) {
    it(`cannot lock, read or write what the other has locked in ${name}, until it unlocks or closes`, () => {
      const first = open(a, 'DB', mode | BOTH);
      for (const start of [0, 6]) must(a, lock(first, start, 2));
      const bx = open(b, 'DB', mode | BOTH);
      const calls = [lock(bx, 1, 2), { ah: 0x3f, bx, cx: 1, dx: b.buffer(1) }, { ah: 0x40, bx, cx: 1 }, lock(bx, 2, 4)];
      expect(calls.map((call) => errorOf(b, call))).to.eql([33, 33, 33, 0]);
      must(a, lock(first, 0, 2, 1));
      expect([read(b, bx, 2), errorOf(b, lock(bx, 7, 1))]).to.eql(['01', 33]);
      close(a, first);
      must(b, lock(bx, 7, 1));
    });
  }

  describe('when the other makes a file at the last moment', () => {
    const real = fs.openSync;
    beforeEach(() => {
      fs.openSync = (path, ...rest) => {
        if (path === join(folder, 'new')) {
          fs.openSync = real;
          fs.writeFileSync(path, 'theirs');
        }
        return real(path, ...rest);
      };
    });
    afterEach(() => Object.assign(fs, { openSync: real }));

    for (const [name, call, error, left] of [
      ['5Bh', { ah: 0x5b, cx: 0, dx: 'NEW' }, 80, 'theirs'],
      ['6Ch', { ax: 0x6c00, bx: 2, cx: 0, dx: 0x10, si: 'NEW' }, 80, 'theirs'],
      ['6Ch that may also open', { ax: 0x6c00, bx: 2, cx: 0, dx: 0x11, si: 'NEW' }, 0, 'theirs'],
      ['3Ch', { ah: 0x3c, cx: 0, dx: 'NEW' }, 0, ''],
    ]) {
      it(`${name} gives error ${error}`, () => {
        expect([errorOf(a, call), fs.readFileSync(join(folder, 'new'), 'latin1')]).to.eql([error, left]);
      });
    }
  });

  it('have what they commit sent to the disk', () => {
    const [bx, real] = [open(a, 'DB'), fs.fsyncSync];
    const seen = [];
    fs.fsyncSync = () => seen.push(fs.readFileSync(join(folder, 'db'), 'latin1'));
    try {
      for (const text of ['a', 'b']) write(a, bx, text);
      must(a, { ah: 0x68, bx });
    } finally {
      fs.fsyncSync = real;
    }
    expect(seen).to.eql(['ab23456789']);
  });
});

describe('commits that have kept the disk busy for seconds', () => {
  it('are put off, but not beyond the close', () => {
    const { fsyncSync } = fs;
    const { hrtime } = process;
    let syncs = 0;
    // The clock stands still, except that each one takes a second.
    process.hrtime = () => [syncs, 0];
    fs.fsyncSync = () => syncs++;
    try {
      const commits = new Commits(-1);
      const counts = [1, 2, 3, 4, 5].map(() => {
        commits.isDirty = true;
        commits.request();
        return syncs;
      });
      commits.finish();
      expect([...counts, syncs]).to.eql([1, 2, 3, 3, 3, 4]);
    } finally {
      Object.assign(process, { hrtime });
      Object.assign(fs, { fsyncSync });
    }
  });
});

describe('a claim', () => {
  function posted() {
    const folder = join(folderWith(), 'locks');
    const release = new ClaimBoard(folder, () => {}).post('file', ['lock', 0, 1]);
    const fields = fs.readdirSync(folder)[0].split(',');
    release();
    const standsWith = (changes, age = 0) => {
      const [path, time] = [join(folder, Object.assign([...fields], changes).join()), new Date(Date.now() - age)];
      fs.writeFileSync(path, '');
      fs.utimesSync(path, time, time);
      return new ClaimBoard(folder, () => {}).othersOn('file', () => true).length > 0;
    };
    return { folder, standsWith };
  }

  it('is in a folder that every user may add to', () => {
    expect(fs.statSync(posted().folder).mode & 0o7777).to.equal(0o1777);
  });

  it('does not pass to a later process with the same id', function () {
    if (process.platform !== 'linux') this.skip();
    expect([posted().standsWith({}), posted().standsWith({ 5: '1' })]).to.eql([true, false]);
  });

  it('from another container lasts while it is kept fresh', () => {
    expect([posted().standsWith({ 6: '1' }), posted().standsWith({ 6: '1' }, 60_000)]).to.eql([true, false]);
  });

  it('that cannot be posted gives a warning if it is a lock', () => {
    const warnings = [];
    const board = new ClaimBoard(join(folderWith({ locks: '' }), 'locks'), (text) => warnings.push(text));
    for (const kind of ['shared', 'lock', 'lock']) board.post('file', [kind, 0, 1])();
    expect(warnings.join('\n')).to.match(/^other processes will not see this one's locks: .*not a folder$/);
  });
});

describe('several processes', () => {
  const OPEN = 'mov ax,3D42h | mov dx,name | int 21h | jc fail | xchg ax,bx | xor si,si | mov di,4';
  const LOCK = 'lock1: mov ax,5C00h | xor cx,cx | xor dx,dx | int 21h | jc lock1';
  const END = 'fail: mov ax,4C01h | int 21h | name: db "DB",0 | count: dw 0,0';
  const access = (ah) =>
    `mov ax,4200h | xor cx,cx | xor dx,dx | int 21h | mov ah,${ah} | mov cx,4 | mov dx,count | int 21h | jc fail`;
  const files = {
    db: Buffer.alloc(4),
    'hold.com': assemble(`${OPEN} | ${LOCK} | mov al,33 | int 29h | idle: hlt | jmp idle | ${END}`),
    'add.com':
      assemble(`${OPEN} | mov al,33 | int 29h | mov bp,2000 | next: ${LOCK} | ${access('3Fh')} | inc word ptr [count]
      ${access('40h')} | mov ax,5C01h | xor cx,cx | xor dx,dx | int 21h | jc fail | dec bp | jnz next | ret | ${END}`),
  };

  it('each add 1 to a locked record 2,000 times, once a holder has been killed, and lose nothing', async () => {
    const folder = folderWith(files);
    const holder = startDosrun(['--timeout', '55', 'hold.com'], folder);
    await once(holder.stdout, 'data');
    const adders = [1, 2, 3, 4].map(() => startDosrun(['--timeout', '55', 'add.com'], folder));
    const endings = adders.map((adder) => once(adder, 'exit'));
    await Promise.all(adders.map((adder) => once(adder.stdout, 'data')));
    const sum = () => fs.readFileSync(join(folder, 'db')).readUInt32LE();
    const whileHeld = sum();
    holder.kill('SIGKILL');
    expect([whileHeld, (await Promise.all(endings)).map(([status]) => status), sum()]).to.eql([0, [0, 0, 0, 0], 8000]);
  });
});
