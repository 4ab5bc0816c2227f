import { expect } from 'chai';
import { assemble } from '../../support/asm.ts';
import { startDos, words } from '../../support/dos.ts';
import { create, fcb, must, open, statusOf } from '../../support/dos-calls.ts';

describe('a service that is called with interrupts off', () => {
  /** How many ticks come while a call is made again and again. */
  function ticksDuring(call) {
    const dos = startDos({ speed: 1 });
    const ticks = dos.spy(0x1c);
    dos.run(`cli | mov bp,6000 | again: ${call} | dec bp | jnz again | pushf | pop si`);
    expect(dos.kernel.regs.si & 0x200, 'IF afterwards').to.equal(0);
    return ticks();
  }

  it('lets them in', () => {
    for (const [vector, ax] of [
      [0x10, 0x0f00],
      [0x11, 0],
      [0x16, 0x0200],
      [0x1a, 0],
      [0x21, 0x1900],
      [0x2f, 0x1000],
    ])
      expect(ticksDuring(`mov ax,${ax} | int ${vector}`), `INT ${vector}`).to.be.above(0);
  });

  it('does not if it is one of those that resident programs make at any moment', () => {
    expect(['3300h', '5100h', '6200h'].map((ax) => ticksDuring(`mov ax,${ax} | int 21h`))).to.eql([0, 0, 0]);
  });
});

describe('INT 24h', () => {
  /** The handler notes its AX and DI, the two flags, the caller's AX and what 59h says. */
  function start(reply, options = {}) {
    const dos = startDos({ files: { A: 'abcd' }, ...options });
    const [seen, { es, bx }] = [dos.buffer(12), dos.int21({ ah: 0x34 })];
    dos.hook(
      0x24,
      `mov cs:[${seen}],ax | mov cs:[${seen + 2}],di | mov ax,${es} | mov ds,ax | mov ax,[${bx - 1}]
      mov cs:[${seen + 4}],ax | mov bp,sp | mov ax,[bp+6] | mov cs:[${seen + 6}],ax
      mov ah,59h | int 21h | mov cs:[${seen + 8}],ax | inc word ptr cs:[${seen + 10}] | mov al,${reply} | iret`,
    );
    const [ax, di, flags, callers, cause, calls] = [0, 2, 4, 6, 8, 10].map((at) => () => dos.word(seen + at));
    return { dos, ax, di, flags, callers, cause, calls, flagsNow: () => dos.word(bx - 1, es) };
  }

  it('is told the drive, the area and the cause, with the error flag up and InDOS down', () => {
    const { dos, ax, di, flags, callers, cause, flagsNow } = start(3);
    expect(dos.int21({ ax: 0x3c07, dx: 'Z:\\NEW' }).error).to.equal(5);
    expect([ax(), di(), flags(), callers(), cause(), flagsNow()]).to.eql([0x1d19, 0, 1, 0x3c07, 19, 0]);
  });

  it('fails a call whose error may not be ignored', () => {
    const { dos, calls } = start(0);
    expect([dos.int21({ ah: 0x39, dx: 'Z:\\NEW' }).error, calls(), dos.int21({ ah: 0x59 }).ax]).to.eql([5, 1, 83]);
  });

  it('leaves the cause to 59h if no program has a handler', () => {
    const dos = startDos();
    expect([dos.int21({ ah: 0x39, dx: 'Z:\\NEW' }).error, dos.int21({ ah: 0x59 }).ax]).to.eql([5, 19]);
  });

  it('is not raised for 6Ch if the caller says so', () => {
    const { dos, calls } = start(3);
    expect([dos.int21({ ax: 0x6c00, bx: 0x2002, dx: 0x10, si: 'Z:\\NEW' }).error, calls()]).to.eql([5, 0]);
  });

  it('hears of a sharing violation only in compatibility mode', () => {
    const { dos, calls, di, cause } = start(3);
    open(dos, 'A', 0x12);
    expect([dos.int21({ ax: 0x3d40, dx: 'A' }).error, calls(), dos.int21({ ah: 0x59 }).ax]).to.eql([5, 0, 32]);
    expect([dos.int21({ ax: 0x3d00, dx: 'A' }).error, calls(), di(), cause()]).to.eql([5, 1, 12, 32]);
  });

  it('hears of a lock violation by a handle or an FCB in compatibility mode, but not by 5Ch', () => {
    const { dos, calls, cause } = start(3);
    const [holder, bx, dx] = [open(dos, 'A'), open(dos, 'A'), fcb(dos, 'A          ')];
    must(dos, { ax: 0x5c00, bx: holder, di: 2 });
    expect([dos.int21({ ax: 0x5c00, bx, di: 2 }).error, calls()]).to.eql([33, 0]);
    expect([dos.int21({ ah: 0x3f, bx, cx: 1 }).error, calls(), cause()]).to.eql([5, 1, 33]);
    dos.int21({ ah: 0x0f, dx });
    expect([dos.int21({ ah: 0x27, cx: 1, dx }), calls()]).to.containSubset([{ al: 1, cx: 0 }, 2]);
  });

  it('may go straight back to the program, whose next call for a file lowers the flag', () => {
    const { dos, flagsNow } = start(3);
    dos.hook(0x24, 'add sp,6 | pop ax | pop bx | pop cx | pop dx | pop si | pop di | pop bp | pop ds | pop es | iret');
    expect([dos.int21({ ah: 0x3c, bx: 7, dx: 'Z:\\NEW' }).bx, flagsNow()]).to.eql([7, 1]);
    dos.int21({ ah: 0x19 });
    expect(flagsNow()).to.equal(0);
  });
});

