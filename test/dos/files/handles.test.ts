import { expect } from 'chai';
import { assemble } from '../../support/asm.ts';
import { startDos } from '../../support/dos.ts';
import { close, create, must, open, read, seek, statusOf, write } from '../../support/dos-calls.ts';

describe('handles', () => {
  const start = () => startDos({ files: { A: '0123456789' } });

  it('are the lowest free ones, 0 to 4 included, from open and duplicate', () => {
    const dos = start();
    close(dos, 3);
    close(dos, 0);
    expect([open(dos, 'A'), must(dos, { ah: 0x45, bx: 1 }).ax, open(dos, 'A')]).to.eql([0, 3, 5]);
  });

  it("follow changes that a program makes to its PSP's table", () => {
    const dos = start();
    const handle = open(dos, 'A');
    dos.write(0x18 + 9, [dos.byte(0x18 + handle)]);
    dos.write(0x18 + handle, [0xff]);
    expect([read(dos, 9, 2), dos.int21({ ah: 0x3e, bx: handle }).error]).to.eql(['01', 6]);
  });

  it('run out at 20, without harm to a file that was to be replaced, until 67h gives more', () => {
    const dos = start();
    for (let i = 5; i < 20; i++) open(dos, 'A');
    expect([dos.int21({ ah: 0x3c, dx: 'A' }).error, dos.file('A')]).to.eql([4, '0123456789']);
    must(dos, { ah: 0x67, bx: 30 });
    expect([open(dos, 'A'), read(dos, 19, 1)]).to.eql([20, '0']);
  });

  it('run out at 255 open files in all', () => {
    const dos = start();
    must(dos, { ah: 0x67, bx: 400 });
    const result = dos.run('again: mov ax,3D00h | int 21h | jc full | inc si | jmp again | full:', { dx: 'A' });
    expect(result).to.include({ error: 4, si: 251 });
  });

  it('share a position with their duplicates, but not with another opening', () => {
    const dos = start();
    const [first, other] = [open(dos, 'A'), open(dos, 'A')];
    const copy = must(dos, { ah: 0x45, bx: first }).ax;
    expect([first, copy, other].map((handle) => read(dos, handle, 2))).to.eql(['01', '23', '01']);
  });

  it('see at once what another opening has written', () => {
    const dos = start();
    const [reader, writer] = [open(dos, 'A', 0), open(dos, 'A')];
    read(dos, reader, 1);
    write(dos, writer, 'abc');
    expect(read(dos, reader, 3)).to.equal('bc3');
  });

  it('redirect standard output with 46h', () => {
    const dos = start();
    must(dos, { ah: 0x46, bx: create(dos, 'OUT'), cx: 1 });
    dos.int21({ ah: 9, dx: 'moved$' });
    expect([dos.file('OUT'), dos.stdout]).to.eql(['moved', '']);
  });

  it('seek from the start, the position and the end', () => {
    const dos = start();
    const handle = open(dos, 'A');
    expect([seek(dos, handle, 70_000), seek(dos, handle, -69_998, 1), seek(dos, handle, -3, 2)]).to.eql([70_000, 2, 7]);
    expect([read(dos, handle), read(dos, handle)]).to.eql(['789', '']);
  });

  it('cut or extend a file at the position when no bytes are written', () => {
    const dos = start();
    const handle = open(dos, 'A');
    for (const [position, expected] of [
      [4, '0123'],
      [6, '0123\0\0'],
    ]) {
      seek(dos, handle, position);
      write(dos, handle, '');
      expect(dos.file('A')).to.equal(expected);
    }
  });

  it('do no harm to a pipe when no bytes are written', () => {
    const dos = start();
    for (const text of ['be', '', 'fore']) write(dos, 1, text);
    expect(dos.stdout).to.equal('before');
  });

  it('allow only the access that they were opened for', () => {
    const dos = start();
    expect(dos.int21({ ah: 0x40, bx: open(dos, 'A', 0), cx: 1 }).error).to.equal(5);
    expect(dos.int21({ ah: 0x3f, bx: open(dos, 'A', 1), cx: 1 }).error).to.equal(5);
    expect(dos.int21({ ax: 0x3d03, dx: 'A' }).error).to.equal(12);
  });

  it('set a time through a read-only handle, and it outlasts the close', () => {
    const dos = start();
    const bx = open(dos, 'A', 0);
    must(dos, { ax: 0x5701, bx, cx: 0x6b2f, dx: 0x1234 });
    close(dos, bx);
    expect(must(dos, { ax: 0x5700, bx: open(dos, 'A') })).to.include({ cx: 0x6b2f, dx: 0x1234 });
  });

  it("stamp a written file with the guest's time, which shows once it is committed", () => {
    const dos = start();
    const bx = open(dos, 'A');
    const { dx } = must(dos, { ax: 0x5700, bx });
    write(dos, bx, 'x');
    expect(must(dos, { ax: 0x5700, bx })).to.include({ dx });
    must(dos, { ah: 0x68, bx });
    expect(must(dos, { ax: 0x5700, bx })).to.include({ cx: 9 << 11, dx: (11 << 9) | (6 << 5) | 11 });
  });
});

