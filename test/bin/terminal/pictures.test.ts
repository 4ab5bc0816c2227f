import { expect } from 'chai';
import { decode as decodeSixels } from 'sixel';
import { Abilities } from '../../../bin/terminal/pictures/abilities.ts';
import { SixelPainter } from '../../../bin/terminal/pictures/sixels.ts';
import { graphicsFrame } from '../../../core/devices/video/frame.ts';
import { decodePng } from '../../../session/host/png.ts';
import { assemble } from '../../support/asm.ts';
import { startDos } from '../../support/dos.ts';
import { PRINT_AX, usingTerminals, WAIT_AND_EXIT } from './support.js';

const MODE_13 = 'mov ax,13h | int 10h | mov ax,0A000h | mov es,ax | xor di,di';
/** Hard enough to compress that kitty needs several chunks. */
const NOISE = `${MODE_13} | mov cx,9000 | dot: imul ax,ax,25173 | add ax,13849 | stosw | loop dot`;
/** Red above, and blue below. */
const FLAG = `${MODE_13} | mov ax,2828h | mov cx,16000 | rep stosw | mov ax,2020h | mov cx,16000 | rep stosw`;
const KEY = 'mov ah,0 | int 16h';
const KITTY_PICTURE = /\x1b_Ga=T.*?m=0[^\x1b]*\x1b\\/gs;

function imageFrom(source) {
  const dos = startDos();
  dos.run([...assemble(source)]);
  return dos.screen.image();
}

/** Has the terminal answer a question that xterm.js does not know, before it answers the last. */
function answering(pty, question, answer) {
  pty.child.onData((text) => text.includes(question) && pty.type(answer));
  pty.terminal.onData((text) => pty.type(text));
  return pty;
}

describe('pictures in the terminal', () => {
  const start = usingTerminals();

  it('go to a terminal that has the kitty protocol as the same pixels, once, and are deleted for text', async () => {
    const pty = start(`${NOISE} | ${KEY} | mov ax,3 | int 10h | mov al,54h | int 29h | ${WAIT_AND_EXIT}`);
    answering(pty, 'a=q', '\x1b_Gi=31;OK\x1b\\');
    const expected = imageFrom(NOISE);
    const pictures = () =>
      (pty.raw.match(KITTY_PICTURE) ?? []).map((chunks) => chunks.replace(/\x1b_G[^;]*;|\x1b\\/g, ''));
    const isWhole = (data) => decodePng(Buffer.from(data, 'base64')).pixels.join() === expected.pixels.join();
    await pty.until(() => pictures().slice(-1).some(isWhole));
    expect(pty.raw).to.match(/c=67,r=25,.*m=1/);
    pty.type(' ');
    await pty.until('T');
    expect(pictures().filter(isWhole)).to.have.length(1);
    expect(pty.raw.lastIndexOf('a=d')).to.be.above(pty.raw.lastIndexOf('a=T'));
  });

  it('go to iTerm2 as the same pixels', async () => {
    const pty = answering(start(`${NOISE} | ${WAIT_AND_EXIT}`), '\x1b[>q', '\x1bP>|iTerm2 3.5.0\x1b\\');
    const expected = imageFrom(NOISE).pixels.join();
    const last = () => [...pty.raw.matchAll(/\x1b\]1337;File=inline=1;.*?width=64;height=24;.*?:(.*?)\x07/g)].at(-1);
    await pty.until(() => last() && decodePng(Buffer.from(last()[1], 'base64')).pixels.join() === expected);
  });

  it('are blocks of 4 by 3 elsewhere, with their text as text, and stay above the prompt', async () => {
    const pty = start(`${FLAG} | mov ax,0E48h | mov bl,15 | int 10h | mov al,69h | int 10h | ${WAIT_AND_EXIT}`);
    const colours = (...cells) => cells.map(([row, column]) => pty.cell(row, column).getBgColor());
    await pty.until(() => pty.text.includes('Hi') && pty.cell(24, 72).getBgColor() === 0x0000ff);
    expect(colours([5, 5], [5, 6], [5, 72], [5, 73], [20, 40])).to.eql([-1, 0xff0000, 0xff0000, -1, 0x0000ff]);
    pty.type(' ');
    expect(await pty.exited).to.equal(0);
    expect([pty.buffer.type, ...colours([5, 30], [20, 30])]).to.eql(['normal', 0xff0000, 0x0000ff]);
  });

  it('stay when the program ends as soon as it has drawn', async () => {
    const pty = start(`${FLAG} | mov ax,4C00h | int 21h`);
    await pty.exited;
    expect(pty.cell(5, 30).getBgColor()).to.equal(0xff0000);
  });

  it('have the menu over them, and leave nothing when the user quits', async () => {
    const pty = start(`${FLAG} | spin: jmp spin`, ['--graphics', 'kitty']);
    await pty.until(() => pty.raw.includes('a=T'));
    pty.type('\x1d');
    await pty.until('Quit');
    pty.type('q');
    expect([await pty.exited, pty.buffer.type]).to.eql([130, 'normal']);
    expect(pty.raw.lastIndexOf('a=d')).to.be.above(pty.raw.lastIndexOf('a=T'));
  });

  it('are left out while the terminal has not confirmed the last two, and the program goes on', async () => {
    const flash = 'inc bp | mov ax,bp | mov cx,64000 | xor di,di | rep stosb | sti | hlt';
    const source = `${MODE_13} | early: ${flash} | mov ah,1 | int 16h | jz early | ${KEY}
      mov si,5 | late: ${flash} | dec si | jnz late | mov al,7 | int 29h | ${WAIT_AND_EXIT}`;
    const pty = start(source, ['--graphics', 'kitty']);
    const pictures = () => pty.raw.match(KITTY_PICTURE) ?? [];
    const unconfirmed = () => pty.raw.split('\x1b[5n').length - 2;
    await pty.until(() => pty.raw.includes('\x1b[c'));
    pty.type('\x1b[0n\x1b[?62c');
    await pty.until(() => unconfirmed() === 2);
    const sent = pictures().length;
    pty.type(' ');
    await pty.until(() => pty.raw.includes('\x07'));
    expect(pictures()).to.have.length(sent);
    pty.type('\x1b[0n');
    await pty.until(() => pictures().length > sent);
  });

  it('give the mouse their own pixels', async () => {
    const wait = 'xor ax,ax | int 33h | poll: mov ax,3 | int 33h | test bl,1 | jz poll | push dx | push cx';
    const report = 'mov ax,3 | int 10h | pop ax | call show | pop ax | call show';
    const pty = start(`${FLAG} | ${wait} | ${report} | ${WAIT_AND_EXIT} | ${PRINT_AX}`);
    await pty.until(() => pty.raw.includes('?1003h') && pty.cell(24, 72).getBgColor() === 0x0000ff);
    pty.type('\x1b[<0;73;25M');
    await pty.until('027A 00C4');
  });
});

