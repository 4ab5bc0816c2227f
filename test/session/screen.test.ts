import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import xterm from '@xterm/headless';
import { expect } from 'chai';
import { run, TimeoutError } from '../../index.ts';
import { folderWith } from '../support/command.ts';
import { EXIT } from '../support/samples.ts';
import { failureOf, inMemory, runSource } from './support.ts';

/** Fills the first 256 cells, with each one's number as both its character and its attribute. */
const everyCell = (segment = '0B800h') =>
  `mov ax, ${segment} | mov es, ax | xor di, di | xor ax, ax | next: stosw | add ax, 101h | jnc next | ${EXIT}`;
const CP437 = ` ☺☻♥♦♣♠•◘○◙♂♀♪♫☼►◄↕‼¶§▬↨↑↓→←∟↔▲▼${String.fromCharCode(...Array.from({ length: 95 }, (_, i) => 32 + i))}⌂\
ÇüéâäàåçêëèïîìÄÅÉæÆôöòûùÿÖÜ¢£¥₧ƒáíóúñÑªº¿⌐¬½¼¡«»░▒▓│┤╡╢╖╕╣║╗╝╜╛┐\
└┴┬├─┼╞╟╚╔╩╦╠═╬╧╨╤╥╙╘╒╓╫╪┘┌█▄▌▐▀αßΓπΣσµτΦΘΩδ∞φε∩≡±≥≤⌠⌡÷≈°∙·√ⁿ²■\u00a0`;

async function dumped(name, source = everyCell()) {
  const dumpScreen = join(folderWith(), name);
  await runSource(source, { dumpScreen });
  return readFileSync(dumpScreen, 'utf8');
}

describe('a screen', () => {
  it('gives each cell its character and its look', async () => {
    const { screen } = await runSource(everyCell());
    expect(screen).to.include({ rows: 25, columns: 80 });
    const look = { foreground: 11, background: 1, blink: true, underline: false };
    expect(screen.cell(1, 75)).to.deep.equal({ char: '¢', code: 0x9b, attribute: 0x9b, ...look });
  });

  it('has no cells beyond its edges', async () => {
    const { screen } = await runSource(EXIT);
    for (const [row, column] of [
      [25, 0],
      [0, 80],
      [-1, 0],
      [1, -1],
      [0.5, 0],
    ])
      expect(() => screen.cell(row, column)).to.throw(RangeError);
  });

  it('shows underline and reverse on a monochrome adapter', async () => {
    const { screen } = await runSource(everyCell('0B000h'), { video: 'mda' });
    expect(screen.cell(0, 9)).to.include({ foreground: 15, background: 0, underline: true });
    expect(screen.cell(1, 32)).to.include({ foreground: 0, background: 7, underline: false });
  });

  it('follows the code page', async () => {
    expect((await runSource(everyCell(), { codepage: 866 })).screen.cell(1, 48).char).to.equal('А');
  });

  it('finds text that runs on to the next row, or spans two lines', async () => {
    const { screen } = await run('cat', inMemory({ stdin: `${'.'.repeat(78)}wrap\r\nnext` }));
    expect(['wrap', 'ap\nnext', 'next ', 'apnext'].map((text) => screen.shows(text))).to.deep.equal([
      true,
      true,
      true,
      false,
    ]);
  });
});

describe('a screen dump', () => {
  it('has every glyph of code page 437 as text', async () => {
    expect(await dumped('a.txt')).to.equal(CP437.replace(/.{1,80}/g, '$&\n'));
  });

  it('in ANSI paints the same glyphs and colours on a terminal', async () => {
    const terminal = new xterm.Terminal({ cols: 80, rows: 26, convertEol: true, allowProposedApi: true });
    const text = await dumped('a.ans');
    await new Promise<void>((resolve) => terminal.write(text, resolve));
    const cells = Array.from(CP437, (_, i) => terminal.buffer.active.getLine(Math.floor(i / 80))?.getCell(i % 80));
    expect(cells.map((cell) => cell?.getChars()).join('')).to.equal(CP437);
    expect([cells[0x1e]?.getFgColor(), cells[0x1e]?.getBgColor()]).to.deep.equal([0xffff55, 0x0000aa]);
  });

  it('in HTML has the colours, and escapes markup', async () => {
    const html = await dumped('a.HTML');
    expect(html).to.include('<span style="color:#ff5555;background:#00aaaa">&lt;</span>');
    const escaped = CP437.replace('&', '&amp;')
      .replace('<', '&lt;')
      .replace('>', '&gt;')
      .replace('"', '&quot;')
      .replace("'", '&#39;');
    expect(html.replace(/<[^>]*>|\n/g, '')).to.include(escaped);
  });

  it('is written when the run fails, too', async () => {
    const dumpScreen = join(folderWith(), 'a.txt');
    await failureOf(
      runSource('mov ax, 0E21h | int 10h | jmp $', { dumpScreen, clock: undefined, timeout: 0.3 }),
      TimeoutError,
    );
    expect(readFileSync(dumpScreen, 'utf8')).to.equal('!\n');
  });
});
