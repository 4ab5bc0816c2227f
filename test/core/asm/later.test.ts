import { expect } from 'chai';
import { describeLaterInstruction } from '../../../core/asm/later.ts';
import { machineFor, runReal } from '../../support/engines.ts';

function named(source, cpu?) {
  const machine = machineFor('reference', { cpu, fpu: '387', extended: 0 });
  runReal(machine, source);
  return describeLaterInstruction(machine.cpu)?.replace(/; dosrun .*/, '');
}

describe('an instruction of a later processor', () => {
  it('is named with the first model that has it', () => {
    expect(named('bswap eax', '386')).to.equal('BSWAP EAX, which needs a 486; try --cpu 486');
    expect(named('movzx ax, bl', '286')).to.equal('MOVZX AX,BL, which needs a 386; try --cpu 386');
    expect(named('smsw ax', '186')).to.equal('SMSW AX, which needs a 286; try --cpu 286');
  });

  it('is named even if no model has it', () => {
    for (const [bytes, text] of [
      ['0Fh,0A2h', 'CPUID, which needs a Pentium or a late 486'],
      ['0F0h,0Fh,0C7h,0Fh', 'CMPXCHG8B, which needs a Pentium'],
      ['0Fh,20h,0E0h', 'MOV with CR4, which needs a Pentium'],
      ['66h,0Fh,44h,0C1h', 'CMOV, which needs a Pentium Pro'],
      ['0DBh,0F1h', 'FCOMI, which needs a Pentium Pro'],
      ['0Fh,0EFh,0C0h', 'an MMX instruction, which needs a Pentium MMX'],
      ['0F3h,0Fh,10h,0C0h', 'an SSE instruction, which needs a Pentium III or later'],
    ])
      expect(named(`db ${bytes}`)).to.equal(text);
  });

  it('is not what any invalid opcode is taken for', () => {
    for (const source of ['nop', 'db 0Fh,0Bh', 'db 0FFh,0FFh', 'db 0Fh,0FFh', 'lock nop'])
      expect(named(source)).to.equal(undefined);
  });
});
