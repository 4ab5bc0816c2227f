import { expect } from 'chai';
import { MachineError, UsageError } from '../../../index.ts';
import { openCodepage } from '../../../session/host/codepages.ts';
import { KeyScriptError, parseKeyScript } from '../../../session/input/key-script.ts';
import { characterKey, KEY_CODES, namedKey } from '../../../session/input/keys.ts';
import { formatKeyScript } from '../../../session/input/notation.ts';
import { failureOf, runSource } from '../support.ts';

const parse = (script) => parseKeyScript(script, openCodepage(437));
const START = 'mov ah, 9 | mov dx, text | int 21h | xor ax, ax | int 33h | mov di, 1000h';
const FINISH = `mov ah, 40h | mov bx, 1 | mov dx, 1000h | mov cx, di | sub cx, dx | int 21h | ret
  text: db 10, '   Cancel  OK$'`;
const LOG = 'mov ax, bx | stosw | mov ax, dx | shr ax, 3 | stosw | mov ax, cx | shr ax, 3 | stosw';
const TICKS = 'mov ah, 0 | int 1Ah | mov ax, dx | stosw';

/** Two ways to log each change of the buttons, until a key comes. */
const PROGRAMS = {
  'polls every third tick': `${START} | xor si, si | poll: mov ah, 86h | mov cx, 2 | int 15h | mov ax, 3 | int 33h
    cmp bx, si | je same | mov si, bx | ${LOG} | ${TICKS} | same: mov ah, 1 | int 16h | jz poll | ${FINISH}`,
  'has a handler': `${START} | mov [cs:end], di | mov ax, 0Ch | mov cx, 7Eh | mov dx, handler | int 33h
    mov ah, 0 | int 16h | mov di, [end] | ${FINISH} | end: dw 0
    handler: push cs | pop es | mov di, [cs:end] | ${LOG} | ${TICKS} | mov [cs:end], di | retf`,
};

/** Each change as "buttons@row,column", and the tick at which it came. */
async function changes(source, keys) {
  const { stdoutBytes } = await runSource(source, { keys: `${keys}q` });
  const words = new Uint16Array(Uint8Array.from(stdoutBytes.subarray(14)).buffer);
  const log = Array.from({ length: words.length / 4 }, (_, i) => words.subarray(4 * i));
  return {
    seen: log.map(([b, row, column]) => `${b}@${row},${column}`).join(' '),
    ticks: log.map((entry) => entry[3]),
  };
}

describe('the mouse in a key script', () => {
  for (const [how, source] of Object.entries(PROGRAMS)) {
    for (const [keys, seen] of [
      ['{click:3,40}{RightClick:Cancel}', '1@3,40 0@3,40 2@1,5 0@1,5'],
      ['{doubleclick:OK}', '1@1,11 0@1,11 1@1,11 0@1,11'],
      ['{drag:Cancel>9,9}{drag:1,2,3,4}', '1@1,5 0@9,9 1@1,2 0@3,4'],
      ['{move:5,5}{drag:OK}', '1@5,5 0@1,11'],
      ['{mouse:2,3,left+right}{mouse:4,5,none}', '3@2,3 0@4,5'],
    ]) {
      it(`does ${keys} for a program that ${how}`, async () =>
        expect((await changes(source, keys)).seen).to.equal(seen));
    }
  }

  it('makes a double click quick, and two clicks slow', async () => {
    const { ticks } = await changes(PROGRAMS['has a handler'], '{doubleclick:1,1}{click:1,1}');
    expect(ticks[2] - ticks[0]).to.be.below(4);
    expect(ticks[4] - ticks[3]).to.be.above(10);
  });

  it('reaches a program that never asks for a key', async () => {
    const source =
      'xor ax, ax | int 33h | poll: mov ax, 3 | int 33h | dec bx | jnz poll | mov ah, 4Ch | mov al, dl | int 21h';
    expect((await runSource(source, { keys: '{click:2,0}' })).exitCode).to.equal(16);
  });

  it('names the text that is not there to click', async () => {
    const error = await failureOf(runSource(PROGRAMS['has a handler'], { keys: '{click:Help}' }), MachineError);
    expect(error.message).to.include('waiting for "Help"');
  });

  it('refuses a place off the screen', async () => {
    const error = await failureOf(runSource(PROGRAMS['has a handler'], { keys: '{click:25,0}' }), UsageError);
    expect(error.message).to.include('25 rows by 80 columns');
  });
});

describe('the notation', () => {
  it('repeats a key', () =>
    expect(parse('{Down*3}{Ctrl+a*2}{**2}{*}')).to.eql(parse('{Down}{Down}{Down}{Ctrl+a}{Ctrl+a}***')));

  it('gives a key at its time to a program that is not asking', async () => {
    const source = `mov ax, 40h | mov es, ax | mov bx, [es:6Ch] | mov ax, 2509h | mov dx, key | int 21h | spin: inc si
      jmp spin | key: mov ax, [es:6Ch] | sub ax, bx | mov ah, 4Ch | int 21h`;
    expect((await runSource(source, { keys: '{at:120}a', cpu: '286' })).exitCode).to.equal(2);
  });

  for (const [script, message] of [
    ['{Down*0}', 'needs a count from 1 to'],
    ['{Down*99999999999}', 'needs a count from 1 to'],
    ['{Donw*2}', 'did you mean {Down}?'],
    ['{click}', 'needs text or a row and column'],
    ['{drag:1,1>}', 'as in {drag:2,0>4,10}'],
    ['{clik:OK}', 'did you mean {click:OK}?'],
    ['{hold:Lfet}', 'did you mean {Left}?'],
    ['{mouse:1,2,top}', 'as in {mouse:12,40,left}'],
    ['{at:soon}', 'needs a number of milliseconds'],
  ]) {
    it(`reports ${script} as a mistake`, () => expect(() => parse(script)).to.throw(KeyScriptError, message));
  }

  it('is written as a person would write it', () => {
    const script =
      'Hi {{é}{Enter}{Down*4}{Alt+F}{at:5}{hold:a}{click:OK}{drag:1,2>x=3,y=4}{mouse:1,2,left+middle}{wait:a}{sleep:1}';
    expect(formatKeyScript(parse(script))).to.equal(script);
  });

  it('reads back every key that it writes', () => {
    const keys = Array.from({ length: 8 }, (_, modifiers) => [
      ...Object.keys(KEY_CODES).map((name) => namedKey(name, modifiers)),
      ...Array.from({ length: 128 }, (_, code) => characterKey(String.fromCharCode(code), modifiers)),
    ]).flat();
    const steps = keys.flatMap((key) => [{ key }, { event: { key, action: 'down' } }]);
    expect(parse(formatKeyScript(steps))).to.eql(steps);
  });
});
