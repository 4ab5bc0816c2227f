import { expect } from 'chai';
import { MemoryDrive } from '../session/host/memory-drive.js';
import { characterKey } from '../session/input/keys.js';
import { checkOptions } from '../session/options.js';
import { Session } from '../session/session.js';
import { assemble } from './support/asm.js';

const SECOND = 1_000_000;
/** The made-up host runs this many clocks in a microsecond, and sleeps this much longer than it is asked to. */
const SPEED = 2;
const OVERSLEEP = 700;

/** A machine on the host's clock, where the host is made up, so that the real one's load makes no difference. */
function start(source: string, options = {}) {
  const mounts = { C: new MemoryDrive({ 'T.COM': assemble(source) }) };
  const sink = { isTerminal: false, write() {} };
  const streams = { stdout: sink, stderr: sink, watchesScreen: true, keyboardOpen: true };
  const task = { program: 'C:\\T.COM', args: [], isConfined: true };
  const session = new Session(task, checkOptions({ mounts, ...options }), streams);
  const { pc, typist } = session;
  let [slept, wakes] = [0, 0];
  const origin = pc.clock.source.hostNow() - pc.clock.now();
  const now = () => pc.clock.cycles / SPEED + slept;
  pc.machine.interpreter.untilBusy = 0;
  Object.assign(pc.clock.source, { megahertz: SPEED, hostNow: () => origin + now() });

  /** Runs for some seconds, or to the end. */
  function run(seconds: number) {
    const [began, sleptBefore, wakesBefore] = [now(), slept, wakes];
    const end = began + seconds * SECOND;
    while (now() < end && !session.isFinishing) {
      typist.update();
      const wait = pc.runSlice();
      if (wait > 0) wakes++;
      slept += wait > 0 ? Math.min(wait + OVERSLEEP, end - now()) : 1e-3;
    }
    const time = now() - began;
    return { busy: 1 - (slept - sleptBefore) / time, wakes: wakes - wakesBefore, seconds: time / SECOND };
  }
  const press = (character) => typist.addLive({ key: characterKey(character), action: 'tap' });
  return { session, run, press };
}

const KEY = 'mov ah,1 | int 16h | jnz done';
const MOUSE = 'mov ax,3 | int 33h';
const COUNT = 'add word [2000h],1 | adc word [2002h],0';
const CHURN = Array.from({ length: 6 }, (_, i) => `add word [${0x2000 + 8 * i}],${i + 1}`).join(' | ');
const NAP = 'mov ah,86h | xor cx,cx | mov dx,2000 | int 15h';
const READ_TIMER = 'mov al,0 | out 43h,al | in al,40h | mov ah,al | in al,40h | xchg al,ah';
const HOME = 'mov ah,2 | xor bx,bx | xor dx,dx | int 10h';
const looping = (body) => `again: ${body} | jmp again | done: ret | text: db 'Ready$'`;

/** A turn at rest is some clocks, which are a large share of so slow a host. */
const AT_REST = 0.35;