describe('a divide overflow', () => {
  it('goes to INT 23h, and then ends the program as Ctrl-C does', () => {
    const dos = startDos({ files: { 'P.COM': assemble('xor cx,cx | div cx | ret') } });
    const calls = dos.buffer(1);
    dos.hook(0x23, `inc byte ptr cs:[${calls}] | iret`);
    expect([statusOf(dos, 'P.COM') >> 8, dos.byte(calls)]).to.eql([1, 1]);
  });
});

describe("DOS's internal calls", () => {
  const call = (dos, ax, inputs = {}, pushed = 0) =>
    dos.run(`push ${pushed} | int 2Fh | inc sp | inc sp`, { ax, ...inputs });

  function messageIn(dos, dl, number) {
    const { es, di } = call(dos, 0x122e, { dl });
    const entries = Array.from({ length: dos.byte(di + 3, es) }, (_, i) => di + 4 + 4 * i);
    const entry = entries.find((at) => dos.word(at, es) === number);
    const at = entry + dos.word(entry + 2, es);
    return dos.text(at + 1, dos.byte(at, es), es);
  }

  it('give the texts of errors, and take another shell’s', () => {
    const dos = startDos();
    const texts = [
      [0, 2],
      [0, 90],
      [2, 3],
      [4, 21],
    ].map(([dl, number]) => messageIn(dos, dl, number));
    expect(texts).to.eql(['File not found', 'Required system component not installed', 'Invalid switch', 'Not ready']);
    call(dos, 0x122e, { dl: 3, di: 0x1234 });
    expect(call(dos, 0x122e, { dl: 2 })).to.include({ es: dos.segment, di: 0x1234 });
  });

  it('work on strings and characters', () => {
    const dos = startDos();
    expect([call(dos, 0x1213, {}, 0x81).al, call(dos, 0x1204, {}, 0x2f).al]).to.eql([0x9a, 0x5c]);
    expect([call(dos, 0x1212, { di: 'abc' }).cx, call(dos, 0x1225, { si: 'ab' }).cx]).to.eql([4, 3]);
    call(dos, 0x1205, {}, 0x41);
    expect(dos.stdout).to.equal('A');
    const di = dos.buffer(8);
    call(dos, 0x1211, { si: 'a/b', di });
    expect([dos.string(di), call(dos, 0x121a, { si: 'd:x' }).al]).to.eql(['A\\B', 4]);
    expect(['A\\b', 'A\\c'].map((si) => dos.interrupt(0x2f, { ax: 0x121e, si, di }).zero)).to.eql([true, false]);
  });

  it('lead to the tables', () => {
    const dos = startDos();
    const { ds, si } = call(dos, 0x1217, {}, 2);
    const { bx, ax } = call(dos, 0x122c);
    expect([dos.string(si, ds), dos.text(ax + 10, 8, bx)]).to.eql(['C:\\', 'EMMXXXX0']);
    expect([call(dos, 0x1217, {}, 26).carry, call(dos, 0x1203).ds]).to.eql([true, dos.int21({ ah: 0x52 }).es]);
  });

  it('open, seek, read and close a file unseen by hooks', () => {
    const dos = startDos({ files: { A: 'abcd' } });
    const calls = dos.spy(0x21);
    const [bx, dx] = [call(dos, 0x1226, { dx: 'A' }).ax, dos.buffer(4)];
    call(dos, 0x1228, { bp: 0x4200, bx, dx: 2 });
    expect([call(dos, 0x1229, { bx, cx: 4, dx }).ax, dos.string(dx)]).to.eql([2, 'cd']);
    expect([call(dos, 0x1227, { bx }).error, call(dos, 0x1227, { bx }).error, calls()]).to.eql([undefined, 6, 0]);
  });

  it('change the version that 30h gives, and refuse what is missing', () => {
    const dos = startDos();
    call(dos, 0x122f, { dx: 0x1e03 });
    expect(dos.int21({ ah: 0x30 }).ax).to.equal(0x1e03);
    expect([0x12ff, 0x1101, 0x1100].map((ax) => call(dos, ax).error)).to.eql([1, 1, undefined]);
  });
});

