import { expect } from 'chai';
import { runSource } from './support.ts';

const SCREEN = 'mov ax,0B800h | mov es,ax';
const put = (row, character, column = 0) => `mov byte ptr es:[${160 * row + 2 * column}],${character}`;
const scroll = (ax, cx, dx) => `mov ax,${ax} | mov bh,7 | mov cx,${cx} | mov dx,${dx} | int 10h`;

async function transcriptOf(source: string, options = {}) {
  const { stdoutBytes } = await runSource(`${SCREEN} | ${source} | ret`, { display: 'transcript', ...options });
  return Buffer.from(stdoutBytes).toString();
}

describe('a transcript', () => {
  it('has every line once and in order, empty ones included', async () => {
    const source =
      'mov bl,30 | next: mov al,bl | add al,40h | int 29h | mov al,13 | int 29h | mov al,10 | int 29h | int 29h | dec bl | jnz next';
    const lines = Array.from({ length: 30 }, (_, i) => String.fromCharCode(0x40 + 30 - i));
    expect(await transcriptOf(source)).to.equal(`${lines.join('\n\n')}\n`);
  });

  it('has what was in video memory before a clear or a new mode, and no empty screens', async () => {
    const clear = scroll('600h', 0, '184Fh');
    const source = [clear, put(1, '82h'), clear, clear, put(0, 1, 2), 'mov ax,3 | int 10h', put(0, "'z'")].join(' | ');
    for (const text of [false, true]) expect(await transcriptOf(source, { text })).to.equal('\né\n  ☺\nz\n');
  });

  for (const [how, move] of Object.entries({
    'at once': 'rep movsw',
    'a cell at a time': 'copy: lodsw | stosw | loop copy',
  })) {
    it(`has the rows that a program moves off the screen ${how}, or clears by itself`, async () => {
      const source = `push es | pop ds | mov bl,40h | next: inc bx | xor di,di | mov si,160 | mov cx,24*80 | ${move}
        mov ax,720h | mov cx,80 | rep stosw | mov [24*160],bl | cmp bl,5Ah | jne next
        xor di,di | mov cx,2000 | rep stosw | ${put(0, "'!'")}`;
      expect((await transcriptOf(source)).replaceAll('\n', '')).to.equal('ABCDEFGHIJKLMNOPQRSTUVWXYZ!');
    });
  }

  it('has only what a window loses, whichever way it scrolls', async () => {
    const rows = [put(0, "'|'"), put(0, "'a'", 5), put(1, "'b'", 5), put(2, "'c'", 5)].join('\n');
    const source = [rows, scroll('701h', 5, '209h'), scroll('602h', 5, '209h')].join(' | ');
    expect(await transcriptOf(source)).to.equal('c\n\na\n|    b\n');
  });
});

describe('standard input under --text', () => {
  const ECHO =
    'mov ah,3Fh | xor bx,bx | mov cx,99 | mov dx,200h | int 21h | xchg cx,ax | mov ah,40h | inc bx | int 21h | ret';
  const little = Buffer.from('\ufeffcafé\r\nß\n', 'utf16le');
  for (const [name, bytes] of Object.entries({ little, big: Buffer.from(little).swap16() })) {
    it(`may be ${name}-endian UTF-16, whole or a byte at a time`, async () => {
      async function* slowly() {
        for (const byte of bytes) yield Uint8Array.of(byte);
      }
      for (const stdin of [bytes, slowly()])
        expect((await runSource(ECHO, { text: true, stdin, clock: '1991-06-11' })).stdout).to.equal('café\nß\n');
    });
  }
});
