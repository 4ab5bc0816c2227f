import { expect } from 'chai';
import { DONE, describeForBothSizes, dpmi } from '../../support/dpmi.ts';

const { call, callReal } = dpmi;
const CALLBACK = `push ds | push cs | pop ds | mov esi,callback | mov edi,registers | ${call(0x303)} | pop ds
  mov [@address],dx | mov [@address+2],cx`;
/** Returns from the far call that reached the callback. */
const RETURN =
  'mov eax,[si] | mov es:[di+2Ah],eax | lea ax,[si+4] | mov es:[di+2Eh],ax | iret* | registers: times 50 db 0';

describeForBothSizes("DPMI's ways to real mode", (run, size) => {
  it('issue an interrupt with the registers of a structure, and keep those of the caller', async () => {
    const result = await run(`mov word ptr [structure+1Ch],3521h | mov bl,21h | mov bh,0 | xor cx,cx | mov edi,structure
      mov esi,7 | ${call(0x300)} | mov [@esi],esi | mov ax,[structure+22h] | mov [@es],ax | ${call(0x200)} | mov [@cx],cx`);
    expect(result).to.include({ esi: 7, es: result.cx });
  });

  it('call a procedure with parameters, or one that ends with IRET', async () => {
    const result =
      await run(`push 5 | push 7 | ${callReal('subtract', 0x301, 2)} | mov eax,[structure+1Ch] | mov [@ax],ax
      mov word ptr [structure+20h],201h | ${callReal('flags', 0x302)} | mov ax,[structure+20h] | mov [@after],ax | ${DONE}
      subtract: mov bp,sp | mov ax,[bp+4] | sub ax,[bp+6] | retf 4
      flags: pushf | pop word ptr [@inside] | clc | iret`);
    expect(result).to.include({ ax: 2, inside: 3, after: 0x203 });
  });

  it('have callbacks, which may nest', async () => {
    const result = await run(`${CALLBACK} | ${callReal('real')}
      mov cx,[@address+2] | mov dx,[@address] | ${call(0x304)} | carry @first | ${call(0x304)} | mov [@second],ax | ${DONE}
      real: mov bx,1 | call far [@address] | add [@sum],bx | retf
      callback: push ds | push es | pop ds | inc byte ptr [@depth] | cmp byte ptr [@depth],20 | jae deepest
      ${callReal('real')} | deepest: pop ds | mov edi,registers | mov word ptr es:[di+10h],3 | ${RETURN}`);
    expect(result).to.include({ depth: 20, sum: 60, first: 0, second: 0x8024 });
  });

  it('include raw switches, between which DOS can be called', async () => {
    const far = `${size === 4 ? 'o32 ' : ''}jmp far`;
    const result = await run(`${call(0x305)} | mov [@state],ax | ${call(0x306)}
      mov [up],cx | mov [up+2],bx | mov [down],edi | mov [down+${size}],si | mov [@code],cs
      mov ax,[realSegment] | mov cx,ax | mov dx,ax | mov si,ax | mov bx,sp | mov di,real | mov ebp,7 | ${far} [down]
      real: smsw [@realMode] | mov ah,2 | mov dl,'r' | int 21h
      mov ax,[@data] | mov cx,40h | mov dx,ax | mov si,[@code] | movzx ebx,sp | mov edi,back | jmp far [up]
      up: dd 0 | down: dd 0,0 | back: mov [@ebp],ebp | mov [@es],es`);
    expect(result).to.include({ state: 0, ebp: 7, es: 0x40, output: 'r', realMode: 0x10 });
  });

  it("translate the pointers of DOS's calls", async () => {
    const text = 'abc'.repeat(4000);
    const result = await run(
      `mov ah,1Ah | mov edx,structure | int 21h | mov ah,4Eh | xor cx,cx | mov edx,pattern | int 21h
      mov ax,3D00h | mov edx,structure+1Eh | int 21h | mov bx,ax
      mov ah,3Fh | mov ecx,3000h | mov edx,4000h | int 21h | movzx ecx,ax | mov ah,40h | mov bx,1 | int 21h
      mov ah,47h | mov dl,0 | mov esi,@directory | dec dword ptr [si] | int 21h
      mov ah,9 | mov edx,message | int 21h | ${DONE} | pattern: db "*.TXT",0 | message: db "!$"`,
      { files: { 'LONG.TXT': text } },
    );
    expect(result).to.include({ output: `${text}!`, directory: 0xffffff00 });
  });

  it('are announced as the extensions of MS-DOS', async () => {
    const ask = (name, result) => `mov ax,168Ah | mov esi,${name} | int 2Fh | mov [@${result}],al`;
    const source = `${ask('known', 'found')} | ${ask('known+1', 'other')} | ${DONE} | known: db "MS-DOS",0`;
    expect(await run(source)).to.include({ found: 0, other: 0x8a });
  });
});
