import { expect } from 'chai';
import { assemble } from '../../support/asm.ts';
import { startDos, words } from '../../support/dos.ts';
import { close, contents, create, find, must, open, read, statusOf, write } from '../../support/dos-calls.ts';

/** A structure behind a far pointer. */
const view = (dos, pointer) => {
  const [segment, offset] = [pointer >>> 16, pointer & 0xffff];
  return {
    pointer,
    ...Object.fromEntries(['byte', 'word', 'dword', 'string'].map((n) => [n, (at) => dos[n](offset + at, segment)])),
    text: (at, length) => dos.text(offset + at, length, segment),
    write: (at, data) => dos.write(offset + at, data, segment),
  };
};
const far = (segment, offset) => segment * 0x10000 + offset;
const listsOf = (dos) => {
  const { es, bx } = dos.int21({ ah: 0x52 });
  return view(dos, far(es, bx));
};

describe('the system file table', () => {
  const rowOf = (dos, handle) => {
    const { es, di } = dos.interrupt(0x2f, { ax: 0x1216, bx: dos.byte(0x18 + handle) });
    return view(dos, far(es, di));
  };

  it('has 255 rows in its chain, where INT 2Fh/1216h finds them', () => {
    for (const [dosVersion, size] of [
      ['5.0', 0x3b],
      ['3.3', 0x35],
    ]) {
      const dos = startDos({ dosVersion });
      let number = 0;
      for (let at = listsOf(dos).dword(4); (at & 0xffff) !== 0xffff; at = view(dos, at).dword(0)) {
        const count = view(dos, at).word(4);
        number += count;
        const { es, di } = dos.interrupt(0x2f, { ax: 0x1216, bx: number - 1 });
        expect(far(es, di)).to.equal(at + 6 + size * (count - 1));
      }
      expect([number, dos.interrupt(0x2f, { ax: 0x1216, bx: 255 }).carry]).to.eql([255, true]);
    }
  });

  it('describes an open file', () => {
    const dos = startDos({ files: { 'AB.C': '0123456' } });
    const bx = open(dos, 'AB.C', 0xc2);
    read(dos, bx, 3);
    must(dos, { ah: 0x45, bx });
    const row = rowOf(dos, bx);
    const { cx, dx } = must(dos, { ax: 0x5700, bx });
    expect([0, 2, 5, 0x0d, 0x0f, 0x31].map(row.word)).to.eql([2, 0x42, 0x1042, cx, dx, dos.segment]);
    expect([row.byte(4), row.dword(0x11), row.dword(0x15), row.text(0x20, 11)]).to.eql([0x20, 7, 3, 'AB      C  ']);
    expect(view(dos, row.dword(7)).byte(0), 'the drive').to.equal(2);
  });

  it('shows a new size in every row of the file, and frees a row that is closed', () => {
    const dos = startDos();
    const [first, second] = [create(dos, 'A'), open(dos, 'A')];
    const row = rowOf(dos, second);
    write(dos, first, 'abcde');
    expect(row.dword(0x11)).to.equal(5);
    close(dos, second);
    expect(row.word(0)).to.equal(0);
  });

  it('obeys a position, a mode and a size that the program puts there', () => {
    const dos = startDos({ files: { A: '0123456' } });
    const bx = open(dos, 'A', 0);
    const row = rowOf(dos, bx);
    row.write(0x15, [2]);
    row.write(2, [2]);
    write(dos, bx, 'x');
    row.write(0x11, [5]);
    close(dos, bx);
    expect(dos.file('A')).to.equal('01x34');
  });

  it('is no way to write to a read-only drive', () => {
    const dos = startDos();
    const bx = open(dos, 'Z:\\COMMAND.COM', 0);
    rowOf(dos, bx).write(2, [2]);
    expect(dos.int21({ ah: 0x40, bx, cx: 1 }).error).to.equal(5);
  });

  it('has one CON behind handles 0 to 2, between AUX and PRN', () => {
    const dos = startDos({ terminal: true });
    expect(dos.bytes(0x18, 5)).to.eql([1, 1, 1, 0, 2]);
    must(dos, { ax: 0x4401, bx: 0, dx: 0xf3 });
    expect(must(dos, { ax: 0x4400, bx: 2 }).dx).to.equal(0x80f3);
    expect(view(dos, rowOf(dos, 1).dword(7)).pointer).to.equal(listsOf(dos).dword(0x0c));
  });

  it("keeps the host's two outputs apart through duplicates and children", () => {
    const child = assemble('mov ah,40h | mov bx,1 | mov cx,1 | mov dx,text | int 21h | ret | text: db "e"');
    const dos = startDos({ terminal: true, files: { 'P.COM': child } });
    const output = must(dos, { ah: 0x45, bx: 1 }).ax;
    must(dos, { ah: 0x46, bx: 2, cx: 1 });
    statusOf(dos, 'P.COM');
    write(dos, output, 'o');
    expect([dos.stdout, dos.stderr]).to.eql(['o', 'e']);
  });

  it('closes the files that a process leaves out of its handle table', () => {
    const source = 'mov ax,3D10h | mov dx,name | int 21h | mov byte ptr [1Dh],0FFh | ret | name: db "A",0';
    const dos = startDos({ files: { A: 'a', 'P.COM': assemble(source) } });
    statusOf(dos, 'P.COM');
    expect(contents(dos, 'A')).to.equal('a');
  });
});

