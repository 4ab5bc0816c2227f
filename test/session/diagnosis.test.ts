import { expect } from 'chai';
import { MachineError } from '../../index.ts';
import { EXIT } from '../support/samples.ts';
import { failureOf, runSource } from './support.ts';

describe('a machine that cannot go on names the program, the place, the instruction and a remedy', () => {
  for (const [cause, source, cpu, place, remedy] of [
    ['invalid opcode', 'nop | movzx ax, bl', 286, '0101 (0F B6 C3: MOVZX AX,BL)', 'try --cpu 386'],
    [
      'access past the end of a segment',
      'mov ax, [0FFFFh]',
      386,
      '0100 (A1 FF FF: MOV AX,WORD PTR [FFFF])',
      'try --cpu 8086',
    ],
    ['halted with interrupts off', 'cli | hlt', 8086, '0101 (F4: HLT)', '--trace dos'],
    [
      'the chain of memory control blocks is broken',
      `mov ax, cs | dec ax | mov es, ax | mov byte [es:0], 0 | ${EXIT}`,
      386,
      '010E (CD 21: INT 21)',
      '--memory',
    ],
  ] as const) {
    it(`for "${cause}"`, async () => {
      const { message } = await failureOf(runSource(source, { cpu }), MachineError);
      expect(message.replace(/ at [\dA-F]{4}:/, ' at CS:'))
        .to.include(`TEST.COM: ${cause} at CS:${place}; `)
        .and.include(remedy);
    });
  }

  it('for a restart, which has no place', async () => {
    const { message } = await failureOf(runSource('jmp 0FFFFh:0'), MachineError);
    expect(message).to.match(/^TEST.COM: the program restarted the computer; .*--cpu/);
  });
});
