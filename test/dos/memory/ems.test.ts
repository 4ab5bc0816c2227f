import { expect } from 'chai';
import fc from 'fast-check';
import { latin1, startDos, words } from '../../support/dos.ts';
import { fuzzing } from '../../support/fuzz.ts';

const FRAME = 0xe000;
const PAGE = 0x4000;

/** A machine with 16 pages, and a handle on 6 that each begin with their number as a letter, from "a". */
function startEms() {
  const dos = startDos({ ems: 256 });
  const call = (ax, inputs = {}) => dos.interrupt(0x67, { ax, ...inputs });
  const handle = call(0x4300, { bx: 6 }).dx;
  const own = (ax, inputs = {}) => call(ax, { dx: handle, ...inputs });
  const map = (physical, bx) => own(0x4400 + physical, { bx }).ah;
  for (const [page, letter] of [...'abcdef'].entries()) {
    map(0, page);
    dos.write(0, letter, FRAME);
  }
  for (const page of [0, 1, 2, 3]) map(page, page);
  const frame = () => [0, 1, 2, 3].map((physical) => dos.text(physical * PAGE, 1, FRAME)).join('');
  const expanded = (page, offset) => [1, ...words(handle, offset, page)];
  const conventional = (offset, segment = dos.segment) => [0, ...words(0, offset, segment)];
  const move = (length, from, to, al = 0) =>
    call(0x5700 + al, { si: [...words(length, length >> 16), ...from, ...to] }).ah;
  return { dos, call, handle, own, map, frame, expanded, conventional, move };
}

