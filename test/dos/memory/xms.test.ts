import { expect } from 'chai';
import { startDos, words } from '../../support/dos.ts';

const dwords = (...values) => values.flatMap((value) => words(value, value >>> 16));

function startXms(options = {}) {
  const dos = startDos(options);
  const { es, bx } = dos.interrupt(0x2f, { ax: 0x4310 });
  const call = (ah, inputs = {}) => dos.callFar(es, bx, { ah, ...inputs });
  /** The error code, or 0. */
  const status = (ah, inputs = {}) => {
    const { ax, bl } = call(ah, inputs);
    expect(ax).to.equal(bl === 0 ? 1 : 0);
    return bl;
  };
  const move = (length, from, fromOffset, to, toOffset) =>
    status(0x0b, { si: [...dwords(length), ...words(from), ...dwords(fromOffset), ...words(to), ...dwords(toOffset)] });
  const far = (offset) => dos.segment * 0x10000 + offset;
  return {
    dos,
    entry: [es, bx],
    call,
    status,
    move,
    allocate: (dx) => call(0x09, { dx }).dx,
    store: (text, handle, offset) => move(text.length, 0, far(dos.put(text)), handle, offset),
    fetch(length, handle, offset) {
      const buffer = dos.buffer(length);
      move(length, handle, offset, 0, far(buffer));
      return dos.text(buffer, length);
    },
    /** Whether FFFF:0510 is another name for 0000:0500. */
    wraps: () =>
      dos.run('mov ds,ax | dec ax | mov es,ax | mov bl,es:[510h] | not byte ptr [500h] | cmp bl,es:[510h]').zero ===
      false,
  };
}

