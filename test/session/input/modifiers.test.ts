import { expect } from 'chai';
import { launch } from '../../../index.ts';
import { parseKey } from '../../../session/input/key-script.ts';
import { assemble } from '../../support/asm.ts';
import { inMemory, runSource } from '../support.ts';

const FLAGS = 'mov ah, 2 | int 16h | mov bl, al';
const CHECK = 'mov ah, 1 | int 16h';
const TAKE = 'mov ah, 0 | int 16h';
const work = (name) => `mov cx, 3000 | ${name}: add word [2000h], 1 | adc word [2002h], 0 | loop ${name}`;
const tick = (name) =>
  `mov ah, 0 | int 1Ah | mov si, dx | ${name}: ${CHECK} | mov ah, 0 | int 1Ah | cmp si, dx | je ${name}`;

/** Each leaves in BL the shift flags that it believes went with a key. */
const READERS = {
  'reads the flags, works, and then looks for a key': `poll: ${FLAGS} | ${work('busy')} | ${CHECK} | jz poll | ${TAKE}`,
  'reads them from the data area': `poll: mov ax, 40h | mov es, ax | mov bl, [es:17h] | ${work('busy')} | ${CHECK}
    jz poll | ${TAKE}`,
  'reads them once a tick, and looks for keys all the time': `poll: ${FLAGS} | mov ah, 0 | int 1Ah | mov si, dx
    same: ${CHECK} | jnz got | mov ah, 0 | int 1Ah | cmp si, dx | je same | jmp poll | got: ${TAKE}`,
  'takes keys every other tick, and then reads them': `poll: hlt | hlt | mov ah, 0 | int 1Ah | cmp dx, bp | jb poll
    mov bp, dx | add bp, 2 | ${CHECK} | jz poll | ${TAKE} | ${CHECK} | ${FLAGS}`,
  'reads them a tick after it has taken the key': `poll: mov ah, 0 | int 1Ah | ${CHECK} | jz poll | ${TAKE}
    ${tick('same')} | ${FLAGS}`,
  'blocks, and reads them after a while': `${TAKE} | mov ah, 86h | mov cx, 4 | int 15h | ${FLAGS}`,
};
const KEYS = { 'Alt+s': 8, 'Shift+Left': 2, Left: 0, 'Ctrl+Right': 4, 'Ctrl+Shift+End': 6, x: 0 };

const reporting = (reader) =>
  `xor bp, bp | mov di, 6 | next: ${reader} | mov dl, bl | mov ah, 2 | int 21h | dec di | jnz next | ret`;

describe('Shift, Ctrl and Alt', () => {
  for (const [how, reader] of Object.entries(READERS)) {
    it(`in a script reach a program that ${how}`, async () => {
      const keys = Object.keys(KEYS).map((key) => `{${key}}`);
      const { stdoutBytes } = await runSource(reporting(reader), { keys: keys.join('') });
      expect([...stdoutBytes]).to.eql(Object.values(KEYS));
    });

    it(`in a burst from a terminal reach a program that ${how}`, async () => {
      const dos = await launch('T.COM', inMemory({}, { 'T.COM': assemble(reporting(reader)) }));
      await dos.type('{sleep:300}');
      for (const name of Object.keys(KEYS)) dos.session.typist.addLive({ key: parseKey(name), action: 'tap' });
      expect([...(await dos.exited).stdoutBytes]).to.eql(Object.values(KEYS));
    });
  }

  for (const [how, reader] of Object.entries({
    blocks: TAKE,
    polls: `poll: ${CHECK} | jz poll | ${TAKE}`,
    'polls and counts': `poll: ${FLAGS} | add word [2000h], 1 | ${CHECK} | jz poll | ${TAKE}`,
  })) {
    it(`hardly slow a paste into a program that ${how}`, async () => {
      const timeFor = async (names) => {
        const source = `mov di, 40 | next: ${reader} | dec di | jnz next | ret`;
        const dos = await launch('T.COM', inMemory({}, { 'T.COM': assemble(source) }));
        for (let i = 0; i < 40; i++) dos.session.typist.addLive({ key: parseKey(names[i % 2]), action: 'tap' });
        await dos.exited;
        return dos.session.pc.clock.now() / 40;
      };
      expect((await timeFor('aB')) - (await timeFor('ab'))).to.be.below(4000);
    });
  }

  it('stay down alone until the program has seen them', async () => {
    const source = `down: hlt | hlt | ${CHECK} | ${FLAGS} | test al, 8 | jz down | up: ${FLAGS} | test al, 8 | jnz up | ret`;
    expect((await runSource(source, { keys: '{Alt}' })).exitCode).to.equal(0);
  });

  /** Prints how often Shift has come up, at each key. */
  const counting = (
    shows,
  ) => `mov si, 3030h | poll: mov bh, bl | ${FLAGS} | ${shows} | cmp bl, bh | adc si, 0 | ${CHECK}
    jz poll | ${TAKE} | mov dx, si | mov ah, 2 | int 21h | jmp poll`;
  const KEY_BAR = 'mov ax, 0B800h | mov es, ax | mov di, 3840 | mov cx, 20 | mov al, bl | rep stosw';

  for (const [what, shows, printed] of [
    ['keep Shift down through a selection, until a pause or another key', 'nop', '000112'],
    ['let Shift go for a program that shows it', KEY_BAR, '012345'],
  ]) {
    it(what, async () => {
      const dos = await launch('T.COM', inMemory({}, { 'T.COM': assemble(`xor bx, bx | ${counting(shows)}`) }));
      for (const keys of ['{Shift+Right}', '{Shift+Down*2}', '{sleep:4000}{Shift+End}', '{Shift+Del}{Shift+F1}'])
        await dos.type(keys);
      expect(dos.stdout).to.equal(printed);
      await dos.close();
    });
  }

  it('can be held over several keys', async () => {
    const source = `mov di, 3 | next: ${TAKE} | mov dl, al | mov ah, 2 | int 21h | dec di | jnz next | ret`;
    expect((await runSource(source, { keys: '{hold:Shift}ab{release:Shift}c' })).stdout).to.equal('ABc');
  });
});
