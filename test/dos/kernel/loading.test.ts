import { expect } from 'chai';
import { assemble } from '../../support/asm.ts';
import { latin1, startDos, words } from '../../support/dos.ts';
import { exe, exec, execCall, largestBlock, must, newDta, open, seek, statusOf } from '../../support/dos-calls.ts';

const exitWith = (code) => `mov ax,4C00h+${code} | int 21h`;

/** Loads a program with 4B01h, and returns its PSP and where it would start. */
function loaded(image, options = {}) {
  const dos = startDos({ files: { 'P.EXE': image } });
  const { bx } = must(dos, execCall(dos, 'P.EXE', { ...options, al: 1 }));
  const [sp, ss, ip, cs] = [14, 16, 18, 20].map((at) => dos.word(bx + at));
  return { dos, psp: dos.int21({ ah: 0x62 }).bx, sp, ss, ip, cs };
}

describe('the loader', () => {
  it('goes by the signature, MZ or ZM, and not by the extension', () => {
    const source = `${exitWith(1)} | ${exitWith(2)}`;
    const files = {
      'A.COM': exe(source, { ip: 5 }),
      'B.COM': exe(source, { ip: 5, signature: 'ZM' }),
      'C.EXE': assemble(source),
    };
    const dos = startDos({ files });
    expect(Object.keys(files).map((name) => statusOf(dos, name))).to.eql([2, 2, 1]);
  });

  it('gives a .COM program all memory, and a stack from which a near return ends it', () => {
    const { dos, psp, ...start } = loaded(assemble('ret'));
    expect(start).to.eql({ cs: psp, ip: 0x100, ss: psp, sp: 0xfffc });
    expect([dos.word(2, psp), dos.word(0xfffe, psp), dos.word(0, psp)]).to.eql([0x9fff, 0, 0x20cd]);
  });

  it("relocates an .EXE's segments, its entry and its stack", () => {
    const { dos, psp, ...start } = loaded(exe('nop | mov ax,7 | fix:', { relocations: ['fix'], ip: 1 }));
    expect(start).to.eql({ cs: psp + 0x10, ip: 1, ss: psp + 0x11, sp: 0x19e });
    expect(dos.word(2, start.cs)).to.equal(psp + 0x17);
  });

  it('sizes an .EXE in whole pages, and puts the real end of its allocation in PSP:2', () => {
    const { dos, psp } = loaded(exe('nop', { min: 0x20, max: 0x30 }));
    const size = 0x10 + (512 - 64) / 16 + 0x30;
    expect([dos.word(2, psp), dos.word(3, psp - 1)]).to.eql([psp + size, size]);
  });

  it('loads what follows the stated end in the last page', () => {
    const { dos, cs } = loaded(Buffer.concat([exe('nop'), latin1('tail')]));
    expect(dos.text(1, 4, cs)).to.equal('tail');
  });

  it('loads a file that is a little shorter than its header says', () => {
    const dos = startDos({ files: { 'P.EXE': exe(`${exitWith(7)} | times 900 nop`).subarray(0, -100) } });
    expect(statusOf(dos, 'P.EXE')).to.equal(7);
  });

  it('loads an .EXE high when it asks for no extra memory at all', () => {
    const { dos, psp, cs } = loaded(exe('nop', { min: 0, max: 0 }));
    expect(cs).to.equal(dos.word(2, psp) - (512 - 64) / 16);
  });

  it('refuses what is missing, cut short or too big, and keeps no memory for it', () => {
    const files = {
      CUT: exe('times 2000 nop').subarray(0, 600),
      BIG: exe('nop', { min: 0xf000 }),
      HUGE: Buffer.alloc(70_000),
    };
    const dos = startDos({ files });
    const before = largestBlock(dos);
    expect(['NONE', 'CUT', 'BIG', 'HUGE'].map((name) => exec(dos, name).error)).to.eql([2, 11, 8, 8]);
    expect(largestBlock(dos)).to.equal(before);
  });

  it('loads an overlay where it is told, with the given relocation', () => {
    const dos = startDos({ files: { 'P.OVL': exe('mov ax,7 | fix: retf', { relocations: ['fix'] }) } });
    const block = must(dos, { ah: 0x48, bx: 0x40 }).ax;
    must(dos, { ax: 0x4b03, dx: 'P.OVL', bx: words(block, 0x1000) });
    expect(dos.callFar(block, 0).ax).to.equal(0x1007);
  });

  it('starts programs with addresses wrapping at 1 MB, as EXEPACK needs', () => {
    const dos = startDos();
    expect(dos.run('mov ax,[10h+413h]', { ds: 0xffff }).ax).to.equal(640);
  });

  it('can leave little enough memory for a program that compares it as a signed number', () => {
    expect(startDos({ memory: 512 }).word(2)).to.be.below(0x8000);
  });
});