describe("DOS 4's own calls", () => {
  const errors = (dosVersion) => {
    const dos = startDos({ dosVersion });
    const bx = create(dos, 'A');
    const calls = [{ ax: 0x5702, bx }, { ax: 0x5703, bx }, { ax: 0x4401, bx, dx: 0x100 }, { ax: 0x5d0b }];
    return calls.map((inputs) => dos.int21(inputs).error ?? 0);
  };

  it('are there under that version only', () => {
    expect([errors('4.0'), errors('5.0')]).to.eql([
      [0, 0, 0, 0],
      [1, 1, 13, 1],
    ]);
  });

  it('find no extended attributes', () => {
    const dos = startDos({ dosVersion: '4.0' });
    const { cx, di } = must(dos, { ax: 0x5702, bx: create(dos, 'A'), cx: 20, di: words(7) });
    expect([cx, dos.word(di)]).to.eql([2, 0]);
  });
});

describe('the calls for servers', () => {
  const list = (dos, ax, dx, di = 0, process = 0) =>
    words(ax, 0, 0, dx, 0, di, dos.segment, dos.segment, 0, 0, process);

  it('delete and rename by wildcards', () => {
    const dos = startDos({ files: { 'A.X': 'a', 'B.X': 'b', 'C.Y': 'c' } });
    must(dos, { ax: 0x5d00, dx: list(dos, 0x5600, dos.put('*.X'), dos.put('*.Z')) });
    must(dos, { ax: 0x5d00, dx: list(dos, 0x4100, dos.put('?.Y')) });
    expect(dos.drive.list('').sort()).to.eql(['a.z', 'b.z']);
    expect(must(dos, { ax: 0x5d00, dx: list(dos, 0x3000, 0) }).ax).to.equal(5);
  });

  it('close files by name and by process', () => {
    const dos = startDos({ files: { A: 'a', B: 'b' } });
    const handles = [open(dos, 'A'), open(dos, 'B')];
    const errors = () => handles.map((bx) => dos.int21({ ax: 0x4200, bx }).error);
    must(dos, { ax: 0x5d02, dx: list(dos, 0, dos.put('C:\\A')) });
    expect(errors()).to.eql([6, undefined]);
    must(dos, { ax: 0x5d04, dx: list(dos, 0, 0, 0, dos.segment) });
    expect(errors()).to.eql([6, 6]);
  });

  it("keep the machine's name", () => {
    const dos = startDos();
    must(dos, { ax: 0x5e01, cx: 7, dx: 'ALPHA' });
    const { cx, dx } = must(dos, { ax: 0x5e00, dx: dos.buffer(16) });
    expect([cx, dos.string(dx)]).to.eql([0x107, 'ALPHA'.padEnd(15)]);
  });
});
