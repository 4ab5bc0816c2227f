import { expect } from 'chai';
import { decodePng, encodePng } from '../../../session/host/png.ts';
import loadLibrary from '../../../session/host/png-library.cjs';

describe('a PNG', () => {
  it('of any colours is read back as it was written', () => {
    const image = { width: 2, height: 1, pixels: Uint32Array.of(0x123456, 0xfedcba) };
    expect(decodePng(encodePng(image))).to.eql(image);
  });

  it('is read whatever an optimiser has made of it', () => {
    const palette = [
      [0, 0, 0],
      [255, 255, 255],
    ];
    for (const kind of [
      { channels: 1, depth: 1, data: Uint8Array.of(0x80, 0x40) },
      { channels: 1, depth: 4, data: Uint8Array.of(0x10, 0x01), palette },
      { channels: 2, depth: 16, data: Uint16Array.of(0xffff, 1, 0, 1, 0, 1, 0xffff, 1) },
      { channels: 4, depth: 8, data: Uint8Array.of(255, 255, 255, 9, 0, 0, 0, 9, 0, 0, 0, 9, 255, 255, 255, 9) },
    ])
      expect([...decodePng(loadLibrary().encode({ width: 2, height: 2, ...kind })).pixels]).to.eql([
        0xffffff, 0, 0, 0xffffff,
      ]);
  });

  it('that is damaged is refused', () => {
    const bytes = encodePng({ width: 1, height: 1, pixels: Uint32Array.of(1) });
    for (const bad of [bytes.subarray(0, 40), bytes.with(45, ~bytes[45]), Buffer.from('GIF89a')])
      expect(() => decodePng(bad)).to.throw(Error);
  });
});