describe('the PSP', () => {
  it('holds the tail as counted bytes with a leading blank and a CR', () => {
    expect(startDos({ args: ['one', 'Two'] }).text(0x80, 10)).to.equal('\x08 one Two\r');
  });

  it('passes on a tail with any byte in it', () => {
    const { dos, psp } = loaded(assemble('ret'), { tail: '\0\r\xff$' });
    expect(dos.text(0x80, 6, psp)).to.equal('\x04\0\r\xff$\r');
  });

  it("leads to an environment that is followed by the program's path", () => {
    const dos = startDos({ env: { name: 'Value' } });
    const [strings, rest] = dos.text(0, 200, dos.word(0x2c)).split('\0\0\x01\0');
    expect(strings.split('\0')).to.include.members(['NAME=Value', 'COMSPEC=Z:\\COMMAND.COM']);
    expect(rest.split('\0')[0]).to.equal('Y:\\TEST.COM');
  });

  it('reaches DOS through CALL 5 and through offset 50h', () => {
    const dos = startDos();
    expect(dos.run('call 5', { cl: 2, dl: 0x41 }).sp).to.equal(0xfffe);
    dos.callFar(dos.segment, 0x50, { ah: 2, dl: 0x42 });
    expect(dos.stdout).to.equal('AB');
  });

  it('is copied by 26h, made a child by 55h, and chosen by 50h', () => {
    const dos = startDos({ args: ['tail'] });
    const [copy, child] = [1, 2].map(() => must(dos, { ah: 0x48, bx: 0x10 }).ax);
    const current = () => dos.int21({ ah: 0x51 }).bx;
    dos.int21({ ah: 0x26, dx: copy });
    expect([dos.text(0x81, 5, copy), current()]).to.eql([' tail', dos.segment]);
    dos.int21({ ah: 0x55, dx: child, si: 0x9000 });
    expect([dos.word(2, child), dos.word(0x16, child), current()]).to.eql([0x9000, dos.segment, child]);
    dos.int21({ ah: 0x50, bx: copy });
    expect(current()).to.equal(copy);
  });
});

describe('EXEC', () => {
  const withChild = (source) => startDos({ files: { 'P.COM': assemble(source), A: '' } });

  it('gives the parent its stack and registers back, and resets the DTA', () => {
    const dos = withChild(`xor si,si | xor di,di | xor bp,bp | mov sp,400h | ${exitWith(0)}`);
    const { segment } = dos;
    const kept = { cx: 1, si: 2, di: 3, bp: 4, sp: 0xf800, ds: segment, es: segment };
    newDta(dos);
    expect(dos.int21({ ...execCall(dos, 'P.COM'), ...kept, carry: true })).to.include({ ...kept, carry: false });
    expect(dos.int21({ ah: 0x2f })).to.include({ es: segment, bx: 0x80 });
  });

  it('reports the exit code once', () => {
    const dos = withChild(exitWith(42));
    expect([statusOf(dos, 'P.COM'), dos.int21({ ah: 0x4d }).ax]).to.eql([42, 0]);
  });

  it('ends a child at INT 20h and at function 0', () => {
    for (const ending of ['int 20h', 'mov ah,0 | int 21h'])
      expect(statusOf(withChild(`${ending} | ${exitWith(1)}`), 'P.COM')).to.equal(0);
  });

  it("frees the child's memory, and restores the Ctrl-C vector", () => {
    const dos = withChild('mov ah,4Ah | mov bx,1000h | int 21h | mov ah,48h | int 21h | mov ax,2523h | int 21h | ret');
    const state = () => [largestBlock(dos), dos.dword(4 * 0x23, 0)];
    const before = state();
    statusOf(dos, 'P.COM');
    expect(state()).to.eql(before);
  });

  it('passes on handles, except those opened as private', () => {
    const dos = withChild('mov bx,5 | call put | inc bx | put: mov ah,40h | mov cx,1 | mov dx,100h | int 21h | ret');
    const handles = [open(dos, 'A'), open(dos, 'A', 0x82)];
    statusOf(dos, 'P.COM');
    expect(handles.map((handle) => seek(dos, handle, 0, 1))).to.eql([1, 0]);
  });

  it('gives the child a copy of the environment that it is handed', () => {
    const dos = withChild('mov ds,[2Ch] | mov al,[2] | mov ah,4Ch | int 21h');
    const environment = must(dos, { ah: 0x48, bx: 1 }).ax;
    dos.write(0, 'A=z\0\0', environment);
    expect(statusOf(dos, 'P.COM', { environment })).to.equal(0x7a);
  });

  it('nests until memory runs out, and unwinds', () => {
    const dos = withChild(`mov sp,200h | mov ah,4Ah | mov bx,100h | int 21h
      mov ax,4B00h | mov dx,name | mov bx,block | int 21h | mov al,0 | jc done
      mov ah,4Dh | int 21h | inc ax
      done: mov ah,4Ch | int 21h
      name: db "P.COM",0
      block: times 14 db 0`);
    const room = largestBlock(dos);
    expect(statusOf(dos, 'P.COM')).to.be.within(Math.floor(room / 0x110), Math.ceil(room / 0x100));
    expect(largestBlock(dos)).to.equal(room);
  });

  for (const [way, ending, status] of [
    ['31h', 'mov ax,3105h | mov dx,20h | int 21h', 0x305],
    ['INT 27h', 'mov dx,1F1h | int 27h', 0x300],
  ]) {
    it(`keeps a program that stays resident by ${way}`, () => {
      const dos = withChild(`mov ax,2560h | mov dx,handler | int 21h | ${ending} | handler: mov ax,1234h | iret`);
      expect(statusOf(dos, 'P.COM')).to.equal(status);
      const resident = dos.int21({ ax: 0x3560 }).es;
      expect([dos.word(1, resident - 1), dos.word(3, resident - 1), dos.interrupt(0x60).ax]).to.eql([
        resident,
        0x20,
        0x1234,
      ]);
    });
  }

  it('ends a child that divides by zero, with a message', () => {
    const dos = withChild('xor cx,cx | div cx');
    expect([statusOf(dos, 'P.COM') & 0xff, dos.stderr.trim()]).to.eql([255, 'Divide overflow']);
  });
});
