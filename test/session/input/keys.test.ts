import { expect } from 'chai';
import fc from 'fast-check';
import { MachineError, run } from '../../../index.ts';
import { openCodepage } from '../../../session/host/codepages.ts';
import { KeyScriptError, parseKeyScript } from '../../../session/input/key-script.ts';
import { fuzzing } from '../../support/fuzz.ts';
import { EXIT } from '../../support/samples.ts';
import { failureOf, inMemory, runSource } from '../support.ts';

const parse = (script) => parseKeyScript(script, openCodepage(437));
const WRITE = 'mov ah, 40h | mov bx, 1 | mov dx, 1000h | mov cx, di | sub cx, dx | int 21h';

/** The words that INT 16h/10h gives for a script. `before` runs ahead of each read. */
async function wordsFor(script, before = '') {
  const source = `mov di, 1000h | next: ${before}
    mov ah, 10h | int 16h | cmp ax, 8600h | je done | stosw | jmp next | done: ${WRITE} | ${EXIT}`;
  const { stdoutBytes } = await runSource(source, { keys: `${script}{F12}` });
  return [...new Uint16Array(Uint8Array.from(stdoutBytes).buffer)];
}

describe('a key script', () => {
  for (const [script, words] of [
    ['aA1!', [0x1e61, 0x1e41, 0x0231, 0x0221]],
    ['{Enter}{Esc}{Tab}{Backspace}{Space}', [0x1c0d, 0x011b, 0x0f09, 0x0e08, 0x3920]],
    ['{F1}{Shift+F1}{Ctrl+F1}{Alt+F1}{F11}', [0x3b00, 0x5400, 0x5e00, 0x6800, 0x8500]],
    ['{Alt+X}{Ctrl+A}{Ctrl+Left}{Shift+Tab}', [0x2d00, 0x1e01, 0x73e0, 0x0f00]],
    ['{Up}{PgDn}{Del}{PadEnter}', [0x48e0, 0x51e0, 0x53e0, 0xe00d]],
    ['{return}{ESCAPE}{control+a}', [0x1c0d, 0x011b, 0x1e01]],
    ['{{}{+}', [0x1a7b, 0x1b7d, 0x0d2b]],
    ['\ufeffa\r\nb\n', [0x1e61, 0x1c0d, 0x3062, 0x1c0d]],
    ['ée\u0301', [0x0082, 0x0082]],
    ['{CapsLock}a', [0x1e41]],
  ] as const) {
    it(`types ${JSON.stringify(script)} as a PC keyboard does`, async () =>
      expect(await wordsFor(script)).to.deep.equal(words));
  }

  it('loses no key to a slow program, however small the buffer', async () => {
    const text = String.fromCharCode(...Array.from({ length: 95 }, (_, i) => 32 + i));
    const words = await wordsFor(text.replace('{', '{{'), 'hlt | hlt');
    expect(String.fromCharCode(...words.map((word) => word & 0xff))).to.equal(text);
  });

  it('loses no key to a program that empties the buffer before each read', async () => {
    const flush = 'mov ah, 1 | int 16h | jz empty | mov ah, 0 | int 16h | empty:';
    expect(await wordsFor('ab', flush)).to.deep.equal([0x1e61, 0x3062]);
  });

  it("sends make and break codes to a program's own keyboard handler", async () => {
    const source = `mov di, 1000h | mov ax, 2509h | mov dx, handler | int 21h
      idle: hlt | cmp di, 1006h | jb idle | ${WRITE} | ${EXIT}
      handler: in al, 60h | stosb | mov al, 20h | out 20h, al | iret`;
    const { stdoutBytes } = await runSource(source, { keys: 'aB' });
    expect([...stdoutBytes]).to.deep.equal([0x1e, 0x9e, 0x2a, 0x30, 0xb0, 0xaa]);
  });

  const LOG = 'mov bx, [cs:end] | mov [cs:bx], al | inc word [cs:end]';
  for (const [how, vector, handler] of [
    [
      'has stopped polling, and waits on its own handler',
      '09h',
      `in al, 60h | ${LOG} | mov al, 20h | out 20h, al | iret`,
    ],
    ["takes its keys from the BIOS's hook", '15h', `${LOG} | clc | retf 2`],
  ]) {
    it(`types for a program that ${how}`, async () => {
      const source = `mov ax, 25${vector} | mov dx, handler | int 21h | mov ah, 1 | int 16h
        idle: hlt | mov di, [end] | cmp di, 1004h | jb idle
        ${WRITE} | ${EXIT} | end: dw 1000h | handler: ${handler}`;
      const { stdoutBytes } = await runSource(source, { keys: '{sleep:300}ab', timeout: 60 });
      expect([...stdoutBytes]).to.deep.equal([0x1e, 0x9e, 0x30, 0xb0]);
    });
  }

  it('holds its keys back until the text is on the screen', async () => {
    const source = `next: mov ax, 0E41h | add al, bl | int 10h | inc bx | mov cx, 18
      poll: hlt | mov ah, 1 | int 16h | loopz poll | jz next | mov ah, 4Ch | mov al, bl | int 21h`;
    expect((await runSource(source, { keys: '{wait:ABCD}x' })).exitCode).to.equal(4);
  });

  it('fails, naming the text, when only a key could bring it', async () => {
    const error = await failureOf(run('keys', inMemory({ keys: 'a{wait:Done}' })), MachineError);
    expect(error.message).to.include('the key script is waiting for "Done"');
    expect(error.screen).to.equal('Ready>a');
  });

  for (const [script, message] of [
    ['a\nb{Etner}', 'line 2, column 2: unknown key {Etner}; did you mean {Enter}?'],
    ['{Ctrl+Lfet}', 'did you mean {Ctrl+Left}?'],
    ['{Crtl+C}', "unknown modifier 'Crtl'; did you mean 'Ctrl'?"],
    ['{wiat:Ok}', 'did you mean {wait:Ok}?'],
    ['{wait:}', 'needs the text'],
    ['{sleep:1s}', 'needs a number of milliseconds'],
    ['a{Enter', "column 2: this '{' is never closed"],
    ['😀', "'😀' is not in code page 437"],
  ]) {
    it(`reports ${JSON.stringify(script)} as a mistake`, () =>
      expect(() => parse(script)).to.throw(KeyScriptError, message));
  }

  it('made at random gives real keys, or a mistake with its place', () => {
    const scraps = fc.constantFrom(
      '{',
      '}',
      '{Ctrl+',
      '{Alt+',
      '+',
      'Up}',
      '{wait:',
      '{sleep:',
      '9}',
      'constructor}',
      '\r',
      '\0',
    );
    const property = fc.property(
      fc.array(fc.oneof(scraps, fc.string({ unit: 'binary-ascii', maxLength: 2 }))),
      (parts) => {
        try {
          for (const step of parse(parts.join(''))) if ('key' in step) expect(step.key.code).to.be.within(1, 0x17f);
        } catch (error) {
          if (!(error instanceof KeyScriptError)) throw error;
          expect(error.message).to.match(/^keys, line \d+, column \d+: /);
        }
      },
    );
    fc.assert(property, fuzzing(2000));
  });
});
