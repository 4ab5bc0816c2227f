import { expect } from 'chai';
import { PRINT_AX, READY, SET_MODE, usingTerminals, WAIT_AND_EXIT } from './support.js';

const SHOW_KEYS = `${SET_MODE} | ${READY} | next: mov ah,10h | int 16h | call show | jmp next | ${PRINT_AX}`;
const SHOW_SCAN_CODES = `${SET_MODE} | mov ax,2509h | mov dx,key | int 21h | ${READY} | idle: hlt | jmp idle
  key: xor ax,ax | in al,60h | call show | mov al,20h | out 20h,al | iret | ${PRINT_AX}`;
const hex = (code) => code.toString(16).toUpperCase().padStart(4, '0');
const words = (pty) => pty.text.replace(/[\n>]/g, '').match(/[0-9A-F]{4}/g) ?? [];

const F_KEYS = ['1;_P', '1;_Q', '1;_R', '1;_S', '15;_~', '17;_~', '18;_~', '19;_~', '20;_~', '21;_~'];
/** xterm's modifier number, the code of F1 and that of F11. */
const F_CODES = [
  [1, 0x3b, 0x85],
  [2, 0x54, 0x87],
  [5, 0x5e, 0x89],
  [3, 0x68, 0x8b],
];
const LETTER_ROWS = { qwertyuiop: 0x10, asdfghjkl: 0x1e, zxcvbnm: 0x2c };