describe('the current directories', () => {
  const entryOf = (dos, letter, size = 0x58) =>
    view(dos, listsOf(dos).dword(0x16) + size * (letter.charCodeAt(0) - 65));
  const point = (dos, letter, path, flags, rootLength = path.length) => {
    const entry = entryOf(dos, letter);
    entry.write(0, `${path}\0`);
    entry.write(0x43, words(flags));
    entry.write(0x4f, words(rootLength));
    return entry;
  };
  const cwd = (dos, dl, ax = 0x4700) => dos.string(must(dos, { ax, dl, si: dos.buffer(260) }).si);
  const start = () => startDos({ files: { 'SUB/F': 'f', 'SUB/Deeper one/G': 'g', TOP: 't' } });

  it('follow a change of directory, at the stride of the version', () => {
    const dos = startDos({ dosVersion: '3.3', files: { 'SUB/F': '' } });
    must(dos, { ah: 0x3b, dx: 'sub' });
    expect([entryOf(dos, 'C', 0x51).string(0), entryOf(dos, 'D', 0x51).word(0x43)]).to.eql(['C:\\SUB', 0]);
  });

  it('make a letter stand for a directory', () => {
    const dos = start();
    const entry = point(dos, 'E', 'C:\\SUB', 0x5000);
    must(dos, { ah: 0x3b, dx: 'E:DEEPER~1' });
    expect([entry.string(0), cwd(dos, 5), cwd(dos, 5, 0x7147)]).to.eql(['C:\\SUB\\DEEPER~1', 'DEEPER~1', 'Deeper one']);
    expect([contents(dos, 'E:G'), contents(dos, 'E:\\F'), cwd(dos, 3)]).to.eql(['g', 'f', '']);
    expect(dos.string(must(dos, { ah: 0x60, si: 'e:..\\x', di: dos.buffer(128) }).di)).to.equal('C:\\SUB\\X');
    expect(must(dos, { ax: 0x4409, bl: 5 }).dx & 0x8000).to.equal(0x8000);
    expect(dos.int21({ ah: 0x3d, dx: 'E:\\..\\TOP' }).error).to.equal(3);
    expect(dos.int21({ ah: 0x3a, dx: 'SUB\\DEEPER~1' }).error).to.equal(16);
  });

  it('take a letter away', () => {
    const dos = start();
    entryOf(dos, 'Y').write(0x43, words(0));
    dos.int21({ ah: 0x0e, dl: 24 });
    expect([dos.int21({ ah: 0x19 }).al, dos.int21({ ah: 0x36, dl: 25 }).ax]).to.eql([2, 0xffff]);
  });

  it('join a drive to a directory', () => {
    const dos = start();
    point(dos, 'Y', 'C:\\SUB', 0x6000, 2);
    listsOf(dos).write(0x34, [1]);
    must(dos, { ah: 0x3b, dx: 'SUB' });
    expect([find(dos, '*.*'), cwd(dos, 0), dos.int21({ ah: 0x47, dl: 25 }).error]).to.eql([['TEST.COM'], 'SUB', 15]);
  });

  it('lead nowhere if their text is not a path', () => {
    const dos = start();
    for (const text of ['C:\\..', 'C:\\../OUT', 'C:\\*', 'Q:\\', '\\\\SERVER']) {
      point(dos, 'E', text, 0x5000);
      expect(dos.int21({ ax: 0x716c, bx: 2, dx: 0x12, si: 'E:' }).error, text).to.equal(3);
    }
  });
});

