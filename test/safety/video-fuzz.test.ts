import { createHash } from 'node:crypto';
import { expect } from 'chai';
import fc from 'fast-check';
import { boot } from '../support/board.ts';
import { startDos } from '../support/dos.ts';
import { ENGINES } from '../support/engines.ts';
import { fuzzing } from '../support/fuzz.ts';

const MODES = [1, 3, 4, 6, 7, 0x0d, 0x0e, 0x0f, 0x10, 0x11, 0x12, 0x13];
const byte = fc.oneof(fc.nat(0xff), fc.constantFrom(0, 1, 0x0f, 0x80, 0xff));
const word = fc.oneof(fc.nat(0xffff), fc.nat(40), fc.constantFrom(0x7fff, 0xfffe, 0xffff));
const many = (arbitrary, maxLength) => fc.array(arbitrary, { maxLength, size: 'max' });

/** A port, and a word for it: an index with a value, or any two bytes. */
const output = fc.oneof(
  ...[
    [0x3c4, 4],
    [0x3ce, 8],
    [0x3d4, 0x18],
    [0x3b4, 0x18],
  ].map(([port, last]) => fc.tuple(fc.nat(last), byte).map(([index, value]) => [port, index | (value << 8)])),
  fc.tuple(fc.integer({ min: 0x3b0, max: 0x3df }), word),
);

function expectSane(screen) {
  const { width, height, pixels, colours } = screen.frame.picture();
  expect(pixels.length).to.equal(width * height);
  expect(pixels.length).to.be.within(1, 1_000_000);
  expect(pixels.every((pixel) => colours[pixel] >= 0 && colours[pixel] <= 0xffffff)).to.equal(true);
  expect(screen.lines()).to.have.length(screen.rows);
}

describe('fuzzing the video adapters', function () {
  this.timeout(this.timeout() * fuzzing(1).numRuns);

  it('leaves a screen that can be shown, and a mode set mends it, whatever the ports and INT 10h are given', () => {
    const call = fc.record({ ah: fc.nat(0x1c), al: fc.oneof(fc.nat(0x30), byte), bx: word, cx: word, dx: word });
    const poke = fc.record({ at: fc.constantFrom(0x49, 0x4a, 0x4c, 0x4d, 0x62, 0x84, 0x85, 0x86), value: byte });
    const steps = many(fc.oneof({ weight: 6, arbitrary: output }, { weight: 3, arbitrary: call }, poke), 60);
    const adapter = fc.constantFrom(undefined, 'vga', 'cga', 'mda');
    const property = fc.property(adapter, fc.constantFrom(...MODES), steps, (video, mode, actions) => {
      const dos = startDos({ video });
      const { ports } = dos.kernel.pc;
      dos.interrupt(0x10, { ax: mode });
      for (const action of actions) {
        if ('ah' in action) dos.interrupt(0x10, { ...action, cx: action.cx & 0x3ff, es: 0x7000 });
        else if ('at' in action) dos.write(action.at, [action.value], 0x40);
        else ports.write(action[0], action[1], 2) ?? ports.read(action[0], 2);
      }
      expectSane(dos.screen);
      for (const ax of [3, 0x0e41]) dos.interrupt(0x10, { ax, bx: 7 });
      expect(dos.screen.text()).to.equal('A');
    });
    fc.assert(property, fuzzing(16));
  });

  it('gives the same planes and registers in every engine', () => {
    const place = fc.oneof(fc.nat(64), fc.nat(0xfff0));
    const access = fc.constantFrom(
      ...['mov es:[di],al', 'mov es:[di],ax', 'mov es:[di],eax', 'mov bl,es:[di]', 'add bx,es:[di]', 'stosw'],
      ...['cmp es:[di],al | xor ax,bx', 'test es:[di],ah | inc bx | sub bx,si', 'or es:[di],al', 'xchg es:[di],bl'],
      ...['inc word es:[di]', 'shl byte es:[di],1', 'push word es:[di] | pop bx', 'push ax | pop word es:[di]'],
      ...['rep stosb', 'rep stosw', 'rep stosd', 'std | rep stosb | cld', 'repne scasb | add bx,cx', 'movsb'],
      ...['rep movsw', 'push ds | push es | pop ds | rep movsb | lodsb | movsw | repe cmpsb | pop ds | add bx,ax'],
    );
    const drawing = fc
      .tuple(access, place, place, fc.nat(0xffff), fc.constantFrom(1, 3, 15))
      .map(
        ([code, di, si, ax, cx]) =>
          `mov di,${Math.min(di + 16, 0xff00)} | mov si,${si} | mov ax,${ax} | mov cx,${cx} | ${code}`,
      );
    const way = fc.constantFrom('out dx,ax', 'out dx,al | inc dx | mov al,ah | out dx,al', 'out dx,al', 'out dx,eax');
    const register = fc.constantFrom(
      ...[0, 1, 2, 3, 4, 5, 7, 8, 9, 0x18].map((index) => [0x3ce, index]),
      [0x3c4, 2],
      [0x3c4, 7],
    );
    const setting = fc
      .tuple(register, byte, way)
      .map(
        ([[port, index], value, code]) =>
          `mov dx,${port} | mov eax,${(value << 8) | index} | ${code} | in ax,dx | add bx,ax`,
      );
    const property = fc.property(many(fc.oneof(drawing, setting), 40), (lines) => {
      const source = `mov ax,12h | int 10h | push 0A000h | pop es | xor bx,bx | mov bp,3
        again: ${[...lines, 'dec bp'].join(' | ')} | jz done | jmp again | done: nop`;
      const [reference, ...others] = ENGINES.map((engine) => {
        const { pc, ...registers } = boot(engine, source, { video: 'vga' });
        return {
          registers,
          cycles: pc.clock.cycles,
          planes: createHash('md5').update(pc.video.vga.planes.bytes).digest('hex'),
        };
      });
      for (const other of others) expect(other).to.eql(reference);
    });
    fc.assert(property, fuzzing(8));
  });
});
