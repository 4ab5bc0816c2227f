import { expect } from 'chai';
import { describeForBothSizes, dpmi, runClient } from '../../support/dpmi.ts';

const { call } = dpmi;
const NEW = `mov cx,1 | ${call(0)} | mov bx,ax`;

describeForBothSizes("DPMI's descriptors", (run, size) => {
  it('begin as its real-mode segments, with the PSP and the environment', async () => {
    const before = 'mov [@segment],cs | mov ax,[2Ch] | mov [@environment],ax';
    const base = (name) => `${call(6)} | mov [@${name}],dx | mov [@${name}+2],cx`;
    const result = await run(
      `mov bx,cs | mov [@cs],bx | ${base('code')} | mov ah,62h | int 21h | lsl ax,bx | mov [@limit],ax | ${base('psp')}
      mov bx,[2Ch] | ${base('strings')} | mov ax,1686h | int 2Fh | mov [@mode],ax`,
      { before },
    );
    const address = 16 * result.segment;
    expect(result).to.include({ code: address, psp: address, limit: 0xff, strings: 16 * result.environment, mode: 0 });
    expect(result.cs & 7).to.equal(7);
  });

  it('are allocated side by side, and a change shows at once in a register that holds one', async () => {
    const result = await run(`mov cx,2 | ${call(0)} | mov bx,ax | ${call(3)} | add bx,ax | mov es,bx
      xor cx,cx | mov dx,449h | ${call(7)} | mov dx,1 | ${call(8)} | mov ax,es:[0] | mov [@mode],al
      ${call(1)} | mov [@es],es | ${call(1)} | mov [@twice],ax`);
    expect(result).to.include({ mode: 3, es: 0, twice: 0x8022 });
  });

  it('refuse a limit that is no whole number of pages, rights of another ring, and a gate', async () => {
    const result = await run(`${NEW} | mov cx,10h | xor dx,dx | ${call(8)} | mov [@limit],ax
      mov dx,0FFFh | ${call(8)} | lsl eax,ebx | mov [@large],eax
      mov cx,93h | ${call(9)} | mov [@ring],ax | mov cx,0ECh | ${call(9)} | mov [@gate],ax
      mov cx,0FBh | ${call(9)} | carry @code | mov bx,8 | ${call(7)} | mov [@global],ax`);
    expect(result).to.include({ limit: 0x8021, large: 0x100fff, ring: 0x8021, gate: 0x8021, code: 0, global: 0x8022 });
  });

  it('can be copied, and aliased so that code can be written', async () => {
    const result = await run(`mov bx,cs | ${call(0xa)} | mov fs,ax | mov byte ptr fs:[@written],5
      mov edi,structure | ${call(0xb)} | ${NEW} | ${call(0xc)} | lar ax,bx | mov [@rights],ah`);
    expect(result).to.include({ written: 5, rights: 0xfb });
  });

  it('are the same each time for one segment, and the first 16 can be asked for by number', async () => {
    const result = await run(`mov bx,0B800h | ${call(2)} | mov [@first],ax | ${call(2)} | mov [@second],ax
      mov bx,0Fh | ${call(0xd)} | carry @taken | ${call(0xd)} | mov [@again],ax
      mov ax,40h | mov es,ax | mov al,es:[49h] | mov [@mode],al`);
    expect(result).to.include({ second: result.first, taken: 0, again: 0x8011, mode: 3 });
  });

  it('cover a block of DOS memory, which can be resized and freed', async () => {
    const result = await run(`mov bx,1800h | ${call(0x100)} | mov [@segment],ax | movzx esi,dx
      lsl eax,esi | mov [@limit],eax | lea ecx,[esi+8] | lsl eax,ecx | jnz single | mov [@tile],eax | single:
      mov bx,10h | ${call(0x102)} | lsl eax,esi | mov [@small],eax
      mov es,si | ${call(0x101)} | mov [@es],es
      mov bx,-1 | ${call(0x100)} | mov [@error],ax | mov [@largest],bx`);
    expect(result).to.include({ limit: 0x17fff, tile: size === 2 ? 0x7fff : 0, small: 0xff, es: 0, error: 8 });
    expect(result.segment + result.largest).to.be.closeTo(0xa000, 1);
  });
});

describe('the DPMI host', () => {
  it('describes itself, the processor and the coprocessor', async () => {
    const source = `${call(0x400)} | mov [@version],ax | mov [@cpu],cl | mov [@pics],dx | ${call(0xe00)} | mov [@fpu],ax`;
    expect(await runClient(source)).to.include({ version: 90, cpu: 3, pics: 0x0870, fpu: 0x35 });
    expect(await runClient(source, { cpu: 486 })).to.include({ cpu: 4, fpu: 0x45 });
    expect(await runClient(source, { cpu: 286, bits: 16, fpu: 'none' })).to.include({ cpu: 2, fpu: 0 });
  });

  it('refuses a function that it lacks', async () => {
    expect(await runClient(`${call(0xd00)} | carry @failed | mov [@error],ax`)).to.include({
      failed: 1,
      error: 0x8001,
    });
  });
});