describe('drive parameters', () => {
  const blockOf = (dos, dl) => {
    const { ds, bx } = dos.int21({ ah: 0x32, dl });
    return view(dos, far(ds, bx));
  };

  it('are in a chain, with a block for each drive', () => {
    const dos = startDos();
    const chain = [];
    for (let at = listsOf(dos).dword(0); at !== 0xffffffff; at = view(dos, at).dword(0x19)) chain.push(at);
    expect(chain).to.eql([3, 25, 26].map((drive) => blockOf(dos, drive).pointer));
    expect(chain.map((at) => view(dos, at).byte(0))).to.eql([2, 24, 25]);
    expect(dos.int21({ ah: 0x32, dl: 4 }).al).to.equal(0xff);
  });

  it('are worked out by 53h, here for a 1.44 MB diskette', () => {
    const dos = startDos();
    const si = dos.put([...words(512), 1, ...words(1), 2, ...words(224, 2880), 0xf0, ...words(9)]);
    const { bp } = dos.int21({ ah: 0x53, si, bp: dos.buffer(0x21) });
    expect([0x0b, 0x0d, 0x0f, 0x11, 0x1f].map((at) => dos.word(bp + at))).to.eql([33, 2848, 9, 19, 0xffff]);
  });

  it('agree with 440Dh, 1Ch and 36h', () => {
    const dos = startDos();
    const { dx } = must(dos, { ax: 0x440d, bl: 3, cx: 0x0860, dx: dos.buffer(64) });
    const { bp } = dos.int21({ ah: 0x53, si: dx + 7, bp: dos.buffer(0x21) });
    const block = blockOf(dos, 3);
    expect(dos.text(bp + 2, 0x11)).to.equal(block.text(2, 0x11));
    expect(block.word(0x0d)).to.equal(dos.int21({ ah: 0x36, dl: 3 }).dx + 1);
    const { ds, bx } = dos.int21({ ah: 0x1c, dl: 3 });
    expect(dos.byte(bx, ds)).to.equal(0xf8);
  });

  it('take a serial number, and say which requests there are', () => {
    const dos = startDos();
    must(dos, { ax: 0x6901, dx: words(0, 0x5678, 0x1234) });
    expect(dos.dword(must(dos, { ax: 0x440d, cx: 0x0866, dx: dos.buffer(25) }).dx + 2)).to.equal(0x12345678);
    expect([0x0860, 0x0861, 0x0560].map((cx) => dos.int21({ ax: 0x4411, cx }).error)).to.eql([undefined, 1, 1]);
  });
});

describe("DOS's data segment", () => {
  it('says that the current PSP is where DOS 4 has it', () => {
    const dos = startDos();
    const { es } = dos.int21({ ah: 0x52 });
    expect([dos.word(4, es), dos.word(0x330, es)]).to.eql([1, dos.segment]);
  });
});
