import { expect } from 'chai';
import { board } from '../../support/board.ts';

const EOI = 0x20;

function controllers(icw4 = 1) {
  const { pc, out, read } = board();
  out(0x20, 0x11);
  out(0x21, 0x08, 0x04, icw4);
  out(0xa0, 0x11);
  out(0xa1, 0x70, 0x02, 1);
  pc.machine.setRegisters({ flags: 0x200 });
  return {
    out,
    read,
    raise: (...irqs) => irqs.map((irq) => pc.raiseIrq(irq)),
    /** The vector that the processor gets, if it is interrupted. */
    take: () => (pc.cpu.isInterrupted ? pc.cpu.pins.acknowledgeInterrupt() : undefined),
  };
}

describe('the interrupt controllers', () => {
  it('give the lowest line first, and hold back the others until its end', () => {
    const { out, raise, take } = controllers();
    raise(4, 1);
    expect([take(), take()]).to.deep.equal([9, undefined]);
    out(0x20, EOI);
    expect(take()).to.equal(12);
  });

  it('let a more urgent line interrupt a handler, and end the most urgent first', () => {
    const { out, read, raise, take } = controllers();
    raise(4);
    take();
    raise(0);
    expect(take()).to.equal(8);
    out(0x20, EOI, 0x0b);
    expect(read(0x20)).to.equal(0x10);
  });

  it('remember a masked request until it is unmasked', () => {
    const { out, read, raise, take } = controllers();
    out(0x21, 0x02);
    raise(1);
    expect([take(), read(0x21), read(0x20)]).to.deep.equal([undefined, 0x02, 0x02]);
    out(0x21, 0);
    expect(take()).to.equal(9);
  });

  it('end the line that a specific EOI names', () => {
    const { out, read, raise, take } = controllers();
    for (const irq of [4, 0]) {
      raise(irq);
      take();
    }
    out(0x20, 0x64, 0x0b);
    expect(read(0x20)).to.equal(0x01);
  });

  it('rank the second controller at line 2, and need an EOI for each', () => {
    const { out, raise, take } = controllers();
    raise(3, 13, 8);
    expect(take()).to.equal(0x70);
    out(0xa0, EOI);
    expect(take()).to.equal(undefined);
    out(0x20, EOI);
    expect(take()).to.equal(0x75);
  });

  it('can be moved to other vectors, as DOS extenders do', () => {
    const { out, raise, take } = controllers();
    out(0x20, 0x11);
    out(0x21, 0x88, 0x04, 0x01, 0xfd);
    raise(0, 1);
    expect(take()).to.equal(0x89);
  });

  it('need no EOI in automatic mode', () => {
    const { raise, take } = controllers(3);
    raise(1, 4);
    expect([take(), take()]).to.deep.equal([9, 12]);
  });

  it('rotate priorities', () => {
    const { out, raise, take } = controllers();
    out(0x20, 0xc3);
    raise(0, 4);
    expect(take()).to.equal(12);
    out(0x20, 0xa0);
    raise(4);
    expect(take()).to.equal(8);
  });

  it('let less urgent lines in under the special mask', () => {
    const { out, raise, take } = controllers();
    raise(1, 4);
    take();
    out(0x21, 0x02);
    expect(take()).to.equal(undefined);
    out(0x20, 0x68);
    expect(take()).to.equal(12);
  });

  it('answer a poll', () => {
    const { out, read, raise } = controllers();
    raise(5);
    const poll = () => out(0x20, 0x0c) ?? read(0x20);
    expect([poll(), poll()]).to.deep.equal([0x85, 0]);
  });
});
