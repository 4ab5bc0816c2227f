/** The host drive on a stand-in for what Node's `fs` does on macOS, on Windows and on network shares. */
import fs from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { expect } from 'chai';
import { folderWith } from '../../support/command.ts';
import { startDos } from '../../support/dos.ts';
import { close, contents, create, must, open, read, write } from '../../support/dos-calls.ts';
import { whileFailing } from '../../support/host.ts';

describe('a host', () => {
  const restorations = [];
  afterEach(() => {
    for (const restore of restorations.splice(0).reverse()) restore();
  });

  /** `change` gets the real function and the arguments. */
  function fake(names: string[], change, owner = fs) {
    for (const name of names) {
      const real = owner[name];
      owner[name] = (...args) => change(real, ...args);
      restorations.push(() => Object.assign(owner, { [name]: real }));
    }
  }

  function start(files) {
    const folder = folderWith(files);
    return {
      folder,
      dos: startDos({ mounts: { C: folder } }),
      stored: (name) => fs.readFileSync(join(folder, name), 'utf8'),
    };
  }

  for (const number of [0, 7]) {
    describe(`that gives every file the inode number ${number}`, () => {
      beforeEach(() =>
        fake(['statSync', 'lstatSync', 'fstatSync'], (real, ...args) => {
          const stats = real(...args);
          return stats && Object.assign(stats, { ino: typeof stats.ino === 'bigint' ? BigInt(number) : number });
        }),
      );

      it('keeps two open files apart, even if they are alike and one has taken the name of the other', () => {
        const { dos, stored } = start({});
        const first = create(dos, 'A');
        must(dos, { ah: 0x56, dx: 'A', di: 'B' });
        const [second, third] = [create(dos, 'A'), create(dos, 'C')];
        for (const [i, handle] of [first, second, third].entries()) write(dos, handle, `file ${i}`);
        dos.session.flush();
        expect(['b', 'a', 'c'].map(stored)).to.eql(['file 0', 'file 1', 'file 2']);
      });

      it('still knows one file that is opened twice', () => {
        const { dos } = start({ a: 'a', b: 'b' });
        open(dos, 'A', 0x12);
        expect([dos.int21({ ax: 0x3d40, dx: 'A' }).carry, read(dos, open(dos, 'B', 0x12))]).to.eql([true, 'b']);
      });

      it('keeps another machine from that file only', () => {
        const { dos, folder } = start({ a: 'a', b: 'b' });
        const [handle, other] = [open(dos, 'A', 0x12), startDos({ mounts: { C: folder } })];
        expect([other.int21({ ax: 0x3d40, dx: 'A' }).carry, contents(other, 'B')]).to.eql([true, 'b']);
        close(dos, handle);
      });
    });
  }

  it('that has hard links shows one file under both names', () => {
    const { dos, folder } = start({ a: '' });
    fs.linkSync(join(folder, 'a'), join(folder, 'b'));
    open(dos, 'A', 0x12);
    expect(dos.int21({ ax: 0x3d40, dx: 'B' }).carry).to.equal(true);
  });

  it('that ignores letter case lets a rename change only that, and replaces nothing', () => {
    const { dos, folder, stored } = start({ 'readme.txt': 'text', other: 'other' });
    fake(['statSync', 'lstatSync'], (real, path, options) => {
      const twin =
        path.startsWith(`${folder}/`) &&
        fs.readdirSync(folder).find((name) => name.toLowerCase() === basename(path).toLowerCase());
      return real(twin ? join(dirname(path), twin) : path, options);
    });
    must(dos, { ax: 0x7156, dx: 'readme.txt', di: 'ReadMe.TXT' });
    expect(dos.int21({ ax: 0x7156, dx: 'other', di: 'README.txt' }).error).to.equal(5);
    expect([fs.readdirSync(folder).sort(), stored('ReadMe.TXT')]).to.eql([['ReadMe.TXT', 'other'], 'text']);
  });

  for (const [name, call] of Object.entries({
    openSync: { ax: 0x3d00, dx: 'A' },
    unlinkSync: { ah: 0x41, dx: 'A' },
    renameSync: { ah: 0x56, dx: 'A', di: 'B' },
  })) {
    it(`that answers EBUSY to ${name} gives a sharing violation, and the next try works`, () => {
      const { dos } = start({ a: '' });
      expect(whileFailing(name, 'EBUSY', () => dos.int21(call).carry)).to.equal(true);
      expect(dos.int21({ ah: 0x59 }).ax).to.equal(32);
      must(dos, call);
    });
  }

  it('that sets no time through a handle for reading has it set by name', () => {
    const { dos, folder } = start({ a: '' });
    const bx = open(dos, 'A', 0);
    whileFailing('futimesSync', 'EPERM', () => {
      must(dos, { ax: 0x5701, bx, cx: 0, dx: 0x0221 });
      close(dos, bx);
    });
    expect(fs.statSync(join(folder, 'a')).mtime.getFullYear()).to.equal(1981);
  });

  it('whose own realpath fails, as on some RAM disks, can still be mounted', () => {
    const refuse = () => {
      throw Object.assign(new Error('EISDIR'), { code: 'EISDIR' });
    };
    fake(['native'], refuse, fs.realpathSync);
    expect(contents(start({ 'sub/a': 'text' }).dos, 'SUB\\A')).to.equal('text');
  });
});
