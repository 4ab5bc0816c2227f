import { expect } from 'chai';
import { Machine } from '../../core/index.ts';
import { assemble } from '../support/asm.ts';

describe('a bare machine', () => {
  it('starts at FFFF:0000, and a reset returns there without touching memory', () => {
    const machine = new Machine({ cpu: '8086' });
    machine.memory.set(assemble('mov ax, 5'), 0xffff0);
    for (let round = 0; round < 2; round++) {
      expect(machine.getRegisters()).to.include({ cs: 0xffff, ip: 0, ax: 0, flags: 0xf002 });
      machine.step();
      expect(machine.getRegisters()).to.include({ ip: 3, ax: 5 });
      machine.reset();
    }
  });

  it('has 1 MiB of memory, or 16 MiB from the 286 on', () => {
    expect(['186', '286'].map((cpu) => new Machine({ cpu }).memory.length)).to.deep.equal([2 ** 20, 2 ** 24]);
  });

  it('lets a 16-bit register replace the lower half of a 32-bit one', () => {
    const machine = new Machine();
    machine.setRegisters({ ax: 0x1111, eax: 0xfedcba98 });
    expect(machine.getRegisters().eax).to.equal(0xfedc1111);
  });

  it('refuses an unknown model, a register that the model lacks, and a value that is no integer', () => {
    expect(() => new Machine({ cpu: '586' })).to.throw(RangeError, 'cpu must be one of 8088, 8086, 186, 286, 386');
    expect(() => new Machine({ fpu: '487' })).to.throw(RangeError, 'fpu must be one of');
    expect(() => new Machine({ cpu: '286' }).setRegisters({ eax: 1 })).to.throw("the 286 has no register 'eax'");
    expect(() => new Machine().setRegisters({ ax: 0.5 })).to.throw(TypeError, 'ax must be an integer');
  });

  it('refuses an amount of extended memory that cannot be', () => {
    for (const extended of [-1, 0.5, Number.NaN, 2 ** 30])
      expect(() => new Machine({ extended })).to.throw(RangeError, 'extended must be');
  });
});
