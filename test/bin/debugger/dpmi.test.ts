import { assemble } from '../../support/asm.ts';
import { enterProtectedMode } from '../../support/dpmi.ts';
import { at, converse } from './support.ts';

describe('the debugger, with a DPMI client', () => {
  const program = assemble(`${enterProtectedMode(32)} | jmp 200h | ${at(0x200)}
    mov ax,3 | int 31h | mov ah,30h | int 21h | mov ax,400h | int 31h | mov ax,1234h | mov es,ax`);

  it('follows it into protected mode, passes over the host, and shows where it crashes', () => {
    converse({ 'client.com': program }, [
      ['g 200', ['CS=0087', 'MOV AX,0003']],
      ['t 2', ['AX=0008', 'IP=0205']],
      ['t 2', ['AX=0005', 'IP=0209']],
      ['db 40:49 l 1', /^0049 +03/],
      ['bi 31/4'],
      ['g', ['Breakpoint 0', 'IP=020C']],
      ['g', /general protection fault on selector 1234 at 0087:0211 /],
      ['r', ['AX=1234', 'SP=FFFE', 'IP=0211', 'MOV ES,AX']],
    ]);
  });
});
