import { expect } from 'chai';
import { MachineStop } from '../../core/stop.ts';
import { boot } from '../support/board.ts';
import { describeInBothEngines } from '../support/engines.ts';
import { descriptor } from '../support/protected.ts';

const TABLES = `jmp start | gdt: dd 0, 0, ${[...descriptor(0, 0xffff, 0x9b), ...descriptor(0, 0xfffff, 0x93, 8)]}
  gdtr: dw 23 | dd gdt | none: dw 0 | dd 0 | start:`;
const PROTECT = `${TABLES} cli | lgdt [gdtr] | mov ax, 1 | lmsw ax | jmp 8:inside | inside:`;
const UNPROTECT = 'mov eax, 0 | mov cr0, eax | jmp 0:outside | outside:';

describeInBothEngines('the board', (engine) => {
  describe('A20 gate', () => {
    /** Leaves 1 in BL if FFFF:0610 is 0000:0600. */
    const PROBE = 'mov ax, -1 | mov es, ax | mov byte ptr [600h], 0 | mov byte ptr es:[610h], 1 | mov bl, [600h]';
    const WAYS = {
      "the keyboard controller's output port": (open) =>
        `mov al, 0D1h | out 64h, al | mov al, ${open ? 0xdf : 0xdd} | out 60h, al`,
      'port 92h': (open) => `mov al, ${open ? 2 : 0} | out 92h, al`,
    };
    for (const [title, set] of Object.entries(WAYS)) {
      it(`starts closed, and ${title} opens and closes it, even for code that has run before`, () => {
        const source = `call probe | mov cl, bl | ${set(true)} | call probe | mov ch, bl | ${set(false)} | call probe
          jmp end | probe: ${PROBE} | ret`;
        const { cx, bx } = boot(engine, source, { cpu: '286' });
        expect([cx & 0xff, cx >> 8, bx & 0xff]).to.deep.equal([1, 0, 1]);
      });
    }
  });

  describe('way back to real mode', () => {
    it('on a 386 is to clear PE, after which the BIOS works again', () => {
      expect(boot(engine, `${PROTECT} ${UNPROTECT} int 12h | smsw bx`)).to.include({ ax: 640, bx: 0, cs: 0 });
    });

    it('keeps a 4 GB limit through real-mode loads of the register', () => {
      const access = 'mov ax, 1000h | mov es, ax | mov edi, 20000h | mov byte ptr es:[edi], 7';
      const { pc } = boot(engine, `${PROTECT} mov ax, 16 | mov es, ax | ${UNPROTECT} ${access}`);
      expect(pc.memory.read8(0x30000)).to.equal(7);
      expect(() => boot(engine, access)).to.throw(MachineStop, 'access past the end of a segment');
    });

    const RESETS = {
      'the keyboard controller': 'mov al, 0FEh | out 64h, al | hlt',
      'a triple fault': 'lidt [none] | int3',
      'port 92h': 'mov al, 1 | out 92h, al | hlt',
    };
    const shutdownByte = (code) => `mov al, 0Fh | out 70h, al | mov al, ${code} | out 71h, al`;
    for (const [title, reset] of Object.entries(RESETS)) {
      it(`on a 286 is a reset by ${title}, which goes on where the shutdown byte says`, () => {
        for (const code of [5, 0x0a]) {
          const source = `mov word ptr [467h], resumed | ${shutdownByte(code)} | ${PROTECT} ${reset}
            resumed: smsw bx | mov al, 0Fh | out 70h, al | in al, 71h`;
          expect(boot(engine, source, { cpu: '286' })).to.include({ bx: 0xfff0, ax: 0, cs: 0 });
        }
      });
    }

    it('can go on by IRET or RETF from a saved stack', () => {
      for (const [code, flags] of [
        [0x0b, 'pushf'],
        [0x0c, ''],
      ]) {
        const source = `${flags} | push cs | push resumed | mov [467h], sp | ${shutdownByte(code)}
          ${PROTECT} ${RESETS['a triple fault']} | resumed:`;
        expect(boot(engine, source, { cpu: '286' })).to.include({ ss: 0, sp: 0x8000 });
      }
    });

    it('stops the machine if the shutdown byte was not set', () => {
      expect(() => boot(engine, `${PROTECT} ${RESETS['a triple fault']}`)).to.throw(
        MachineStop,
        'restarted the computer',
      );
    });
  });

  describe('coprocessor wiring', () => {
    const source = `mov word ptr [8], handler | mov word ptr [0Ah], 0 | xor cx, cx | sti
      fninit | fldcw [strict] | call divide | call divide | jmp end
      divide: fld1 | fldz | fdivp | fwait | mov bx, [count] | add cx, bx | ret
      handler: inc word ptr [count] | fnclex | iret | count: dw 0 | strict: dw 37Bh`;
    for (const [cpu, fpu] of [
      ['8088', '8087'],
      ['286', '287'],
      ['386', '387'],
    ]) {
      it(`brings each error of a ${fpu} to INT 2 before the WAIT is passed`, () => {
        expect(boot(engine, source, { cpu, fpu })).to.include({ bx: 2, cx: 1 + 2 });
      });
    }

    it('goes through IRQ 13 from the 286 on', () => {
      const masked = `in al, 0A1h | or al, 20h | out 0A1h, al | ${source}`;
      const { bx, pc } = boot(engine, masked.replace('call divide | call divide', 'call divide'), {
        cpu: '286',
        fpu: '287',
      });
      expect([bx, pc.slavePic.requested]).to.deep.equal([0, 0x20]);
    });
  });

  it('wakes a halted processor at each tick of the timer', () => {
    const source = 'sti | mov bx, [46Ch] | times 3 hlt | cli | mov ax, [46Ch] | sub ax, bx';
    expect(boot(engine, source).ax).to.equal(3);
  });

  it('stops when the processor halts with interrupts off', () => {
    expect(() => boot(engine, 'cli | hlt | nop')).to.throw(MachineStop, 'halted with interrupts off');
  });
});
