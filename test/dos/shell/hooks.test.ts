import { expect } from 'chai';
import { batch, data, program, start } from './support.ts';

/** Stays resident on a vector. The handler goes on to `pass`, or returns for itself. */
const resident = (vector: string, handler: string) =>
  program(`mov ax,35${vector}h | int 21h | mov [old],bx | mov [old+2],es | mov ax,25${vector}h | mov dx,handler | int 21h
    mov ax,3100h | mov dx,40h | int 21h | old: dw 0,0 | handler: ${handler} | pass: jmp dword ptr cs:[old]`);

describe('a resident program on INT 21h', () => {
  for (const [line, ah] of [
    ['type a', '3D'],
    ['next<a', '3D'],
    ['b', '3D'],
    ['copy a c', '3C'],
    ['echo x>c', '3C'],
    ['del a', '41'],
    ['ren a c', '56'],
    ['md c', '39'],
    ['rd sub', '3A'],
    ['cd sub', '3B'],
    ['dir', '4E'],
  ]) {
    it(`can refuse function ${ah}h to "${line}"`, async () => {
      const refuser = resident('21', `cmp ah,${ah}h | jne pass | mov ax,5 | stc | retf 2`);
      const files = { 'R.COM': refuser, A: 'x', 'B.BAT': 'rem' };
      const [plain, hooked] = await Promise.all(['', 'r\n'].map((first) => batch(`md sub\n${first}${line}`, files)));
      expect([plain.errors.length, hooked.errors.length > 0]).to.eql([0, true]);
    });
  }

  it('can change what ECHO writes', async () => {
    const marker = resident('21', 'cmp ah,40h | jne pass | xchg bx,dx | mov byte ptr [bx],23h | xchg bx,dx');
    expect((await batch('r\necho abc', { 'R.COM': marker })).out).to.eql(['#bc']);
  });

  it('can type at the prompt through 0Ah', async () => {
    const typist = resident(
      '21',
      'cmp ah,0Ah | jne pass | mov bx,dx | mov byte ptr [bx+1],6 | mov word ptr [bx+2],7865h | mov word ptr [bx+4],7469h | mov word ptr [bx+6],3920h | iret',
    );
    expect((await start('Z:\\COMMAND.COM', { args: ['/k r'], files: { 'R.COM': typist } })).exitCode).to.equal(9);
  });
});

describe('an installable command', () => {
  /** Takes the commands that begin with V, and then does `action`. */
  const installs = (action: string) => ({
    'R.COM': resident(
      '2F',
      `cmp ah,0AEh | jne pass | cmp byte ptr [si+1],56h | jne pass | or al,al | mov al,0FFh | jz done
      ${action} | done: iret`,
    ),
  });

  it('comes before internal commands and programs, and gets the line', async () => {
    const shows = 'mov byte ptr [si],0 | lea dx,[bx+2] | mov cl,[bx+1] | mov ch,0 | mov bx,1 | mov ah,40h | int 21h';
    expect((await batch('r\nver 1\nvx 2\necho 3', installs(shows))).stdout).to.equal('ver 1vx 23\r\n');
  });

  it('can become an internal command', async () => {
    const renames = 'mov word ptr [si+1],4345h | mov word ptr [si+3],4F48h | mov byte ptr [si],4';
    expect((await batch('r\nvv hello', installs(renames))).out).to.eql(['hello']);
  });

  it("can take its arguments with the shell's parser", async () => {
    const parses = `mov byte ptr [si],0 | mov word ptr cs:[parser],di | mov word ptr cs:[parser+2],es
      push cs | pop es | mov di,tables | mov si,81h | xor cx,cx | call dword ptr cs:[parser]
      lds dx,cs:[result+4] | mov bx,1 | mov cx,3 | mov ah,40h | int 21h | iret
      parser: dw 0,0 | result: dw 0,0,0,0 | tables: dw lists,0 | lists: db 0,1 | dw first | db 0,0
      first: dw 2000h,1,result,none | none: ${data('\0')}`;
    expect((await batch('r\nv  abc def', installs(parses))).stdout).to.equal('ABC');
  });
});
