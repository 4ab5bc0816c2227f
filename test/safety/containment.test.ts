import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { teletypeText } from '../../bin/terminal/stream-console.ts';
import { CODEPAGES } from '../../dos/codepage.ts';
import { MemoryDrive, run } from '../../index.ts';
import { openCodepage } from '../../session/host/codepages.ts';
import { assemble } from '../support/asm.ts';
import { folderWith } from '../support/command.ts';
import { latin1, startDos } from '../support/dos.ts';
import { contents, create, fcb, find, must, open } from '../support/dos-calls.ts';
import { callsOn, fingerprint, yard } from '../support/host.ts';

describe('a mounted folder', () => {
  const ways = {
    dots: ['..\\SECRET', '\\..\\SECRET', 'SUB\\..\\..\\SECRET', '../mount2/new', '.. \\SECRET', '...\\SECRET', '..'],
    'links to files': ['file'],
    'links to folders': ['dir', 'dir/secret', 'dir/new', 'up/secret', 'up/new'],
    'dangling and circular links': ['dangling', 'dangling/new', 'loop'],
  };
  for (const [way, paths] of Object.entries(ways)) {
    it(`cannot be left by ${way}`, () => {
      const { mount, outside } = yard();
      const dos = startDos({ mounts: { C: mount } });
      const before = outside();
      expect(paths.flatMap(callsOn).filter((call) => !dos.int21(call).carry)).to.eql([]);
      expect(outside()).to.eql(before);
    });
  }

  it('follows links that stay inside, and lists no others', () => {
    const dos = startDos({ mounts: { C: yard().mount } });
    expect([contents(dos, 'INNER'), find(dos, '*.*', 0x16)]).to.eql(['deep', ['INNER', 'OWN', 'SUB']]);
  });

  it('hides a link that a rename has made to point outside', () => {
    const dos = startDos({ mounts: { C: yard().mount } });
    create(dos, 'SECRET');
    expect(contents(dos, 'SUB\\TWIN')).to.equal('');
    must(dos, { ah: 0x56, dx: 'SUB\\TWIN', di: 'MOVED' });
    expect(dos.int21({ ax: 0x3d00, dx: 'MOVED' }).error).to.equal(2);
  });

  it('notices when the host swaps the current directory for a link that leads out', () => {
    const { mount, outside } = yard();
    const [dos, before] = [startDos({ mounts: { C: mount }, cwd: 'C:\\SUB' }), outside()];
    fs.rmSync(join(mount, 'sub'), { recursive: true });
    fs.symlinkSync('../mount2', join(mount, 'sub'));
    expect(['SECRET', 'NEW'].flatMap(callsOn).filter((call) => !dos.int21(call).carry)).to.eql([]);
    expect(outside()).to.eql(before);
  });

  it('neither opens nor replaces a FIFO', function () {
    const folder = folderWith({ own: '' });
    if (spawnSync('mkfifo', [join(folder, 'pipe')]).status !== 0) this.skip();
    const dos = startDos({ mounts: { C: folder } });
    expect(callsOn('pipe').filter((call) => !dos.int21(call).carry)).to.eql([]);
    expect(fs.statSync(join(folder, 'pipe')).isFIFO()).to.equal(true);
  });

  it('never changes when it is read-only', () => {
    const folder = folderWith({ own: 'own', 'sub/deep': 'deep' });
    fs.mkdirSync(join(folder, 'empty'));
    const [dos, before] = [startDos({ mounts: { C: `${folder}:ro` } }), fingerprint(folder)];
    for (const call of ['\\OWN', '\\NEW', '\\EMPTY', '\\SUB\\DEEP'].flatMap(callsOn)) dos.int21(call);
    must(dos, { ah: 0x3b, dx: '\\' });
    const bx = open(dos, 'OWN', 0);
    for (const ax of [0x4000, 0x5701]) expect(dos.int21({ ax, bx, dx: 0x21 }).error).to.equal(5);
    const dx = fcb(dos, 'OWN             NEW        ');
    expect([0x16, 0x13, 0x17, 0x0f, 0x15, 0x22, 0x28].map((ah) => dos.int21({ ah, dx }).al)).to.eql([
      0xff, 0xff, 0xff, 0, 1, 1, 1,
    ]);
    dos.session.flush();
    expect(fingerprint(folder)).to.eql(before);
  });
});

describe("a guest's bytes", () => {
  it('reach a terminal with no control code but BEL, BS, CR and LF, in any code page', () => {
    const bytes = Uint8Array.from({ length: 256 }, (_, i) => i);
    for (const number of CODEPAGES)
      expect(teletypeText(bytes, 7, openCodepage(number)).match(/\p{Cc}/gu), `code page ${number}`).to.eql([
        ...'\x07\b\n\r',
      ]);
  });

  it('are shown on a terminal as pictures when they spell a sequence that ANSI.SYS lacks', () => {
    const dos = startDos({ terminal: true });
    for (const al of latin1('\x1b]0;title')) dos.interrupt(0x10, { ah: 0x0e, al });
    expect(teletypeText(latin1(dos.stdout), 7, dos.kernel.codepage)).to.equal('←]0;title');
  });

  it('do not get into a message as control codes, by way of the name of the program', async () => {
    const source =
      'mov es,[2Ch] | xor di,di | mov si,name | mov cx,20 | rep movsb | cli | hlt | name: db 0,0,1,0,"C:",27,"[2J",0';
    const error = await run('P.COM', { mounts: { C: new MemoryDrive({ 'P.COM': assemble(source) }) } }).catch((e) => e);
    expect(error.message).to.match(/^C:←\[2J: halted/);
  });
});
