import { expect } from 'chai';
import { assemble } from '../support/asm.ts';
import { dosrun, folderWith } from '../support/command.ts';
import { enterProtectedMode } from '../support/dpmi.ts';

const ASK_FOR_VGA = 'mov ax,1A00h | int 10h';
const ENTER = enterProtectedMode(32);
const WORK = 'mov cx,0 | again: loop again';

/** What is on stderr after a program has run some code, printed a text and ended. */
function hintAfter(code: string, text: string, exitCode: number, flags: string[] = []) {
  const ending = `mov ah,9 | mov dx,text | int 21h | mov ax,${0x4c00 + exitCode} | int 21h`;
  const program = [...assemble(`${code} | ${ending} | text:`), ...Buffer.from(`${text}$`)];
  return dosrun([...flags, 't.com'], { cwd: folderWith({ 't.com': Uint8Array.from(program) }) }).stderr;
}

describe('hints about the machine', () => {
  const VGA = 'dosrun: hint: the program asked for a VGA and found none; try --video vga\n';

  it('offers a VGA to a program that asks for one and complains, or leaves at once', () => {
    expect(hintAfter(`${ASK_FOR_VGA} | ${WORK}`, 'This game needs VGA', 0)).to.equal(VGA);
    expect(hintAfter(`${ASK_FOR_VGA} | ${WORK}`, 'Illegal function call', 0)).to.equal(VGA);
    expect(hintAfter(ASK_FOR_VGA, 'Sorry', 1)).to.equal(VGA);
  });

  it('offers none to a program that asks and carries on, or that has one', () => {
    expect(hintAfter(`${ASK_FOR_VGA} | ${WORK}`, 'Syntax error', 1)).to.equal('');
    expect(hintAfter(ASK_FOR_VGA, `VGA ${'and more '.repeat(50)}`, 0)).to.equal('');
    expect(hintAfter(ASK_FOR_VGA, 'VGA', 1, ['--video', 'vga'])).to.equal('');
  });

  it("names a later processor's instruction that the program's own handler has reported", () => {
    const handled = (code: string) => `mov ax,2506h | mov dx,handler | int 21h | ${code} | handler:`;
    expect(hintAfter(handled('bswap eax'), '', 1, ['--cpu', '386'])).to.equal(
      'dosrun: hint: the program tried BSWAP EAX, which needs a 486; try --cpu 486\n',
    );
    expect(hintAfter(handled('db 0Fh,31h'), '', 1)).to.include('RDTSC, which needs a Pentium;');
    expect(hintAfter(handled('db 0Fh,31h'), '', 0)).to.equal('');
  });

  it('offers more memory to a DPMI client that ran out and failed', () => {
    const greedy = `${ENTER} | mov ax,501h | mov bx,200h | int 31h`;
    expect(hintAfter(greedy, '', 1)).to.match(/^dosrun: hint: .* ran out of .* --extended \d+\n$/);
    expect(hintAfter(greedy, '', 1, ['--extended', '65536'])).to.equal('');
  });

  it('names a DPMI host to a program that finds none and fails', () => {
    const ask = 'mov ax,1687h | int 2Fh';
    expect(hintAfter(ask, '', 1, ['--no-dpmi'])).to.match(/^dosrun: hint: the program looked for a DPMI host .*\n$/);
    expect(hintAfter(ask, '', 0, ['--no-dpmi'])).to.equal('');
  });
});
