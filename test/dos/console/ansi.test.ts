import { expect } from 'chai';
import { startDos } from '../../support/dos.ts';
import { write } from '../../support/dos-calls.ts';

function shown(text: string) {
  const dos = startDos({ terminal: true });
  write(dos, 1, text.replaceAll('^', '\x1b['));
  return dos;
}

describe('ANSI.SYS sequences', () => {
  for (const [behaviour, text, row, column] of [
    ['place the cursor, counting from 1', '^5;10H', 4, 9],
    ['take the cursor home when given no numbers', 'abc\n^f', 0, 0],
    ['move the cursor in four directions', '^9B^20C^A^3D', 8, 17],
    ['stop the cursor at the edges', '^99B^999C', 24, 79],
    ['save and restore the cursor', 'ab^s^9;9H^u', 0, 2],
    ['turn wrapping off', `^=7l${'x'.repeat(90)}`, 0, 79],
  ]) {
    it(behaviour, () => expect(shown(text).screen.cursor).to.include({ row, column }));
  }

  it('set and reset colours', () => {
    const { screen } = shown('^1;33;44ma^0mb^7mc^0;5;31md');
    expect([0, 1, 2, 3].map((column) => screen.cell(0, column).attribute)).to.eql([0x1e, 0x07, 0x70, 0x84]);
  });

  it('erase the rest of a line, or the screen', () => {
    expect([shown('abcdef^3D^K'), shown('old\r\nold^2Jnew')].map((dos) => dos.screen.text())).to.eql(['abc', 'new']);
  });

  it('set the video mode', () => expect(shown('^=1h').screen.columns).to.equal(40));

  it('report the cursor as typed input', () => {
    const dos = shown('^12;34H^6n');
    expect(String.fromCharCode(...Array.from({ length: 8 }, () => dos.int21({ ah: 7 }).al))).to.equal('\x1b[12;34R');
  });

  it('may be split between writes', () => {
    const dos = shown('^3');
    write(dos, 1, '2mx');
    expect(dos.screen.cell(0, 0)).to.include({ char: 'x', attribute: 2 });
  });

  it('cannot redefine a key', () => {
    const dos = shown('^97;"del *.*";13p').type('a');
    expect([dos.int21({ ah: 8 }).al, dos.screen.text()]).to.eql([0x61, '']);
  });
});