describe('EMS', () => {
  it('is found by its device, and by the name behind its vector', () => {
    const dos = startDos();
    const bx = dos.int21({ ax: 0x3d00, dx: 'EMMXXXX0' }).ax;
    expect(dos.int21({ ax: 0x4400, bx }).dx & 0x80).to.equal(0x80);
    expect(dos.int21({ ax: 0x4407, bx }).al).to.equal(0xff);
    expect(dos.text(10, 8, dos.int21({ ax: 0x3567 }).es)).to.equal('EMMXXXX0');
  });

  it('is absent with a size of 0', () => {
    const dos = startDos({ ems: 0 });
    expect(dos.int21({ ax: 0x3d00, dx: 'EMMXXXX0' }).error).to.equal(2);
    expect(dos.text(10, 8, dos.int21({ ax: 0x3567 }).es)).not.to.equal('EMMXXXX0');
  });

  it('is version 4.0 with 8 MB, even on an 8088', () => {
    const dos = startDos({ cpu: '8088' });
    const [status, frame, pages, version] = [0x40, 0x41, 0x42, 0x46].map((ah) => dos.interrupt(0x67, { ah }));
    expect([status.ah, frame.bx, pages.bx, pages.dx, version.ax]).to.eql([0, FRAME, 512, 512, 0x40]);
  });

  it('counts pages and handles', () => {
    const { dos, call, own, handle } = startEms();
    const di = dos.buffer(8);
    expect(call(0x4200)).to.include({ ah: 0, bx: 10, dx: 16 });
    expect(call(0x5901)).to.include({ ah: 0, bx: 10, dx: 16 });
    expect([call(0x4b00).bx, own(0x4c00).bx, call(0x4d00, { di }).bx, call(0x5402).bx]).to.eql([2, 6, 2, 255]);
    expect(dos.bytes(di, 8)).to.eql(words(0, 0, handle, 6));
    expect([own(0x4500).ah, call(0x4200).bx, own(0x4500).ah]).to.eql([0, 16, 0x83]);
  });

  it('describes its frame and hardware', () => {
    const { dos, call } = startEms();
    const di = dos.buffer(16);
    expect([call(0x5800, { di }).cx, call(0x5801).cx]).to.eql([4, 4]);
    expect(dos.bytes(di, 16)).to.eql(words(0xe000, 0, 0xe400, 1, 0xe800, 2, 0xec00, 3));
    call(0x5900, { di });
    expect([dos.word(di), dos.word(di + 4)]).to.eql([PAGE / 16, call(0x4e03).al]);
  });

  it('runs out of handles after 254, which 5Ah allows to be empty', () => {
    const { call } = startEms();
    expect(Array.from({ length: 254 }, () => call(0x5a00).ah)).to.eql([...Array(253).fill(0), 0x85]);
  });

  for (const [what, ax, inputs, status] of [
    ['no pages', 0x4300, { bx: 0 }, 0x89],
    ['more pages than exist', 0x4300, { bx: 17 }, 0x87],
    ['more pages than are free', 0x4300, { bx: 11 }, 0x88],
    ['a handle that is not open', 0x4400, { dx: 9 }, 0x83],
    ["a page beyond the handle's", 0x4400, { bx: 6 }, 0x8a],
    ['a page beyond the frame', 0x4404, {}, 0x8b],
    ['restoring a map that was not saved', 0x4800, {}, 0x8e],
    ['a segment outside the frame', 0x5001, { cx: 1, si: words(0, 0xd000) }, 0x8b],
    ['a partial map of too many pages', 0x4f00, { si: words(5, FRAME, FRAME, FRAME, FRAME, FRAME), di: 'x' }, 0x8b],
    ['a partial map that it did not write', 0x4f01, { si: words(1, 7, 0) }, 0xa3],
    ['a non-volatile handle', 0x5201, { bx: 1 }, 0x91],
    ['an unknown attribute', 0x5201, { bx: 2 }, 0x90],
    ['a search for an unknown name', 0x5401, { si: 'NOBODY  ' }, 0xa0],
    ['a search for the empty name', 0x5401, { si: Array(8).fill(0) }, 0xa1],
    ['an unknown subfunction', 0x4e04, {}, 0x8f],
    ['the functions of an operating system', 0x5b00, {}, 0xa4],
    ['VCPI', 0xde00, {}, 0x84],
  ] as const) {
    it(`refuses ${what} with ${status.toString(16).toUpperCase()}h`, () => {
      const { own, frame } = startEms();
      expect([own(ax, inputs).ah, frame()]).to.eql([status, 'abcd']);
    });
  }

  it('maps several pages at once, by number or by segment', () => {
    const { own, frame } = startEms();
    own(0x5000, { cx: 2, si: words(4, 0, 0, 3) });
    expect(frame()).to.equal('ebca');
    own(0x5001, { cx: 1, si: words(5, 0xe400) });
    expect(frame()).to.equal('efca');
  });

  it('keeps what was written through either place of a page that is mapped twice', () => {
    const { dos, map } = startEms();
    map(1, 0);
    dos.write(1, 'x', FRAME);
    dos.write(PAGE + 2, 'y', FRAME);
    expect([map(0, 0xffff), map(1, 5), map(2, 0)]).to.eql([0, 0, 0]);
    expect(dos.text(2 * PAGE, 3, FRAME)).to.equal('axy');
  });

  it('runs the code of the page that is mapped now', () => {
    const { dos, map } = startEms();
    for (const page of [0, 1]) dos.write(page * PAGE, [0xb0, page + 1, 0xcb], FRAME);
    const results = [0, 1, 0].map((page) => map(0, page) || dos.callFar(FRAME, 0).al);
    expect(results).to.eql([1, 2, 1]);
  });

  it('saves one map for each handle', () => {
    const { own, map, frame } = startEms();
    expect([own(0x4700).ah, own(0x4700).ah, own(0x4500).ah, map(0, 5)]).to.eql([0, 0x8d, 0x86, 0]);
    expect([own(0x4800).ah, frame()]).to.eql([0, 'abcd']);
  });

  it('gets, sets and swaps the whole map', () => {
    const { dos, call, map, frame } = startEms();
    const [first, second] = [0, 1].map(() => dos.buffer(call(0x4e03).al));
    call(0x4e00, { di: first });
    map(2, 5);
    call(0x4e02, { si: first, di: second });
    expect(frame()).to.equal('abcd');
    call(0x4e01, { si: second });
    expect(frame()).to.equal('abfd');
  });

  it('gets and sets a part of the map, within the size that it gives', () => {
    const { dos, call, map, frame } = startEms();
    const size = call(0x4f02, { bx: 1 }).al;
    const saved = dos.buffer(size + 1, 0x55);
    call(0x4f00, { si: words(1, 0xe400), di: saved });
    map(0, 4);
    map(1, 5);
    call(0x4f01, { si: saved });
    expect([frame(), dos.byte(saved + size)]).to.eql(['ebcd', 0x55]);
  });

  it('reallocates, keeping the pages that remain', () => {
    const { own, map, frame } = startEms();
    expect(own(0x5100, { bx: 17 })).to.include({ ah: 0x87, bx: 6 });
    expect(own(0x5100, { bx: 5 })).to.include({ ah: 0, bx: 5 });
    expect([map(0, 5), own(0x5100, { bx: 16 }).ah, map(1, 15), map(1, 4), frame()]).to.eql([0x8a, 0, 0, 0, 'aecd']);
  });

  it('names handles, finds them and lists them', () => {
    const { dos, call, own, handle } = startEms();
    const di = dos.buffer(20);
    expect([own(0x5301, { si: 'OVERLAYS' }).ah, call(0x5301, { si: 'OVERLAYS' }).ah]).to.eql([0, 0xa1]);
    expect([call(0x5401, { si: 'OVERLAYS' }).dx, own(0x5300, { di }).ah, dos.text(di, 8)]).to.eql([
      handle,
      0,
      'OVERLAYS',
    ]);
    expect(call(0x5400, { di }).ax).to.equal(2);
    expect(dos.bytes(di + 10, 10)).to.eql([...words(handle), ...latin1('OVERLAYS')]);
  });

  it('maps and jumps', () => {
    const { dos, handle, frame } = startEms();
    const target = dos.resident('mov cx,77 | ret');
    const si = [...words(target, dos.segment), 1, ...words(dos.put(words(5, 0)), dos.segment)];
    const result = dos.run('call go | jmp done | go: int 67h | ret | done: nop', { ax: 0x5500, dx: handle, si });
    expect([result.ah, result.cx, frame()]).to.eql([0, 77, 'fbcd']);
  });

  it('maps, calls, and maps again on the way back', () => {
    const { dos, own, frame } = startEms();
    const target = dos.resident('mov cx,0E000h | mov es,cx | mov cl,es:[0] | retf');
    const list = (page) => [1, ...words(dos.put(words(page, 0)), dos.segment)];
    const { ah, cl } = own(0x5600, { si: [...words(target, dos.segment), ...list(5), ...list(4)] });
    expect([ah, String.fromCharCode(cl), frame()]).to.eql([0, 'f', 'ebcd']);
  });

  it('moves across pages, whether they are mapped or not', () => {
    const { dos, move, expanded, conventional, frame } = startEms();
    const buffer = dos.buffer(4);
    expect(move(4, conventional(dos.put('wxyz')), expanded(3, PAGE - 2))).to.equal(0);
    expect(move(4, expanded(3, PAGE - 2), expanded(0, PAGE - 1))).to.equal(0);
    expect(move(4, expanded(0, PAGE - 1), conventional(buffer))).to.equal(0);
    expect([dos.text(buffer, 4), frame()]).to.eql(['wxyz', 'axcd']);
  });

  it('exchanges regions', () => {
    const { dos, move, expanded, conventional, frame } = startEms();
    const buffer = dos.put('z');
    expect([move(1, conventional(buffer), expanded(2, 0), 1), dos.text(buffer, 1), frame()]).to.eql([0, 'c', 'abzd']);
  });

  it('makes an overlapping move but reports it, and refuses such an exchange', () => {
    const { move, expanded, frame } = startEms();
    const statuses = [1, 0].map((al) => move(2 * PAGE, expanded(0, 0), expanded(1, 0), al));
    expect([statuses, frame()]).to.eql([[0x97, 0x92], 'aabd']);
  });

  it('names what is wrong with a move', () => {
    const { move, expanded, conventional } = startEms();
    const targets = [
      expanded(5, PAGE - 1),
      expanded(0, PAGE),
      expanded(6, 0),
      conventional(15, 0xffff),
      [2, ...words(0, 0, 0)],
    ];
    expect(targets.map((target) => move(2, expanded(0, 0), target))).to.eql([0x93, 0x95, 0x8a, 0xa2, 0x98]);
    expect(move(0x100001, expanded(0, 0), conventional(0))).to.equal(0x96);
  });

  it('shows after every mapping what was last written to that page', () => {
    const step = fc.tuple(fc.nat(3), fc.nat(5), fc.constantFrom(...'uvwxyz'));
    const property = fc.property(fc.array(step, { minLength: 30, maxLength: 60 }), (steps) => {
      const { dos, map, frame } = startEms();
      const model = [...'abcdef'];
      for (const [physical, page, letter] of steps) {
        map(physical, page);
        expect(frame()[physical]).to.equal(model[page]);
        dos.write(physical * PAGE, letter, FRAME);
        model[page] = letter;
      }
    });
    fc.assert(property, fuzzing(15));
  });
});
