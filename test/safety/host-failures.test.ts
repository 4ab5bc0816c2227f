import fs from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { MachineStop } from '../../core/stop.ts';
import { MemoryDrive, run } from '../../index.ts';
import { MachineError, TimeoutError } from '../../session/failures.ts';
import { assemble } from '../support/asm.ts';
import { folderWith } from '../support/command.ts';
import { startDos } from '../support/dos.ts';
import { close, contents, create, find, must, open, read, write } from '../support/dos-calls.ts';
import { whileFailing } from '../support/host.ts';

function start(files = { a: 'text' }) {
  const folder = folderWith(files);
  return { folder, dos: startDos({ mounts: { C: folder } }) };
}

describe('a host failure', () => {
  for (const [code, name, call, error, extended] of [
    ['EACCES', 'openSync', { ax: 0x3d00, dx: 'A' }, 5, 5],
    ['EMFILE', 'openSync', { ax: 0x3d00, dx: 'A' }, 4, 4],
    ['ENOSPC', 'openSync', { ah: 0x3c, dx: 'B' }, 5, 39],
    ['EROFS', 'mkdirSync', { ah: 0x39, dx: 'B' }, 5, 19],
    ['EPERM', 'unlinkSync', { ah: 0x41, dx: 'A' }, 5, 5],
    ['EXDEV', 'renameSync', { ah: 0x56, dx: 'A', di: 'B' }, 17, 17],
  ]) {
    it(`${code} in ${name} is DOS's error ${extended}, and the next try works`, () => {
      const { dos } = start();
      expect(whileFailing(name, code, () => dos.int21(call).error)).to.equal(error);
      expect(dos.int21({ ah: 0x59 }).ax).to.equal(extended);
      must(dos, call);
    });
  }

  it('in listing a folder does not leave it looking empty', () => {
    const { dos } = start({ 'long name': '' });
    expect(whileFailing('readdirSync', 'EMFILE', () => dos.int21({ ax: 0x3d00, dx: 'LONGNA~1' }).error)).to.equal(4);
    expect(find(dos, 'LONGNA~1')).to.eql(['LONGNA~1']);
  });

  it('in reading is a general failure', () => {
    const { dos } = start();
    const bx = open(dos, 'A');
    expect(whileFailing('readSync', 'EIO', () => dos.int21({ ah: 0x3f, bx, cx: 1 }).carry)).to.equal(true);
    expect([dos.int21({ ah: 0x59 }).ax, read(dos, bx)]).to.eql([31, 'text']);
  });
});

describe('a full disk', () => {
  it('gives a short count, as in DOS', () => {
    const { dos } = start();
    const handle = create(dos, 'B');
    expect(whileFailing('writeSync', 'ENOSPC', () => [write(dos, handle, 'x'), write(dos, handle, 'x')])).to.eql([
      0, 0,
    ]);
  });

  it('stops the machine, naming the file, if the program was already told that its bytes were written', () => {
    const { dos } = start();
    const handle = create(dos, 'B');
    for (const text of ['one', 'two']) write(dos, handle, text);
    expect(() => whileFailing('writeSync', 'ENOSPC', () => close(dos, handle))).to.throw(
      MachineStop,
      /C:\\B: insufficient disk space/,
    );
  });

  it('comes on a drive in memory at its capacity, which files deleted while open still count towards', () => {
    const dos = startDos({ mounts: { C: new MemoryDrive({}, { capacity: 10_000 }) } });
    const fill = (bx) => must(dos, { ah: 0x40, bx, cx: 6000 }).ax;
    const first = create(dos, 'A');
    expect(fill(first)).to.equal(6000);
    must(dos, { ah: 0x41, dx: 'A' });
    const second = create(dos, 'B');
    expect(fill(second)).to.equal(0);
    close(dos, first);
    expect(fill(second)).to.equal(6000);
  });
});

describe("the host's own changes", () => {
  it('are seen at once', () => {
    const { dos, folder } = start();
    expect(contents(dos, 'A')).to.equal('text');
    fs.writeFileSync(join(folder, 'a'), 'changed');
    fs.writeFileSync(join(folder, 'Mixed.Txt'), 'new');
    expect([contents(dos, 'A'), contents(dos, 'MIXED.TXT')]).to.eql(['changed', 'new']);
  });

  it('may remove a file that is open, or one that a search has yet to reach', () => {
    const { dos, folder } = start({ a: 'text', b: '' });
    const handle = open(dos, 'A');
    must(dos, { ah: 0x4e, dx: '*.*' });
    for (const name of ['a', 'b']) fs.rmSync(join(folder, name));
    expect([read(dos, handle), dos.int21({ ah: 0x4f }).error, dos.int21({ ax: 0x3d00, dx: 'A' }).error]).to.eql([
      'text',
      18,
      2,
    ]);
  });

  it('may remove the mounted folder, which leaves the drive not ready', () => {
    const { dos, folder } = start();
    fs.rmSync(folder, { recursive: true });
    expect([dos.int21({ ah: 0x3c, dx: 'A' }).carry, dos.int21({ ah: 0x59 }).ax]).to.eql([true, 21]);
  });

  it('may make names that differ only in case, each of which stays within reach', function () {
    const { dos, folder } = start({ README: 'upper', Readme: 'mixed', readme: 'lower' });
    if (fs.readdirSync(folder).length < 3) this.skip();
    expect(['readme', 'README~1', 'README~2'].map((name) => contents(dos, name))).to.eql(['upper', 'mixed', 'lower']);
    expect(read(dos, must(dos, { ax: 0x716c, dx: 1, si: 'readme' }).ax)).to.equal('lower');
  });
});

describe('what a program has written', () => {
  const writer =
    'mov ah,3Ch | xor cx,cx | mov dx,name | int 21h | xchg ax,bx | inc cx | mov ah,40h | int 21h | mov ah,40h | int 21h';
  for (const [ending, code, Failure] of [
    ['a timeout', 'jmp $', TimeoutError],
    ['a crash', 'cli | hlt', MachineError],
  ]) {
    it(`is on disk after ${ending}`, async () => {
      const folder = folderWith({ 'p.com': assemble(`${writer} | ${code} | name: db "A",0`) });
      const timeout = Failure === TimeoutError ? 0.5 : undefined;
      expect(await run('P.COM', { mounts: { C: folder }, timeout }).catch((error) => error)).to.be.instanceOf(Failure);
      expect(fs.readFileSync(join(folder, 'a'), 'latin1')).to.equal('AA');
    });
  }
});
