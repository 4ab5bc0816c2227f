import { expect } from 'chai';
import { DONE, describeForBothSizes, dpmi } from '../../support/dpmi.ts';

const { call, callReal, setException, setVector } = dpmi;
const WAIT_FOR_TICKS = 'waiting: cmp byte ptr [@ticks],3 | jb waiting';
const COUNT = 'push ds | mov ds,cs:[@data] | inc byte ptr [@ticks] | mov [@stack],ss | pop ds';

describeForBothSizes("DPMI's interrupts", (run, size) => {
  const saveOld = (number, vector) => `mov bl,${vector} | ${call(number)} | mov [old],edx | mov [old+${size}],cx`;
  const CHAIN = `${size === 4 ? 'o32 ' : ''}jmp far cs:[old] | old: dd 0,0`;
  /** A word of an exception's frame. */
  const frame = (index) => `${size === 4 ? 'dword' : 'word'} ptr [esp+${index * size}]`;
  const AX = size === 4 ? 'eax' : 'ax';

  it('are reflected to real mode with the general registers and the flags', async () => {
    const result = await run(`mov cx,[realSegment] | mov dx,real | mov bl,60h | ${call(0x201)}
      mov ebp,12345678h | clc | int 60h | carry @carried | mov [@ebp],ebp | ${DONE}
      real: inc ebp | stc | retf 2`);
    expect(result).to.include({ carried: 1, ebp: 0x12345679 });
  });

  it('go to a handler, which may pass them on', async () => {
    const result = await run(`${saveOld(0x204, 0x21)} | ${setVector(0x21, 'hook')}
      mov ah,3Eh | mov bx,99 | int 21h | carry @failed | mov [@error],ax | ${DONE}
      hook: inc byte ptr [@calls] | ${CHAIN}`);
    expect(result).to.include({ failed: 1, error: 6, calls: 2 });
  });

  it('from the hardware reach a handler on the locked stack, from either mode', async () => {
    for (const wait of [WAIT_FOR_TICKS, `${callReal('real')} | ${DONE} | real: sti | ${WAIT_FOR_TICKS} | retf`]) {
      const result = await run(`${saveOld(0x204, 8)} | ${setVector(8, 'tick')} | mov [@own],ss | ${wait} | ${DONE}
        tick: ${COUNT} | ${CHAIN}`);
      expect(result.ticks).to.equal(3);
      expect(result.stack).not.to.equal(result.own);
    }
  });

  it('include INT 1Ch and INT 23h from real mode', async () => {
    expect(
      (await run(`${setVector(0x1c, 'tick')} | ${WAIT_FOR_TICKS} | ${DONE} | tick: ${COUNT} | iret*`)).ticks,
    ).to.equal(3);
    const source = `${setVector(0x23, 'break')} | mov ah,8 | int 21h | mov [@key],al | ${DONE} | break: ${COUNT} | iret*`;
    expect(await run(source, { keys: '{Ctrl+C}x' })).to.include({ ticks: 1, key: 0x78 });
  });

  it('include INT 24h from real mode, whose answer goes back', async () => {
    const result =
      await run(`${setVector(0x24, 'critical')} | ${callReal('real')} | mov al,[structure+1Ch] | mov [@answer],al
      ${DONE} | real: push 1234h | mov di,2 | int 24h | pop bx | retf
      critical: mov ds,cs:[@data] | mov [@error],di | mov ax,[esp+${3 * size}] | mov [@saved],ax | mov al,1 | iret*`);
    expect(result).to.include({ error: 2, saved: 0x1234, answer: 1 });
  });

  it('are held off by the virtual interrupt flag, and end a HLT', async () => {
    const result = await run(`${setVector(0x1c, 'tick')} | ${call(0x900)} | mov [@was],al | push ax
      ${call(0x902)} | mov [@is],al | mov ecx,200000 | delay: dec ecx | jnz delay | mov al,[@ticks] | mov [@held],al
      pop ax | int 31h | hlt | ${DONE} | tick: ${COUNT} | iret*`);
    expect(result).to.include({ was: 1, is: 0, held: 0, ticks: 2 });
  });

  it("give an exception's handler a frame that it may change", async () => {
    const result = await run(`${setException(13, 'handler')} | mov [@esp],esp | mov ax,1234h | here: mov es,ax | hlt
      next: carry @carried | sub [@esp],esp | ${DONE}
      handler: mov ${AX},${frame(2)} | mov [@error],${AX} | mov ${AX},${frame(3)} | mov [@at],${AX}
      mov ${frame(3)},next | or ${frame(5)},1 | retf*`);
    expect(result).to.include({ error: 0x1234, at: result.labels.here, carried: 1, esp: 0 });
  });

  it("let a handler return by DPMI 1.0's frame, which has the data segments", async () => {
    const result = await run(`${dpmi.setHandler(0x212, 6, 'handler')} | db 0Fh,0Bh | next: mov [@fs],fs | ${DONE}
      handler: add esp,20h | mov dword ptr [esp+0Ch],next | mov word ptr [esp+28h],40h | retf*`);
    expect(result).to.include({ fs: 0x40 });
  });

  it('turn a division by zero into an interrupt if it is passed on', async () => {
    const result = await run(`${saveOld(0x202, 0)} | ${setException(0, 'first')} | ${setVector(0, 'second')}
      xor cx,cx | mov ax,8 | div cl | mov [@quotient],al | ${DONE}
      second: mov cl,2 | iret* | first: inc byte ptr [@seen] | ${CHAIN}`);
    expect(result).to.include({ seen: 1, quotient: 4 });
  });

  it("report a bad pointer that is given to the host as the client's own fault", async () => {
    const result = await run(`${setException(13, 'handler')} | push 0 | pop es | mov edi,structure
      ${call(0x500)} | carry @failed | ${DONE} | handler: inc byte ptr [@faults] | push ds | pop es | retf*`);
    expect(result).to.include({ faults: 1, failed: 0 });
  });

  it('include the exceptions of a watchpoint, and of a coprocessor that the client emulates', async () => {
    const result = await run(`${setException(1, 'trap')} | ${setException(7, 'emulate')}
      movzx ebx,word ptr [realSegment] | shl ebx,4 | add ebx,watched | mov cx,bx | shr ebx,16 | mov dx,101h | ${call(0xb00)}
      mov byte ptr [watched],1 | ${call(0xb02)} | mov [@hit],ax | ${call(0xb01)} | mov byte ptr [watched],2
      mov bx,3 | ${call(0xe01)} | fld1 | mov bx,1 | ${call(0xe01)} | fld1 | ${DONE}
      watched: db 0 | trap: inc byte ptr [@traps] | retf*
      emulate: inc byte ptr [@emulated] | add ${frame(3)},2 | retf*`);
    expect(result).to.include({ traps: 1, hit: 1, emulated: 1 });
  });
});