describe('sharing and locks', () => {
  const range = (al, bx, start, length) => ({ ah: 0x5c, al, bx, dx: start, di: length });

  it('let a second opening in only if neither denies what the other does', () => {
    const dos = startDos({ files: { A: 'a' } });
    const admits = ([first, second]) => {
      const handle = open(dos, 'A', first);
      const { carry, ax } = dos.int21({ ah: 0x3d, al: second, dx: 'A' });
      for (const bx of carry ? [handle] : [handle, ax]) close(dos, bx);
      return !carry;
    };
    expect(
      [
        [0x20, 0x40],
        [0x30, 0x41],
        [0x42, 0x42],
        [0x02, 0x02],
      ].map(admits),
    ).to.eql([true, true, true, true]);
    expect(
      [
        [0x10, 0x40],
        [0x20, 0x41],
        [0x30, 0x40],
        [0x42, 0x20],
      ].map(admits),
    ).to.eql([false, false, false, false]);
    expect(dos.int21({ ah: 0x59 }).ax).to.equal(32);
  });

  it('keep others from a locked range until it is unlocked exactly', () => {
    const dos = startDos({ files: { A: '0123456789' } });
    const [owner, other] = [open(dos, 'A', 0x42), open(dos, 'A', 0x42)];
    must(dos, range(0, owner, 2, 3));
    expect([read(dos, other, 2), read(dos, owner, 4)]).to.eql(['01', '0123']);
    expect(dos.int21({ ah: 0x3f, bx: other, cx: 1 }).error).to.equal(5);
    expect([range(0, other, 4, 1), range(1, owner, 2, 2)].map((call) => dos.int21(call).error)).to.eql([33, 33]);
    must(dos, range(1, owner, 2, 3));
    expect(read(dos, other, 1)).to.equal('2');
  });

  it('hold against a child that inherits the handle, and end with the process that made them', () => {
    const locker = assemble(
      'mov ax,5C00h | mov bx,5 | xor cx,cx | xor dx,dx | xor si,si | mov di,1 | int 21h | jc done | mov al,0 | done: mov ah,4Ch | int 21h',
    );
    const dos = startDos({ files: { A: 'a', 'LOCK.COM': locker } });
    const handle = open(dos, 'A', 0x42);
    expect(statusOf(dos, 'LOCK.COM')).to.equal(0);
    must(dos, range(0, handle, 0, 1));
    expect(statusOf(dos, 'LOCK.COM')).to.equal(33);
  });

  it('refuse more than 1024 locks on a file', () => {
    const dos = startDos({ files: { A: 'a' } });
    const loop = 'again: mov ax,5C00h | int 21h | jc full | inc dx | jmp again | full:';
    expect(dos.run(loop, { bx: open(dos, 'A'), di: 1 })).to.include({ error: 36, dx: 1024 });
  });
});

describe('devices', () => {
  it('are told from files by 4400h, which copies DX to AX', () => {
    const dos = startDos({ files: { A: '' }, terminal: true });
    const info = (bx) => must(dos, { ax: 0x4400, bx });
    expect(info(1)).to.include({ ax: 0x80d3, dx: 0x80d3 });
    expect(info(open(dos, 'A'))).to.include({ ax: 0x42, dx: 0x42 });
    expect(info(open(dos, 'NUL')).dx & 0x84).to.equal(0x84);
  });

  it('do not include standard streams that the host has redirected', () => {
    const dos = startDos({ stdin: '' });
    expect([0, 1].map((bx) => must(dos, { ax: 0x4400, bx }).dx & 0x80)).to.eql([0, 0]);
  });

  it('include NUL, which takes everything and gives nothing', () => {
    const dos = startDos();
    const handle = open(dos, 'NUL');
    expect([write(dos, handle, 'lost'), read(dos, handle)]).to.eql([4, '']);
  });

  it('include CLOCK$, which sets and tells the time', () => {
    const dos = startDos();
    const handle = open(dos, 'CLOCK$');
    write(dos, handle, '\x1f\0\x1e\x0c\0\x05');
    expect(dos.int21({ ah: 0x2a })).to.include({ cx: 1980, dh: 2, dl: 1 });
    expect(read(dos, handle, 4)).to.equal('\x1f\0\x1e\x0c');
  });

  it('answer 4406h by whether a file has more to read', () => {
    const dos = startDos({ files: { A: 'a' } });
    const bx = open(dos, 'A');
    const ready = () => must(dos, { ax: 0x4406, bx }).al;
    expect([ready(), read(dos, bx), ready()]).to.eql([0xff, 'a', 0]);
  });
});
