import fs from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import fc from 'fast-check';
import { folderWith } from '../../support/command.ts';
import { startDos } from '../../support/dos.ts';
import { create, must, open } from '../../support/dos-calls.ts';
import { fuzzing, randomSource } from '../../support/fuzz.ts';

const [INPUT, OUTPUT, TWIN] = [5, 6, 7];
const RECORD = 0x3000;
const random = randomSource(1);
const CONTENTS = Buffer.from(Array.from({ length: 70_000 }, () => random(256)));

/** IN is open for reading, and OUT twice for both. Writes are only lent where the host keeps the files' times. */
function start(translated) {
  const folder = folderWith({ in: CONTENTS });
  const dos = startDos({ mounts: { C: folder }, clock: undefined, translated });
  expect([open(dos, 'IN', 0), create(dos, 'OUT'), open(dos, 'OUT')]).to.eql([INPUT, OUTPUT, TWIN]);
  // No tick of the host's clock may add to the count of clocks.
  dos.run('mov al, 0FFh | out 21h, al');
  const output = () => {
    dos.session.flush();
    return fs.readFileSync(join(folder, 'out'));
  };
  return { dos, output };
}

/** SI sums up what each call returns. */
const call = (ah, handle, count, at = RECORD) =>
  `mov ah, ${ah} | mov bx, ${handle} | mov cx, ${count} | mov dx, ${at} | stc | int 21h | adc si, ax | rol si, 1 | add si, [${at}]`;
const read = (...args) => call(0x3f, ...args);
const write = (...args) => call(0x40, ...args);
const times = (count, body, label = 'again') => `mov bp, ${count} | ${label}: ${body} | dec bp | jnz ${label}`;

/** Returns the outcome, which has to be the same in translated code, and how many calls still left that code. */
function compare(source) {
  const [reference, translated] = [false, true].map((isTranslated) => {
    const { dos, output } = start(isTranslated);
    const { pc, loans } = dos.kernel;
    const [cycles, work] = [pc.clock.cycles, pc.idle.work];
    const offer = loans.offer.bind(loans);
    let served = 0;
    loans.offer = (...args) => {
      served++;
      offer(...args);
    };
    const registers = dos.run(source);
    const outcome = { registers, record: dos.bytes(RECORD, 600), cycles: pc.clock.cycles - cycles };
    return { outcome: { ...outcome, work: pc.idle.work - work }, output: output(), served };
  });
  expect(translated.outcome).to.eql(reference.outcome);
  expect(translated.output.equals(reference.output), 'the files are the same').to.equal(true);
  return { ...translated, ...translated.outcome.registers };
}

describe('small records in translated code', () => {
  it('are copied from one file to another, mostly without calling the service', () => {
    const { output, served } = compare(times(5384, `${read(INPUT, 13)} | ${write(OUTPUT, 13)}`));
    expect(output.equals(CONTENTS.subarray(0, 5384 * 13))).to.equal(true);
    expect(served).to.be.below(500);
  });

  it('stop at the end of the file', () => {
    expect(compare(times(150, read(INPUT, 500)))).to.include({ ax: 0, carry: false });
  });

  it('are seen at once through another opening', () => {
    const body = `mov [${RECORD}], bp | ${write(OUTPUT, 2)} | ${read(TWIN, 2, RECORD + 2)} | mov di, [${RECORD + 2}]`;
    expect(compare(times(300, body)).di).to.equal(1);
  });

  it('follow a handle table that the program changes', () => {
    const swap = `mov al, [${0x18 + OUTPUT}] | xchg al, [${0x18 + INPUT}] | mov [${0x18 + OUTPUT}], al`;
    const { output } = compare(`${times(50, write(OUTPUT, 4))} | ${swap} | ${times(50, write(OUTPUT, 4), 'more')}`);
    expect(output.length).to.equal(200);
  });

  it('replace code that they are read over', () => {
    const fill = times(100, `mov ax, bp | and al, 1 | add al, 46h | mov [${RECORD}], al | ${write(OUTPUT, 1)}`);
    const run = times(100, `${read(TWIN, 1, 'patch')} | xor si, si | patch: nop`, 'more');
    expect(compare(`${fill} | ${run}`).di).to.equal(50);
  });

  it('respect a lock', () => {
    const lock = `mov ax, 5C00h | mov bx, ${TWIN} | xor cx, cx | mov dx, 400 | xor si, si | mov di, 4 | int 21h`;
    expect(compare(`${lock} | ${times(200, write(OUTPUT, 4))}`).output.length).to.equal(400);
  });

  it('are all written when the machine stops', () => {
    const { dos, output } = start(true);
    expect(() => dos.run(`${times(100, write(OUTPUT, 4))} | cli | hlt`)).to.throw('halted');
    expect(output().length).to.equal(400);
  });

  it("are dated by the guest's clock when that is not the host's", () => {
    const { dos } = start(true);
    must(dos, { ah: 0x2b, cx: 1995, dx: 0x0304 });
    dos.run(times(100, write(OUTPUT, 4)));
    expect(must(dos, { ax: 0x5700, bx: OUTPUT }).dx).to.equal((15 << 9) | (3 << 5) | 4);
  });

  it('give the same results as the service in any mixture of calls', () => {
    const handle = fc.constantFrom(INPUT, OUTPUT, TWIN, 9);
    const count = fc.constantFrom(0, 1, 7, 8, 17, 512, 513);
    const step = fc.oneof(
      { weight: 3, arbitrary: fc.tuple(handle, count).map((args) => read(...args)) },
      { weight: 3, arbitrary: fc.tuple(handle, count).map((args) => write(...args)) },
      fc
        .tuple(handle, fc.nat(5000))
        .map(([bx, dx]) => `mov ax, 4200h | mov bx, ${bx} | xor cx, cx | mov dx, ${dx} | int 21h`),
    );
    const loops = fc.array(fc.array(step, { minLength: 1, maxLength: 3 }), { minLength: 4, maxLength: 4 });
    const agree = (bodies) => void compare(bodies.map((body, i) => times(90, body.join(' | '), `l${i}`)).join(' | '));
    fc.assert(fc.property(loops, agree), fuzzing(15));
  });
});
