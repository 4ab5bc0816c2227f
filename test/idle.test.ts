import { expect } from 'chai';
import { MemoryDrive } from '../session/host/memory-drive.js';
import { checkOptions } from '../session/options.js';
import { Session } from '../session/session.js';
import { assemble } from './support/asm.js';

/** The share of guest time in which instructions ran, while a loop with this body waits for 40 ticks. */
async function busyShare(body: string) {
  const program = assemble(`mov ax,251Ch | mov dx,tick | int 21h | spin: ${body} | cmp word [count],40 | jne spin | ret
    tick: inc word [cs:count] | iret | count: dw 0`);
  const mounts = { C: new MemoryDrive({ 'T.COM': program }) };
  const sink = { isTerminal: false, write() {} };
  const settings = checkOptions({ mounts, cpu: '8088', clock: '1991-06-11T09:00:00', keys: '{sleep:9000}' });
  const session = new Session({ program: 'C:\\T.COM', args: [], isConfined: true }, settings, {
    stdout: sink,
    stderr: sink,
  });
  await session.run();
  const { clock } = session.pc;
  return clock.cycles / clock.source.megahertz / clock.now();
}

describe('telling waiting from working', () => {
  for (const [how, body] of Object.entries({
    halts: 'hlt',
    'polls the keyboard': 'mov ah,1 | int 16h',
    'polls the clock': 'mov ah,0 | int 1Ah',
    'releases its time slice': 'mov ax,1680h | int 2Fh',
    'watches a variable of its own': 'nop',
  })) {
    it(`lets the host sleep while a program ${how}`, async () => {
      expect(await busyShare(body)).to.be.below(0.15);
    });
  }

  for (const [how, body] of Object.entries({
    'counts in a register': 'add si,1 | adc di,0',
    'counts in memory and polls the keyboard': 'add word [200h],1 | adc word [202h],0 | mov ah,1 | int 16h',
    'counts and calls INT 28h': 'add si,1 | adc di,0 | int 28h',
  })) {
    it(`never stops a program that ${how}`, async () => {
      expect(await busyShare(body)).to.be.above(0.999);
    });
  }
});