describe("a terminal's answers", () => {
  const after = (replies, environment = {}, choice = 'auto') => {
    const abilities = new Abilities(choice, environment);
    for (const reply of replies) abilities.hear(reply);
    return abilities;
  };
  const SIXELS = '\x1b[?63;1;4;6c';

  it('choose the protocol, unless the user has, or there is a multiplexer', () => {
    const protocols = [
      after([SIXELS]),
      after(['\x1b[?4;6c', '\x1b_Gi=31;ENOTSUPPORTED\x1b\\']),
      after([SIXELS], { LC_TERMINAL: 'iTerm2' }),
      after([SIXELS], { TERM: 'tmux-256color' }),
      after(['\x1bP>|tmux 3.4\x1b\\', SIXELS]),
      after([], { TMUX: '1' }, 'sixel'),
    ].map(({ protocol }) => protocol);
    expect(protocols).to.eql(['sixel', 'blocks', 'iterm2', 'blocks', 'blocks', 'sixel']);
  });

  it('give the size of a cell, unless they say 0', () => {
    const replies = ['6;20;10t', '4;500;800t', '?2;0;800;500S', '6;0;0t', '?2;0;800;1000S'];
    const cell = { width: 10, height: 20 };
    expect(replies.map((reply) => after([`\x1b[${reply}`]).cell(80, 25))).to.eql([
      cell,
      cell,
      cell,
      undefined,
      undefined,
    ]);
  });
});

describe('sixels', () => {
  const colours = [0x000000, 0xff0000, 0x00ff00, 0xff0000, 0x3333ff];
  const frameOf = (width, height, pixel) =>
    graphicsFrame(() => ({
      width,
      height,
      colours,
      pixels: Uint8Array.from({ length: width * height }, (_, i) => pixel(i % width, Math.floor(i / width))),
    }));
  const painter = (columns, sixelColours = 256) =>
    new SixelPainter(columns, 30, { width: 8, height: 16 }, { sixelColours });
  const patches = (text) =>
    [...text.matchAll(/\x1b\[(\d+;\d+)H\x1bP[\d;]*q(.*?)\x1b\\/g)].map(([, place, data]) => {
      const { width, height, data32 } = decodeSixels(data);
      const rgb = Array.from(data32, (abgr) => ((abgr & 0xff) << 16) | (abgr & 0xff00) | ((abgr >> 16) & 0xff));
      return { place, width, height, rgb };
    });

  it('decode to the same pixels, and then only the changed cells are sent', () => {
    const stripes = (x, y) => ((x >> 3) + y) % 5;
    const sixels = painter(80);
    const frame = frameOf(640, 480, stripes);
    const [whole] = patches(sixels.paint(frame));
    expect(whole.rgb.join()).to.equal(Array.from(frame.picture().pixels, (pixel) => colours[pixel]).join());
    const changes = patches(sixels.paint(frameOf(640, 480, (x, y) => (x === 83 && y === 40 ? 4 : stripes(x, y)))));
    expect(changes.map(({ place, width, height }) => [place, width, height])).to.eql([['3;11', 4, 16]]);
  });

  it('keep a thin line in a small terminal, with no more colours than it has', () => {
    const frame = frameOf(640, 480, (x, y) => (x === 301 ? 2 : x < 9 ? 1 : x === 500 && y === 0 ? 4 : 0));
    const [{ width, height, rgb }] = patches(painter(40, 3).paint(frame));
    expect([width, height, rgb[320 * 100 + 150], new Set(rgb).size]).to.eql([320, 240, 0x00ff00, 3]);
  });
});
