import { expect } from 'chai';
import { DONE, dpmi, runClient } from '../../support/dpmi.ts';

const { call, flatFs, setException } = dpmi;
const MB = 0x100000;
const size = (bytes) => `mov bx,${bytes >>> 16} | mov cx,${bytes & 0xffff}`;
/** Leaves the address in EBP. */
const ADDRESS = 'push bx | push cx | pop ebp';
const allocate = (bytes) => `${size(bytes)} | ${call(0x501)} | ${ADDRESS}`;
const linear = (address, bytes, commits) =>
  `mov ebx,${address} | mov ecx,${bytes} | mov edx,${Number(commits)} | ${call(0x504)} | mov ebp,ebx`;
const setPage = (page, attributes) => `mov word ptr [structure],${attributes}
  mov ebx,${0x1000 * page} | mov ecx,1 | mov edx,structure | ${call(0x507)}`;
const largest = (name) => `mov edi,structure | ${call(0x500)} | mov eax,[structure] | mov [@${name}],eax`;
const isPaged = (name) => `mov eax,cr0 | shr eax,31 | mov [@${name}],eax`;
/** Counts page faults, and goes on at `next`. */
const SKIP = `${DONE} | skip: inc byte ptr [@faults] | mov eax,[esp+8] | mov [@error],eax
  mov eax,[esp+50h] | mov [@address],eax | mov dword ptr [esp+12],next | retf*`;

describe("a DPMI client's memory", () => {
  it('is all the extended memory, whether XMS has it or not, and needs no paging', async () => {
    for (const options of [{}, { xms: 0 }, { xms: 4096, extended: 15360 }]) {
      const source = `${flatFs} | ${largest('most')} | mov bx,[@most+2] | mov cx,[@most] | ${call(0x501)} | carry @failed
        ${largest('rest')} | ${size(1)} | ${call(0x501)} | mov [@error],ax | ${isPaged('paged')}`;
      const result = await runClient(source, options);
      expect(result).to.include({ failed: 0, rest: 0, error: 0x8013, paged: 0 });
      expect(result.most).to.be.within(14.75 * MB, 15 * MB);
    }
  });

  it('can be 256 MB', async () => {
    const source = `${flatFs} | ${allocate(255 * MB)} | mov dword ptr fs:[ebp+${255 * MB - 4}],7
      mov eax,fs:[ebp+${255 * MB - 4}] | mov [@last],eax`;
    expect(await runClient(source, { extended: 256 * 1024 })).to.include({ last: 7 });
  });

  it('is not offered by the XMS driver meanwhile', async () => {
    const query = (name) => `${dpmi.callReal('query')} | mov ax,[structure+14h] | mov [@${name}],ax`;
    const result = await runClient(
      `${query('before')} | ${allocate(MB)} | ${query('after')} | ${DONE} | query: mov ah,8 | jmp far [@xms]`,
      { before: 'mov ax,4310h | int 2Fh | mov [@xms],bx | mov [@xms+2],es | push cs | pop es' },
    );
    expect(result.before - result.after).to.equal(1024);
  });

  it('keeps its contents when a block has to move to grow', async () => {
    const result = await runClient(`${flatFs} | ${allocate(5000)} | mov [@old],ebp | mov dword ptr fs:[ebp+4096],7
      push si | push di | ${allocate(1)} | pop di | pop si
      ${size(MB)} | ${call(0x503)} | ${ADDRESS} | mov [@new],ebp | mov eax,fs:[ebp+4096] | mov [@kept],eax
      ${call(0x502)} | carry @first | ${call(0x502)} | mov [@second],ax`);
    expect(result).to.include({ kept: 7, first: 0, second: 0x8023 });
    expect(result.new).not.to.equal(result.old);
  });

  it('can be at an address of its choice, if that is free', async () => {
    for (const address of [0x400000, 0x10000000]) {
      const result = await runClient(`${flatFs} | ${linear(address, 0x2000, true)} | mov [@at],ebp | ${isPaged('paged')}
        mov byte ptr fs:[ebp+1FFFh],7 | mov al,fs:[ebp+1FFFh] | mov [@kept],al
        ${linear(address + 0x1000, 1, true)} | mov [@error],ax`);
      expect(result).to.include({ at: address, kept: 7, error: 0x8012, paged: Number(address > 16 * MB) });
    }
  });

  it('faults beyond RAM', async () => {
    const source = `${flatFs} | ${setException(14, 'skip')} | mov ebx,7FFFFFFCh | mov fs:[ebx],eax | next: ${SKIP}`;
    expect(await runClient(source)).to.include({ faults: 1, error: 6, address: 0x7ffffffc });
  });

  it('faults in a page until that is committed, and on a write if it is read-only', async () => {
    const start = `${flatFs} | ${setException(14, 'skip')} | ${linear(0, 64 * MB, false)} | mov [@base],ebp`;
    const absent = await runClient(`${start} | mov al,fs:[ebp+1000h] | next: ${SKIP}`);
    expect(absent).to.include({ faults: 1, error: 4, address: absent.base + 0x1000 });
    const readOnly = await runClient(`${start} | ${setPage(1, 9)} | mov byte ptr fs:[ebp+1000h],7 | ${setPage(1, 3)}
      mov al,fs:[ebp+1000h] | mov [@kept],al | mov fs:[ebp+1000h],al
      next: xor ebx,ebx | mov ecx,2 | mov edx,@attributes | ${call(0x506)} | ${SKIP}`);
    expect(readOnly).to.include({ kept: 7, faults: 1, error: 7, attributes: 0x00710000 });
  });

  it('moves with its descriptors when a sparse block grows', async () => {
    const result = await runClient(`${linear(0, 0x1000, false)} | ${setPage(0, 9)} | push esi
      mov cx,1 | ${call(0)} | mov [@selector],ax | mov bx,ax | push ebp | pop dx | pop cx | ${call(7)}
      mov fs,bx | mov byte ptr fs:[0],7 | ${linear(0, 0x1000, false)}
      pop esi | mov ecx,3000h | mov edx,3 | mov ebx,@selector | mov edi,1 | ${call(0x505)} | sub ebx,ebp | mov [@moved],ebx
      mov al,fs:[0] | mov [@kept],al`);
    expect(result).to.include({ kept: 7, moved: 0x1000 });
  });

  it('can show conventional memory in a block', async () => {
    const result = await runClient(`${flatFs} | ${allocate(0x2000)} | push si | push di | pop esi
      mov ebx,1000h | mov ecx,1 | xor edx,edx | ${call(0x509)} | mov al,fs:[ebp+1449h] | mov [@mode],al`);
    expect(result).to.include({ mode: 3 });
  });

  it("is not paged for the sake of DJGPP's guard against null pointers", async () => {
    const source = `${allocate(0x2000)} | push si | push di | pop esi | ${setPage(0, 0)} | carry @failed | ${isPaged('paged')}`;
    expect(await runClient(source)).to.include({ failed: 1, paged: 0 });
  });
});