describe('input from a terminal', () => {
  const start = usingTerminals();
  const expectWords = async (source, pairs) => {
    const pty = start(source);
    await pty.until('>');
    const expected = pairs.flatMap(([, ...codes]) => codes.map(hex));
    pty.type(pairs.map(([sent]) => sent).join(''));
    await pty.until(() => words(pty).length >= expected.length);
    expect(words(pty)).to.eql(expected);
  };

  it('gives every function key its code, with Shift, Ctrl and Alt', () =>
    expectWords(
      SHOW_KEYS,
      F_CODES.flatMap(([modifier, f1, f11]) => [
        ...F_KEYS.map((key, i) => [`\x1b[${key.replace('_', modifier)}`, (f1 + i) << 8]),
        ...[23, 24].map((key, i) => [`\x1b[${key};${modifier}~`, (f11 + i) << 8]),
      ]),
    ));

  it('gives every letter its code, with Shift, Ctrl and Alt, and Ctrl-C goes to the program', () =>
    expectWords(
      SHOW_KEYS,
      Object.entries(LETTER_ROWS).flatMap(([row, first]) =>
        [...row].flatMap((letter, i) => {
          const [scan, ascii] = [(first + i) << 8, letter.charCodeAt(0)];
          return [
            [letter, scan + ascii],
            [letter.toUpperCase(), scan + ascii - 0x20],
            [letter === 'c' ? '\x03' : `\x1b[27;5;${ascii}~`, scan + ascii - 0x60],
            [`\x1b${letter}`, scan],
          ];
        }),
      ),
    ));

  it('knows the editing keys of xterm, tmux and the Linux console, and national characters', () =>
    expectWords(SHOW_KEYS, [
      ['\r', 0x1c0d],
      ['\x7f', 0x0e08],
      ['\t', 0x0f09],
      ['\x1b[Z', 0x0f00],
      ['\x1b[A\x1bOB', 0x48e0, 0x50e0],
      ['\x1b[H\x1b[1~\x1b[4~', 0x47e0, 0x47e0, 0x4fe0],
      ['\x1b[2~\x1b[3~\x1b[5~\x1b[6~', 0x52e0, 0x53e0, 0x49e0, 0x51e0],
      ['\x1b[1;5D\x1b[1;5C\x1b[5;5~\x1b[1;5H', 0x73e0, 0x74e0, 0x84e0, 0x77e0],
      ['\x1b[[A\x1b[25~', 0x3b00, 0x5400],
      ['\x1b1\x1b=', 0x7800, 0x8300],
      ['éß', 0x82, 0xe1],
      ['\x1b', 0x011b],
    ]));

  it('delivers make and break codes, and real releases and bare Alt under the kitty protocol', () =>
    expectWords(SHOW_SCAN_CODES, [
      ['A', 0x2a, 0x1e, 0x9e, 0xaa],
      ['\x1b[?31u\x1b[57443;3u', 0x38],
      ['\x1b[57443;1:3u', 0xb8],
      ['\x1b[97u\x1b[115u\x1b[97;1:3u\x1b[115;1:3u', 0x1e, 0x1f, 0x9e, 0x9f],
    ]));

  it('loses nothing of a long paste', async () => {
    const pty = start(`${READY} | mov cx,2000 | xor dx,dx | next: mov ah,0 | int 16h | mov ah,0 | rol dx,1 | add dx,ax
      loop next | mov ax,dx | call show | ret | ${PRINT_AX}`);
    const text = 'The Quick brown fox!'.repeat(100);
    await pty.until('>');
    pty.type(text);
    await pty.exited;
    const sum = [...text].reduce((dx, letter) => (((dx << 1) | (dx >> 15)) + letter.charCodeAt(0)) & 0xffff, 0);
    expect(pty.text.replaceAll('\n', '')).to.include(hex(sum));
  });

  it('reports presses, drags and releases to a mouse callback', async () => {
    const pty = start(`${SET_MODE} | xor ax,ax | int 33h | push cs | pop es | mov ax,12 | mov cx,7Fh | mov dx,event
      int 33h | ${READY} | idle: hlt | jmp idle
      event: mov ax,bx | call show | mov ax,cx | call show | mov ax,dx | call show | retf | ${PRINT_AX}`);
    await pty.until(() => pty.terminal.modes.mouseTrackingMode !== 'none');
    for (const [report, ...state] of [
      ['0;11;6M', 1, 80, 40],
      ['32;13;7M', 1, 96, 48],
      ['0;13;7m', 0, 96, 48],
    ]) {
      pty.type(`\x1b[<${report}`);
      await pty.until(() => words(pty).slice(-3).join() === state.map(hex).join());
    }
    expect(words(pty).length).to.be.at.least(9);
  });

  it('edits a line before a program reads it', async () => {
    const pty = start(`${READY} | mov ah,3Fh | xor bx,bx | mov cx,80 | mov dx,200h | int 21h | mov ax,[200h] | call show
      ret | ${PRINT_AX}`);
    await pty.until('>');
    pty.type('ax\x7fé\r');
    await pty.exited;
    expect(pty.text).to.include('8261');
  });

  it('opens a menu that sends keys, sets the speed and pauses', async () => {
    const pty = start(SHOW_KEYS);
    await pty.until('>');
    pty.type('\x1d]\x1dkCtrl+F1\r');
    await pty.until('1B1D 5E00');
    pty.type('\x1d-');
    await pty.until('133 MHz');
    pty.type('p');
    await pty.until('Paused');
    pty.type('xy');
    await pty.until('1579');
    expect(words(pty)).to.eql(['1B1D', '5E00', '1579']);
  });

  it('sends Ctrl-Break from the menu', async () => {
    const pty = start(`${READY} | next: mov ah,1 | int 21h | jmp next`);
    await pty.until('>');
    pty.type('\x1db');
    expect(await pty.exited).to.equal(130);
  });

  it('breaks into the debugger from the menu, and goes on', async () => {
    const pty = start(`${SET_MODE} | ${READY} | ${WAIT_AND_EXIT}`);
    await pty.until('>');
    pty.type('\x1dd');
    await pty.until('AX=');
    pty.type('g\r');
    await pty.until(() => pty.buffer.type === 'alternate');
    pty.type(' ');
    await pty.until(() => pty.buffer.type === 'normal' && /terminated|exit|ended/i.test(pty.text));
    pty.type('q\r');
    expect(await pty.exited).to.equal(0);
  });
});