describe('idling on the host clock', () => {
  for (const [how, body, patience] of [
    ['counts', `${COUNT} | ${KEY}`, 2.4],
    ['stirs a random number', `imul si,si,25173 | add si,13849 | ${KEY}`, 2.4],
    ['watches the mouse, and changes several variables', `${CHURN} | ${MOUSE} | ${KEY}`, 0.5],
    ['waits for the beam', `mov dx,3DAh | snow: in al,dx | test al,1 | jz snow | ${KEY}`, 0.5],
    ['writes the same text again', `${HOME} | mov ah,9 | mov dx,text | int 21h | ${KEY}`, 0.5],
    ['takes short naps', `${NAP} | ${KEY}`, 0.5],
    ['naps and reads the timer', `${NAP} | ${READ_TIMER} | mov [2000h],ax | ${KEY}`, 0.5],
  ] as const) {
    it(`rests a program that ${how}, until a key comes`, () => {
      const { session, run, press } = start(looping(body));
      run(patience);
      const before = session.pc.idle.keyboardPolls;
      const { busy, wakes } = run(1);
      expect(busy).to.be.below(AT_REST);
      expect(wakes).to.be.below(70);
      expect(session.pc.idle.keyboardPolls - before).to.be.within(10, 15_000);
      expect(session.typist.isStarved).to.equal(false);
      press('a');
      expect(run(1).seconds).to.be.below(0.02);
    });
  }

  for (const [how, body, options] of [
    ['calculates, and looks for a key', `${CHURN} | ${KEY}`],
    ['counts, and asks only for the time', `${COUNT} | mov ah,0 | int 1Ah`],
    ['shows its count', `${COUNT} | mov ax,0B800h | mov es,ax | mov al,[2001h] | mov [es:0],al | ${MOUSE} | ${KEY}`],
    ['prints line after line', `mov ax,0E0Ah | int 10h | mov al,0Dh | int 10h | ${MOUSE} | ${KEY}`],
    ['calls on files', `mov ah,3Dh | mov dx,text | int 21h | ${MOUSE} | ${KEY}`],
    ['counts, when guessing is off', `${COUNT} | ${MOUSE} | ${KEY}`, { idle: 'off' }],
  ] as const) {
    it(`never rests a program that ${how}`, () =>
      expect(start(looping(body), options).run(2.4).busy).to.be.above(0.999));
  }

  it('gives a calculation its speed back when it begins by itself', () => {
    const wait = `mov ah,0 | int 1Ah | mov bp,dx | wait: ${COUNT} | ${MOUSE} | ${KEY} | mov ah,0 | int 1Ah | sub dx,bp
      cmp dx,15 | jb wait`;
    const { run } = start(`${wait} | ${looping(`${CHURN} | mov cx,99 | spin: loop spin | ${KEY}`)}`);
    expect(run(0.8).busy).to.be.below(0.6);
    run(0.1);
    expect(run(0.4).busy).to.be.above(0.999);
  });

  it('keeps the pace of a game that counts its naps', () => {
    const { run } = start(`mov si,500 | again: ${NAP} | ${MOUSE} | ${KEY} | dec si | jnz again | done: ret`);
    const { seconds, wakes } = run(5);
    expect(seconds).to.be.within(1, 1.7);
    expect(wakes).to.be.below(120);
  });

  it('sleeps through a delay that reads the timer, and ends it on time', () => {
    const { run } = start(`mov al,34h | out 43h,al | mov al,0 | out 40h,al | out 40h,al | mov si,20 | mov di,-1
      again: ${READ_TIMER} | xchg ax,di | cmp di,ax | jbe again | dec si | jnz again | ret`);
    expect(run(5).seconds).to.be.within(1.05, 1.15);
  });

  it('loses no interrupt of a fast timer, though the host wakes seldom', () => {
    const { run } = start(`mov ax,2508h | mov dx,tick | int 21h | mov al,34h | out 43h,al | mov al,0A9h | out 40h,al
      mov al,4 | out 40h,al | again: int 28h | cmp word [count],1000 | jb again | ret | count: dw 0
      tick: inc word [cs:count] | push ax | mov al,20h | out 20h,al | pop ax | iret`);
    const { seconds, wakes } = run(5);
    expect(seconds).to.be.within(1, 1.03);
    expect(wakes).to.be.below(70);
  });

  it('takes a key at once, at any moment of a long sleep', () => {
    const { session, run, press } = start('again: mov ah,0 | int 16h | jmp again');
    for (let pause = 0.7; pause < 0.76; pause += 0.01) {
      run(pause);
      const before = session.dos.bios.data.keyTail;
      press('a');
      run(0.02);
      expect(session.dos.bios.data.keyTail).not.to.equal(before);
    }
  });

  it('hardly wakes for a blocked read, and has counted every tick when the key comes', () => {
    const { session, run, press } = start('mov ah,0 | int 16h | ret');
    const { data } = session.dos.bios;
    run(0.1);
    data.ticks = 0;
    expect(run(4.82).wakes).to.be.below(13);
    press('a');
    expect(run(1).seconds).to.be.below(0.01);
    expect(data.ticks).to.be.within(87, 89);
  });
});
