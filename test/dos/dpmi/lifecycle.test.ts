import { expect } from 'chai';
import { MemoryDrive } from '../../../index.ts';
import { MachineError } from '../../../session/failures.ts';
import { failureOf } from '../../session/support.ts';
import { assemble } from '../../support/asm.ts';
import { client, DONE, dpmi, runClient, runFiles } from '../../support/dpmi.ts';

const { call, callReal, setException, setVector } = dpmi;
/** Takes a little of everything. */
const HOARD = `mov bx,20h | xor cx,cx | ${call(0x501)} | xor ebx,ebx | mov ecx,1000h | xor edx,edx | ${call(0x504)}
  mov cx,100 | ${call(0)} | mov bx,100h | ${call(0x100)} | ${setVector(0x1c, 'idle')}
  push ds | push cs | pop ds | mov esi,idle | mov edi,structure | ${call(0x303)} | pop ds | mov bl,60h | ${call(0x201)}
  jmp hoarded | idle: iret* | hoarded:`;
/** Writes out the vectors, A20, and the free conventional and extended memory, once the timer has ticked. */
const CENSUS = assemble(`sti | hlt | mov ax,4310h | int 2Fh | mov [xms],bx | mov [xms+2],es
  mov ah,8 | call far [xms] | mov [2400h],ax | mov ah,7 | call far [xms] | mov [2402h],ax | mov [2404h],cs
  xor si,si | mov ds,si | push cs | pop es | mov di,2000h | mov cx,400h | rep movsb | push cs | pop ds
  mov ah,40h | mov bx,1 | mov cx,406h | mov dx,2000h | int 21h | ret | xms: dd 0`);

const crash = async (source, options) =>
  (await failureOf(runFiles('BAD.COM', { 'BAD.COM': client(source) }, options), MachineError)).message;

describe('a DPMI client', () => {
  it('finds no host if that is left out or has no memory, and cannot be 32-bit on a 286', async () => {
    for (const options of [{ dpmi: false }, { cpu: 8086 }, { extended: 0 }, { cpu: 286 }])
      expect((await runFiles('C.COM', { 'C.COM': client('') }, options)).exitCode).to.equal(99);
  });

  const ENDINGS = {
    'by 4Ch': 'mov ax,4C00h | int 21h',
    'in real mode': `${callReal('real')} | real: mov ax,4C00h | int 21h`,
    'by Ctrl-C': 'mov ah,8 | int 21h',
    'by a fault': 'mov ax,1234h | mov es,ax',
    'by a fault in the handler of an interrupt': `${setVector(8, 'tick')} | spin: jmp spin | tick: db 0Fh,0Bh`,
  };
  for (const [how, ending] of Object.entries(ENDINGS)) {
    it(`leaves nothing behind when it ends ${how}`, async () => {
      const C = new MemoryDrive({
        'C.COM': client(`${HOARD} | ${ending}`),
        'CENSUS.COM': CENSUS,
        'GO.BAT': '@census >before\r\n@command /c c\r\n@census >after\r\n',
      });
      await runFiles('GO.BAT', {}, { mounts: { C }, keys: how === 'by Ctrl-C' ? '{Ctrl+C}' : undefined });
      expect(C.readFile('AFTER')).to.have.length(0x406).and.to.deep.equal(C.readFile('BEFORE'));
    });
  }

  it('can start others of either size, and has its handlers and memory afterwards', async () => {
    for (const bits of [16, 32]) {
      const result = await runClient(
        `${setException(6, 'handler')} | mov edi,structure | ${call(0x500)} | mov eax,[structure] | mov [@lost],eax
        mov ax,4B00h | mov edx,name | mov ebx,parameters | int 21h | mov ah,4Dh | int 21h | mov [@code],ax
        ${call(0x500)} | mov eax,[structure] | sub [@lost],eax | db 0Fh,0Bh | ${DONE}
        handler: inc byte ptr [@handled] | add dword ptr [esp+12],2 | retf*
        name: db "CHILD.COM",0 | parameters: times 24 db 0`,
        { files: { 'CHILD.COM': client(`mov bx,20h | ${call(0x501)} | db 0Fh,0Bh`, bits) } },
      );
      expect(result).to.include({ code: 125, lost: 0, handled: 1 });
      expect(result.stderr).to.match(/^dosrun: CHILD.COM: invalid opcode at \w{4}:\w{4} \(0F 0B: .*\)\r\n$/);
    }
  });

  it('that does not handle a fault is stopped with the place', async () => {
    expect(await crash('mov ax,1234h | mov es,ax')).to.match(
      /^BAD.COM: general protection fault on selector 1234 at \w{4}:\w{4} \(8E C0: MOV ES,AX\)$/,
    );
    expect(await crash('xor cx,cx | div cx')).to.match(/division by zero .*DIV CX/);
    expect(await crash('db 0Fh,0A2h')).to.match(/invalid opcode at .*CPUID, which needs a Pentium/);
    expect(await crash('bswap eax', { cpu: 386 })).to.match(/BSWAP EAX.*try --cpu 486$/);
  });

  it('is stopped if its handler faults for ever, or returns to nowhere', async () => {
    expect(await crash(`${setException(6, 'again')} | again: db 0Fh,0Bh`)).to.include('whose handler cannot be called');
    expect(await crash(`${setException(6, 'lost')} | db 0Fh,0Bh | lost: mov word ptr [esp+16],1237h | retf*`)).to.match(
      /general protection fault on selector 1234 at 1237:/,
    );
  });

  it('has its calls traced', async () => {
    const { stderr } = await runClient(`mov bx,1 | xor cx,cx | ${call(0x501)} | xor bx,bx | ${call(1)}`, {
      trace: 'dos',
    });
    expect(stderr).to.include('31/0501 allocate(65536) = 00110000, handle 1\n');
    expect(stderr).to.include('31/0001 free_descriptor(0000) = error 8022, invalid selector\n');
  });
});
