import { expect } from 'chai';
import fc from 'fast-check';
import { assemble } from '../support/asm.ts';
import { latin1, startDos } from '../support/dos.ts';
import { exe, fcb, newDta } from '../support/dos-calls.ts';
import { fuzzing } from '../support/fuzz.ts';
import { contained, runToSomeEnd, word } from '../support/fuzzed-runs.ts';
import { callsOn, SECRET } from '../support/host.ts';

const bytes = (maxLength: number) => fc.uint8Array({ maxLength, size: 'max' });
const piece = fc.oneof(
  {
    weight: 6,
    arbitrary: fc.constantFrom(
      ...'.. . \\ \\ / / C: own sub deep twin file dir up dangling loop secret new NUL * ? ~1'.split(' '),
      ' ',
    ),
  },
  bytes(12).map((some) => String.fromCharCode(...some)),
);
const path = fc.array(piece, { maxLength: 7 }).map((pieces) => pieces.join(''));

/** Makes calls on one machine, and sees that none of them has read what lies outside. */
function makeCalls(mount: string, calls: (dos) => void) {
  const dos = startDos({ mounts: { C: mount } });
  calls(dos);
  dos.kernel.files.shutDown();
  expect(dos.text(0, 0x10000)).not.to.include(SECRET);
}

describe('fuzzing', function () {
  this.timeout(this.timeout() * fuzzing(1).numRuns);

  it('of paths finds no way out of the mount', () =>
    contained(8, fc.array(fc.tuple(path, fc.nat()), { minLength: 200, maxLength: 200 }), (attempts, mount) =>
      makeCalls(mount, (dos) => {
        for (const [name, choice] of attempts) {
          const calls = callsOn(name);
          const { carry, ax: bx } = dos.int21(calls[choice % calls.length]);
          if (!carry && bx === 5) for (const ah of [0x3f, 0x40, 0x3e]) dos.int21({ ah, bx, cx: 32, dx: 0xf000 });
        }
      }),
    ));

  it('of FCBs finds no way out of the mount', () => {
    const name = path.map((text) => text.padEnd(11).slice(0, 11));
    const action = fc.constantFrom(0x0f, 0x10, 0x11, 0x12, 0x13, 0x14, 0x15, 0x16, 0x17, 0x21, 0x23, 0x24, 0x27, 0x29);
    const attempt = fc.tuple(
      name,
      name,
      fc.option(fc.nat(255), { nil: undefined }),
      fc.array(action, { minLength: 3 }),
    );
    return contained(6, fc.array(attempt, { minLength: 40, maxLength: 40 }), (attempts, mount) =>
      makeCalls(mount, (dos) => {
        for (const [first, second, attributes, actions] of attempts) {
          const dx = fcb(dos, `${first}\0\0\0\0\0${second}`, attributes);
          for (const ah of actions) {
            newDta(dos, 64);
            dos.int21({ ah, dx, cx: 1, si: second, di: dx });
          }
        }
      }),
    );
  });

  it('of EXE headers gives a program or a clear refusal', () => {
    const changes = fc.array(fc.tuple(fc.integer({ min: 1, max: 31 }), word), { maxLength: 5 });
    return contained(20, fc.tuple(changes, fc.nat(700)), ([fields, cut], mount) => {
      const image = exe('mov ax,4C00h | fix: int 21h | times 1200 nop', { relocations: ['fix'] });
      for (const [index, value] of fields) image.writeUInt16LE(value, 2 * index);
      return runToSomeEnd(image.subarray(0, image.length - cut), mount);
    });
  });

  /** A program of calls, whose registers hold numbers or point at a path. */
  function caller(vector, functions) {
    const register = fc.oneof(word, fc.constant('first'), fc.constant('second'));
    const call = fc.record({
      vector,
      ah: functions,
      al: fc.oneof(fc.nat(8), fc.nat(255)),
      bx: register,
      cx: word,
      dx: register,
      si: register,
      di: register,
      bp: word,
    });
    const segments = fc.oneof(
      { weight: 5, arbitrary: fc.constant('') },
      word.map((value) => `push ${value} | pop es`),
      word.map((value) => `push ${value} | pop ds`),
    );
    return fc
      .tuple(fc.array(fc.tuple(segments, call), { minLength: 30, maxLength: 30 }), path, path)
      .map(([calls, ...names]) => {
        const lines = calls.map(([setup, { vector: number, ...registers }]) => {
          const moves = Object.entries(registers).map(([name, value]) => `mov ${name},${value}`);
          return ['push cs | pop ds | push cs | pop es', setup, ...moves, `int ${number}`].join('\n');
        });
        const [first, second] = names.map((name) => `db ${[...latin1(name), 0]}`);
        return [...lines, 'mov ah,4Ch | int 21h', `first: ${first}`, `second: ${second}`].join('\n');
      });
  }

  it('of INT 21h with arbitrary registers meets no internal error', () => {
    const functions = fc.oneof(
      { weight: 9, arbitrary: fc.integer({ min: 0x0b, max: 0x6c }) },
      fc.constant(0x71),
      fc.nat(255),
    );
    return contained(20, caller(fc.constant(0x21), functions), (source, mount) =>
      runToSomeEnd(assemble(source), mount),
    );
  });

  it('of the other interrupts with arbitrary registers meets no internal error', () => {
    const vector = fc.constantFrom(
      0x05,
      0x09,
      0x10,
      0x10,
      0x10,
      0x13,
      0x15,
      0x16,
      0x17,
      0x1a,
      0x29,
      0x2e,
      0x2f,
      0x33,
      0x67,
    );
    const functions = fc.oneof(
      fc.nat(0x1c),
      fc.constantFrom(0, 0x10, 0x11, 0x83, 0x87),
      fc.integer({ min: 0x40, max: 0x5d }),
    );
    return contained(15, caller(vector, functions), (source, mount) =>
      runToSomeEnd(assemble(source), mount, { video: 'vga' }),
    );
  });

  it('with random bytes as code meets no internal error', () => {
    const cpu = fc.constantFrom('8086', '186', '286', '386');
    return contained(20, fc.tuple(bytes(400), cpu), ([code, model], mount) =>
      runToSomeEnd(code, mount, { cpu: model }),
    );
  });
});
