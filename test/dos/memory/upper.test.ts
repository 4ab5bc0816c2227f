import { expect } from 'chai';
import { startDos } from '../../support/dos.ts';

const [UPPER_ONLY, UPPER_FIRST] = [0x40, 0x80];

function startLinked(strategy, options = {}) {
  const dos = startDos(options);
  dos.int21({ ax: 0x5803, bx: 1 });
  dos.int21({ ax: 0x5801, bx: strategy });
  return dos;
}

describe('upper memory blocks', () => {
  it('are out of reach until they are linked', () => {
    const dos = startDos();
    dos.int21({ ax: 0x5801, bx: UPPER_FIRST });
    expect(dos.int21({ ax: 0x5802 }).al).to.equal(0);
    expect(dos.int21({ ah: 0x48, bx: 1 }).ax).to.be.below(0xa000);
    dos.int21({ ax: 0x5803, bx: 1 });
    expect(dos.int21({ ax: 0x5802 }).al).to.equal(1);
    expect(dos.int21({ ah: 0x48, bx: 1 }).ax).to.equal(0xc801);
  });

  for (const [umb, size] of [
    [undefined, 96],
    [20, 20],
  ]) {
    it(`come to ${size} KB of RAM, less a header, with umb ${umb ?? 'left out'}`, () => {
      const dos = startLinked(UPPER_ONLY, { umb });
      expect(dos.int21({ ah: 0x48, bx: 0xffff })).to.include({ error: 8, bx: 64 * size - 1 });
      expect(dos.run('mov word ptr [14],1234h | mov ax,[14]', { ds: 0xc800 + 64 * size - 1 }).ax).to.equal(0x1234);
    });
  }

  it('cannot be linked if there are none', () => {
    expect(startDos({ umb: 0 }).int21({ ax: 0x5803, bx: 1 }).error).to.equal(1);
  });

  it('give way to low memory for a block that does not fit', () => {
    const { ax, carry } = startLinked(UPPER_FIRST).int21({ ah: 0x48, bx: 0x2000 });
    expect([carry, ax < 0xa000]).to.eql([false, true]);
  });

  it('can be resized and freed after they are unlinked', () => {
    const dos = startLinked(UPPER_ONLY);
    const es = dos.int21({ ah: 0x48, bx: 0x100 }).ax;
    dos.int21({ ax: 0x5803, bx: 0 });
    expect([dos.int21({ ah: 0x4a, es, bx: 0x200 }).carry, dos.int21({ ah: 0x49, es }).carry]).to.eql([false, false]);
    dos.int21({ ax: 0x5803, bx: 1 });
    expect(dos.int21({ ah: 0x48, bx: 0xffff }).bx).to.equal(0x17ff);
  });

  it('continue the chain of control blocks up to the page frame', () => {
    const dos = startLinked(0);
    const { es, bx } = dos.int21({ ah: 0x52 });
    const next = (mcb) => mcb + 1 + dos.word(3, mcb);
    let mcb = dos.word(bx - 2, es);
    while (dos.text(0, 1, mcb) === 'M') mcb = next(mcb);
    expect([dos.text(0, 1, mcb), next(mcb)]).to.eql(['Z', 0xe000]);
  });
});
