import { expect } from 'chai';
import fc from 'fast-check';
import { InputDecoder } from '../../../bin/terminal/input-decoder.js';
import { fuzzing } from '../../support/fuzz.js';

function decode(reads: string[]) {
  const events = [];
  const decoder = new InputDecoder((event) => events.push(event));
  for (const text of reads) decoder.feed(text);
  decoder.flush();
  return { events, decoder };
}

describe('the decoder of terminal input', () => {
  it('reads a sequence the same however it is split across reads', () => {
    const text = '\x1b[1;2P\x1b[<32;10;5M\x1bOQ\x1b[[B\x1b[97;1:1u\r\n\x1bx';
    expect(decode([text]).events).to.have.length(7);
    expect(decode([...text]).events).to.eql(decode([text]).events);
  });

  it("tells the terminal's replies from keys, however they are split", () => {
    const replies = ['\x1b_Gi=1;OK\x1b\\', '\x1bP>|XTerm(379)\x1b\\', '\x1b]11;rgb:0/0/0\x07', '\x1b[?62;4c'];
    replies.push('\x1b[6;16;8t', '\x1b[0n', '\x1b[?1;0;256S', '\x1b[?1016;2$y');
    const text = `${replies.join('')}\x1b[1;2S\x1bP\x1b_x`;
    for (const reads of [[text], [...text]])
      expect(decode(reads).events.map(({ reply }) => reply ?? 'key')).to.eql([...replies, ...Array(4).fill('key')]);
  });

  it('makes only real keys and places of any input, and keeps none of it back', () => {
    const piece = fc.oneof(fc.constantFrom('\x1b', '\x1b[', '\x1b[<', ...'[O;:?~uMm'), fc.nat(60000).map(String));
    const reads = fc.array(fc.oneof(piece, piece, fc.string({ unit: 'binary', maxLength: 2 })), { maxLength: 60 });
    const property = fc.property(reads, (texts) => {
      const { events, decoder } = decode(texts);
      expect(decoder.isUnsure).to.equal(false);
      for (const { key, pointer, reply } of events) {
        if (key) expect(key.code).to.be.within(0, 0x17f);
        else if (!reply) expect(Math.min(pointer.row, pointer.column)).to.be.at.least(0);
      }
    });
    fc.assert(property, fuzzing(500));
  });
});
