import { expect } from 'chai';
import { assemble } from '../../support/asm.ts';
import { startDos, words } from '../../support/dos.ts';
import { close, create, fcb, must, newDta, open, statusOf, write } from '../../support/dos-calls.ts';

const start = () => startDos({ files: { F: 'abcd', 'SUB/G': 'g', 'SUB/IN/H': 'h', 'P.COM': assemble('ret') } });
const errorsOf = (dos, calls) => calls.map((inputs) => dos.int21(inputs).error ?? 0);
const setAttributes = (dos, dx, cx) => must(dos, { ax: 0x4301, cx, dx });
const OLD = { cx: 0x1234, dx: 0x1421 };

describe("SHARE's rules", () => {
  const mayFollow = (dos, first, second) => {
    const bx = open(dos, 'F', first);
    const { ax, carry } = dos.int21({ ah: 0x3d, al: second, dx: 'F' });
    for (const handle of carry ? [bx] : [bx, ax]) close(dos, handle);
    return !carry;
  };

  it('let compatibility mode go only with itself', () => {
    const dos = start();
    const pairs = [
      [2, 2],
      [0, 0x40],
      [0x40, 0],
      [0x20, 0],
      [0x42, 0x42],
    ];
    expect(pairs.map((pair) => mayFollow(dos, ...pair))).to.eql([true, false, false, false, true]);
  });

  it('take it for "deny write" on a read-only file', () => {
    const dos = start();
    setAttributes(dos, 'F', 1);
    expect([0x40, 0x20, 0x30].map((mode) => mayFollow(dos, 0, mode))).to.eql([true, true, false]);
  });

  it('guard a file that is open in a sharing mode', () => {
    const dos = start();
    must(dos, { ah: 0x56, dx: 'F', di: 'N' });
    const bx = open(dos, 'N', 0x40);
    const calls = [
      { ah: 0x3c, dx: 'N' },
      { ax: 0x4301, dx: 'N' },
      { ah: 0x56, dx: 'N', di: 'M' },
      { ah: 0x41, dx: 'N' },
    ];
    expect([errorsOf(dos, calls), dos.file('n')]).to.eql([[5, 5, 5, 5], 'abcd']);
    close(dos, bx);
    open(dos, 'N');
    expect(errorsOf(dos, calls.slice(0, 3))).to.eql([0, 0, 0]);
  });

  it('keep a file from being cut short of a lock', () => {
    const dos = start();
    must(dos, { ax: 0x5c00, bx: open(dos, 'F'), dx: 2, di: 1 });
    expect([dos.int21({ ah: 0x40, bx: open(dos, 'F') }).error, dos.file('F')]).to.eql([5, 'abcd']);
  });

  it('let a program be run in any mode that allows reading', () => {
    const dos = start();
    for (const mode of [0, 0x20]) {
      const bx = open(dos, 'P.COM', mode);
      expect(statusOf(dos, 'P.COM')).to.equal(0);
      close(dos, bx);
    }
  });
});

describe('a name', () => {
  it('that ends in a separator is a bad path, unless it is a root or a long name', () => {
    const dos = start();
    const calls = [0x3c, 0x39].map((ah) => ({ ah, dx: 'NEW\\' }));
    calls.push(
      ...[0x3d, 0x41, 0x43].map((ah) => ({ ah, dx: 'F/' })),
      ...[0x3a, 0x3b, 0x4e].map((ah) => ({ ah, dx: 'SUB\\' })),
    );
    expect(errorsOf(dos, calls)).to.eql(Array(8).fill(3));
    expect(
      errorsOf(dos, [
        { ax: 0x713b, dx: 'SUB\\' },
        { ah: 0x3b, dx: '..\\' },
        { ah: 0x3b, dx: 'C:\\' },
      ]),
    ).to.eql([0, 0, 0]);
  });

  it('with wildcards is a missing file to open, and a bad path to the rest', () => {
    const calls = [0x3d, 0x41, 0x43, 0x56].map((ah) => ({ ah, dx: 'F*', di: 'N' }));
    expect(errorsOf(start(), [...calls, { ah: 0x4e, dx: 'A.B.C' }])).to.eql([2, 3, 3, 3, 3]);
  });

  it('may not be a bare drive or begin with a blank, but a device needs no drive', () => {
    const calls = [
      { ah: 0x3d, dx: 'C:' },
      { ah: 0x3b, dx: 'C:' },
      { ah: 0x3c, dx: ' N' },
      { ah: 0x3d, dx: 'Q:NUL' },
      { ah: 0x3d, dx: 'Q:\\NUL' },
    ];
    expect(errorsOf(start(), calls)).to.eql([2, 3, 2, 0, 3]);
  });

  it('of a device cannot be renamed, removed or given attributes', () => {
    const calls = [
      { ah: 0x56, dx: 'NUL', di: 'N' },
      { ah: 0x3a, dx: 'NUL' },
      { ax: 0x4301, dx: 'NUL' },
    ];
    expect(errorsOf(start(), calls)).to.eql([5, 5, 5]);
  });
});