describe('XMS', () => {
  it('tells of no more than 64 MB in 16 bits', () => {
    expect(startXms({ extended: 128 * 1024 + 64 }).call(0x08)).to.include({ ax: 0xffff, dx: 0xffff });
  });

  it('is version 3.0, with an HMA and an entry that can be hooked', () => {
    const { dos, call, entry } = startXms();
    expect(dos.interrupt(0x2f, { ax: 0x4300 }).al).to.equal(0x80);
    expect(call(0)).to.include({ ax: 0x300, dx: 1 });
    expect(dos.bytes(entry[1], 5, entry[0])).to.eql([0xeb, 3, 0x90, 0x90, 0x90]);
  });

  for (const options of [{ xms: 0 }, { cpu: '8086' }]) {
    it(`is absent with ${JSON.stringify(options)}`, () => {
      expect(startDos(options).interrupt(0x2f, { ax: 0x4300 }).al).to.equal(0);
    });
  }

  for (const [options, free, hma, raw] of [
    [{}, 15 * 1024 - 64, 1, 0],
    [{ extended: 2048 }, 2048 - 64, 1, 0],
    [{ extended: 2048, xms: 512 }, 512, 0, 1536],
    [{ xms: 63 * 1024 }, 63 * 1024 - 64, 1, 0],
  ] as const) {
    it(`has ${free} KB with ${JSON.stringify(options)}, and leaves ${raw} KB to INT 15h`, () => {
      const { dos, call } = startXms(options);
      expect(call(0x08)).to.include({ ax: free, dx: free });
      expect([call(0).dx, dos.interrupt(0x15, { ah: 0x88 }).ax]).to.eql([hma, raw]);
    });
  }

  it('gives the HMA to one owner at a time', () => {
    const { status } = startXms();
    expect([2, 1, 1, 2, 1].map((ah) => status(ah, { dx: 0xffff }))).to.eql([0x93, 0, 0x91, 0, 0]);
    expect(startXms({ xms: 512 }).status(1, { dx: 0xffff })).to.equal(0x90);
  });

  it('opens A20 until every local request is taken back', () => {
    const { call, wraps } = startXms();
    const states = [7, 5, 5, 6, 6].map((ah) => call(ah) && [call(7).ax, wraps()]);
    expect(states).to.eql([
      [0, true],
      [1, false],
      [1, false],
      [1, false],
      [0, true],
    ]);
  });

  it('does not close A20 globally while it is wanted locally', () => {
    const { status, wraps } = startXms();
    expect([3, 5, 4].map((ah) => status(ah))).to.eql([0, 0, 0x94]);
    expect([wraps(), status(6), wraps()]).to.eql([false, 0, true]);
  });

  it('reports the largest free block and the total', () => {
    const { call, status, allocate } = startXms({ extended: 1064 });
    const [first] = [allocate(300), allocate(500)];
    expect(status(0x0a, { dx: first })).to.equal(0);
    expect(call(0x08)).to.include({ ax: 300, dx: 500 });
    expect(call(0x09, { dx: 301 })).to.include({ ax: 0, bl: 0xa0, dx: 0 });
    allocate(300);
    allocate(200);
    expect(call(0x08)).to.include({ ax: 0, dx: 0, bl: 0xa0 });
  });

  it('has 128 handles, which may be empty', () => {
    const { status, allocate } = startXms();
    expect(new Set(Array.from({ length: 128 }, () => allocate(0))).size).to.equal(128);
    expect(status(0x09, { dx: 1 })).to.equal(0xa1);
  });

  it('moves between conventional memory and blocks, leaving A20 closed', () => {
    const { allocate, store, fetch, move, wraps } = startXms();
    const [first, second] = [allocate(1024), allocate(100)];
    expect([store('abcdef', first, 0xffffa), move(4, first, 0xffffb, second, 70_001)]).to.eql([0, 0]);
    expect([fetch(4, second, 70_001), wraps()]).to.eql(['bcde', true]);
  });

  it('moves overlapping ranges', () => {
    const { allocate, store, fetch, move } = startXms();
    const handle = allocate(1);
    store('abcdef', handle, 0);
    move(4, handle, 0, handle, 2);
    expect(fetch(6, handle, 0)).to.equal('ababcd');
  });

  it('names what is wrong with a move', () => {
    const { allocate, move } = startXms();
    const good = allocate(1);
    expect([
      move(2, 99, 0, good, 0),
      move(2, good, 2000, good, 0),
      move(2, good, 0, 99, 0),
      move(2, good, 0, good, 0xfffffffe),
      move(3, good, 0, good, 8),
      move(1024, good, 0, good, 2),
      move(0xfffffffe, 0, 0, good, 0),
    ]).to.eql([0xa3, 0xa4, 0xa5, 0xa6, 0xa7, 0xa7, 0xa7]);
  });

  it('locks a block at its physical address, above the HMA', () => {
    const { dos, call, status, allocate, store } = startXms();
    const dx = allocate(3) && allocate(5);
    store('here', dx, 0);
    const locked = call(0x0c, { dx });
    status(5);
    expect(locked).to.include({ ax: 1, dx: 0x11, bx: 3 * 1024 });
    expect(dos.memory.readText(0x110c00, 4)).to.equal('here');
    expect(call(0x0e, { dx })).to.include({ ax: 1, bh: 1, bl: 126, dx: 5 });
    const statuses = [0x0a, 0x0f, 0x0d, 0x0d, 0x0a, 0x0a].map((ah) => status(ah, { dx }));
    expect(statuses).to.eql([0xab, 0xab, 0, 0xaa, 0, 0xa2]);
  });

  it('counts up to 255 locks', () => {
    const { call, allocate } = startXms();
    const dx = allocate(1);
    expect(Array.from({ length: 256 }, () => call(0x0c, { dx })).findIndex(({ ax }) => ax === 0)).to.equal(255);
    expect(call(0x0c, { dx }).bl).to.equal(0xac);
  });

  it('keeps the contents of a block that has to move in order to grow', () => {
    const { call, status, allocate, store, fetch } = startXms({ extended: 1064 });
    const [dx, neighbour] = [allocate(1), allocate(1)];
    store('mine', dx, 1020);
    store('next', neighbour, 0);
    expect([status(0x0f, { dx, bx: 500 }), status(0x0f, { dx, bx: 1000 })]).to.eql([0, 0xa0]);
    store('more', dx, 1024);
    expect([fetch(8, dx, 1020), fetch(4, neighbour, 0), call(0x0e, { dx }).dx]).to.eql(['minemore', 'next', 500]);
  });

  it('takes 32-bit sizes on a 386', () => {
    const { dos, call, status } = startXms({ extended: 2048 });
    expect(call(0x88)).to.include({ ax: 1984, dx: 1984, bl: 0 });
    expect(dos.run('shr ecx,16').cx).to.equal(0x2f);
    const { dx } = call(0x89, { dx: 10 });
    expect(status(0x8f, { dx, bx: 20 })).to.equal(0);
    expect(call(0x8e, { dx })).to.include({ ax: 1, cx: 127, dx: 20 });
    dos.run('mov edx,10000h');
    expect(status(0x89, { dx: 1 })).to.equal(0xa0);
  });

  it('refuses the 32-bit functions on a 286, and those that do not exist', () => {
    const { status } = startXms({ cpu: '286' });
    expect([0x88, 0x89, 0x8e, 0x8f, 0x13].map((ah) => status(ah))).to.eql(Array(5).fill(0x80));
  });

  it('leaves the upper memory blocks to DOS', () => {
    const { call, status } = startXms();
    expect(call(0x10, { dx: 1 })).to.include({ ax: 0, bl: 0xb1, dx: 0 });
    expect(status(0x11, { dx: 0xc801 })).to.equal(0xb2);
  });
});
