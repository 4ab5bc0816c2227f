import { expect } from 'chai';
import { describeInBothEngines, loadReal, machineFor, runFor, runReal, runToHalt } from '../../support/engines.ts';

const TRAP_ON = 'mov ax, 100h | push ax | popf';

describeInBothEngines('between two instructions', (engine) => {
  /** A machine whose one device asks for interrupt 20h. */
  function wired(cpu = '386') {
    const machine = machineFor(engine, { cpu, extended: 0 });
    machine.cpu.pins.acknowledgeInterrupt = () => {
      machine.cpu.setInterruptLine(false);
      return 0x20;
    };
    return machine;
  }

  function runInterrupted(source, cpu) {
    const machine = wired(cpu);
    machine.cpu.setInterruptLine(true);
    return runReal(machine, source);
  }

  function expectAtHere({ vector, from, labels }, expected) {
    expect({ vector, from }).to.deep.equal({ vector: expected, from: labels.here });
  }

  describe('the trap flag', () => {
    for (const cpu of ['8086', '386']) {
      it(`first traps after the instruction that follows POPF on the ${cpu}`, () => {
        expectAtHere(runReal(wired(cpu), `${TRAP_ON} | nop | here: nop`), 1);
      });
    }

    it('still traps after the POPF that clears it, and never in its own handler', () => {
      const source = `${TRAP_ON} | xor ax, ax | push ax | popf | nop | hlt | int1: inc bx | iret`;
      expect(runReal(wired(), source).bx).to.equal(3);
    });

    it('traps after each round of a REP', () => {
      const result = runReal(wired(), `mov cx, 50 | mov di, 800h | ${TRAP_ON} | here: rep stosb`);
      expectAtHere(result, 1);
      expect(result.cx).to.equal(49);
    });

    it('skips the instruction after MOV SS or POP SS', () => {
      for (const insn of ['mov ss, bx', 'pop ss'])
        expectAtHere(runReal(wired(), `push bx | ${TRAP_ON} | ${insn} | nop | here: nop`), 1);
    });

    it('is off inside a software interrupt', () => {
      const result = runReal(wired(), `${TRAP_ON} | int 21h | nop | here: hlt | int33: inc bx | inc bx | iret`);
      expectAtHere(result, 1);
      expect(result.bx).to.equal(2);
    });
  });

  describe('a waiting interrupt', () => {
    it('is held off while IF is clear', () => {
      expect(runInterrupted('mov cx, 9 | again: loop again')).not.to.have.property('vector');
    });

    it('comes one instruction after STI, but straight after POPF', () => {
      expectAtHere(runInterrupted('sti | nop | here: nop'), 0x20);
      expectAtHere(runInterrupted('push 200h | popf | here: nop'), 0x20);
      expect(runInterrupted('sti | cli')).not.to.have.property('vector');
    });

    it('waits for the instruction after MOV SS or POP SS', () => {
      for (const insn of ['mov ss, bx', 'pop ss'])
        expectAtHere(runInterrupted(`push bx | sti | ${insn} | mov sp, 900h | here: nop`), 0x20);
    });

    it('waits after a load of any segment register on the 8086 only', () => {
      expectAtHere(runInterrupted('sti | mov es, bx | nop | here: nop', '8086'), 0x20);
      expectAtHere(runInterrupted('sti | mov es, bx | here: nop', '286'), 0x20);
    });

    it('ends HLT, and returns to the instruction after it', () => {
      const machine = wired();
      loadReal(machine, 'sti | hlt | inc bx | hlt | int32: inc cx | iret');
      runToHalt(machine);
      expect(runFor(machine), 'clocks while halted').to.equal(0);
      machine.cpu.setInterruptLine(true);
      runFor(machine);
      expect(machine.getRegisters()).to.include({ bx: 1, cx: 1 });
    });
  });

  describe('an interrupt during a REP', () => {
    function copy(cpu) {
      const machine = wired(cpu);
      machine.memory.fill(1, 0x4000, 0x5000);
      loadReal(
        machine,
        `mov ax, 2000h | mov ds, ax | mov si, 4000h | mov di, 6000h | mov cx, 1000h | sti | rep cs: movsb | hlt
        int32: mov bx, cx | iret`,
      );
      runFor(machine, 1000);
      machine.cpu.setInterruptLine(true);
      runToHalt(machine);
      const { bx, cx } = machine.getRegisters();
      expect(bx, 'the count that the handler saw').to.be.within(1, 0xfff);
      return { bx, cx, copied: machine.memory.subarray(0x6000, 0x7000).filter(Boolean).length };
    }

    it('comes between two rounds, and the rest follow it', () => {
      for (const cpu of ['186', '286', '386']) expect(copy(cpu), cpu).to.include({ cx: 0, copied: 0x1000 });
    });

    it('makes the 8086 forget all but the last prefix', () => {
      const { bx, cx, copied } = copy('8086');
      expect([cx, copied]).to.deep.equal([bx, 0x1000 - bx + 1]);
    });
  });

  it('an NMI ignores IF, and a second one waits for the IRET', () => {
    const machine = wired();
    loadReal(machine, 'wait1: jmp wait1 | int2: inc bx | spin: jcxz spin | iret');
    const count = () => {
      runFor(machine, 500);
      return machine.getRegisters().bx;
    };
    machine.cpu.raiseNmi();
    expect(count()).to.equal(1);
    machine.cpu.raiseNmi();
    expect(count()).to.equal(1);
    machine.setRegisters({ cx: 1 });
    expect(count()).to.equal(2);
  });
});