describe('a directory', () => {
  it('keeps a read-only bit that forbids nothing', () => {
    const dos = start();
    must(dos, { ah: 0x39, dx: 'D' });
    setAttributes(dos, 'D', 1);
    expect(must(dos, { ax: 0x4300, dx: 'D' }).cx).to.equal(0x11);
    expect(
      errorsOf(dos, [
        { ah: 0x3c, dx: 'D\\F' },
        { ah: 0x41, dx: 'D\\F' },
        { ah: 0x3a, dx: 'D' },
      ]),
    ).to.eql([0, 0, 0]);
  });

  it('is not to be given its own bit, made anew as a file, or moved by its short name', () => {
    const move = { dx: 'SUB\\IN', di: 'OUT' };
    const calls = [
      { ax: 0x4301, cx: 0x10, dx: 'SUB' },
      { ah: 0x5b, dx: 'SUB' },
      { ah: 0x56, ...move },
      { ax: 0x7156, ...move },
    ];
    expect(errorsOf(start(), calls)).to.eql([5, 5, 5, 0]);
  });

  it('cannot be renamed while it is current, and a file is none to remove', () => {
    const dos = start();
    must(dos, { ah: 0x3b, dx: 'SUB' });
    expect(
      errorsOf(dos, [
        { ah: 0x56, dx: '\\SUB', di: '\\N' },
        { ah: 0x3a, dx: 'G' },
      ]),
    ).to.eql([16, 5]);
  });

  it('is not made where it could not be the current one', () => {
    const dos = start();
    const paths = Array.from({ length: 8 }, (_, i) =>
      Array(i + 1)
        .fill('ABCDEFGH')
        .join('\\'),
    );
    expect(
      errorsOf(
        dos,
        paths.map((dx) => ({ ah: 0x39, dx })),
      ),
    ).to.eql([0, 0, 0, 0, 0, 0, 0, 5]);
  });
});

describe('creating a file', () => {
  it('over a hidden or system one needs those bits, and otherwise keeps its data', () => {
    const dos = start();
    setAttributes(dos, 'F', 6);
    expect([
      errorsOf(
        dos,
        [0, 2, 4].map((cx) => ({ ah: 0x3c, cx, dx: 'F' })),
      ),
      dos.file('F'),
    ]).to.eql([[5, 5, 5], 'abcd']);
    expect([dos.int21({ ah: 0x3c, cx: 6, dx: 'F' }).carry, dos.file('F')]).to.eql([false, '']);
  });

  it('refuses attributes and actions that there are not', () => {
    const calls = [
      { ah: 0x3c, cx: 0x40, dx: 'N' },
      { ah: 0x5a, cx: 8, dx: '\\' },
      ...[0, 3, 0x20].map((dx) => ({ ax: 0x6c00, dx, si: 'F' })),
    ];
    expect(errorsOf(start(), calls)).to.eql([5, 5, 1, 1, 1]);
  });

  it('leaves it marked as not written to', () => {
    const dos = start();
    expect(must(dos, { ax: 0x4400, bx: create(dos, 'N') }).dx).to.equal(0x42);
  });
});

describe("a file's time", () => {
  const dateOf = (dos, name) => {
    const dta = newDta(dos);
    must(dos, { ah: 0x4e, dx: name });
    return dos.word(dta + 0x18);
  };

  it('stays as it was set, unless a write follows', () => {
    const dos = start();
    for (const name of ['A', 'B']) {
      const bx = create(dos, name);
      write(dos, bx, 'x');
      must(dos, { ax: 0x5701, bx, ...OLD });
      if (name === 'B') write(dos, bx, 'y');
      close(dos, bx);
    }
    expect([dateOf(dos, 'A'), dateOf(dos, 'B')]).to.eql([OLD.dx, (11 << 9) | (6 << 5) | 11]);
  });

  it('is given back as it was set, by every opening and by a device', () => {
    const dos = start();
    const [first, second, device] = [open(dos, 'F'), open(dos, 'F'), open(dos, 'NUL')];
    for (const bx of [first, device]) must(dos, { ax: 0x5701, bx, cx: 0xffff, dx: 0 });
    for (const bx of [second, device]) expect(must(dos, { ax: 0x5700, bx })).to.include({ cx: 0xffff, dx: 0 });
  });

  it('and its size are taken from an FCB that has been written to', () => {
    const dos = start();
    const dx = fcb(dos, 'N          ');
    for (const ah of [0x16, 0x15]) dos.int21({ ah, dx });
    dos.write(dx + 0x10, words(5, 0, OLD.dx, OLD.cx));
    dos.int21({ ah: 0x10, dx });
    expect([dos.file('n').length, dateOf(dos, 'N')]).to.eql([5, OLD.dx]);
  });
});

describe('a handle', () => {
  it('is refused for an access code or an action with reserved bits', () => {
    expect(
      errorsOf(start(), [
        { ax: 0x3d08, dx: 'F' },
        { ax: 0x6c00, dx: 0x201, si: 'F' },
      ]),
    ).to.eql([12, 1]);
  });

  it('shows the next byte with its status, and Ctrl-Z at the end', () => {
    const dos = start();
    const bx = open(dos, 'F');
    const before = must(dos, { ax: 0x4406, bx }).ax;
    must(dos, { ax: 0x4202, bx });
    expect([before, must(dos, { ax: 0x4406, bx }).ax]).to.eql([0x61ff, 0x1a00]);
  });

  it('of NUL has a position, is always ready, and is at its end once it has been read', () => {
    const dos = start();
    const bx = open(dos, 'NUL');
    must(dos, { ax: 0x4200, bx, dx: 5 });
    write(dos, bx, 'ab');
    must(dos, { ah: 0x3f, bx, cx: 1 });
    expect([0x4201, 0x4406, 0x4400].map((ax) => must(dos, { ax, bx }).ax)).to.eql([7, 0xff, 0x8084]);
  });
});
