import { expect } from 'chai';
import { assemble } from '../../support/asm.ts';
import { dosrun, folderWith } from '../../support/command.ts';

/** A command, and what its reply has to be (a string), to contain (a list) or to match. Without one, it is silent. */
export type Exchange = readonly [command: string, reply?: string | readonly string[] | RegExp];

/** Pipes a dialogue through the debugger. The segments of addresses are left out of the replies, unless asked for. */
export function converse(files, exchanges: readonly Exchange[], { args = [] as string[], segments = false } = {}) {
  const input = exchanges.map(([command]) => `${command}\n`).join('');
  const result = dosrun(['--debug', '--clock', '1991-06-11', ...args, Object.keys(files)[0]], {
    cwd: folderWith(files),
    input,
  });
  expect(result.stderr).to.equal('');
  const text = segments ? result.stdout : result.stdout.replace(/(?<=^(\d [de] )?)[\dA-F]{4}:/gm, '');
  const [entry, ...replies] = text
    .replaceAll('\r', '')
    .split(/^>.*\n/m)
    .map((reply) => reply.trimEnd());
  for (const [i, [command, wanted = '']] of exchanges.entries()) {
    if (typeof wanted === 'string') expect(replies[i], command).to.equal(wanted);
    else if (wanted instanceof RegExp) expect(replies[i], command).to.match(wanted);
    else for (const part of wanted) expect(replies[i], command).to.include(part);
  }
  return { entry, status: result.status };
}

/** Pads the code to an offset. */
export function at(offset: number) {
  return `times ${offset}-$ db 0`;
}

/**
 * A .COM program that runs `body` at 200h in protected mode, with code selector 8 and data selector 10h on its own
 * segment. A jump to `finish` exits with AL.
 */
export function protectedProgram(body, bits = 16, setUp = '') {
  const descriptor = (access, flags = 0) => `dw 0FFFFh, 0, ${access << 8}, ${flags}`;
  return assemble(`cli | mov [back+3], cs | xor eax, eax | mov ax, cs | shl eax, 4
    add [gdtr+2], eax | or [gdt+10], eax | or [gdt+18], eax | or [gdt+26], eax | lgdt [gdtr]
    mov eax, cr0 | ${setUp}
    or al, 1 | mov cr0, eax | mov ax, 10h | mov ds, ax | mov es, ax | mov ss, ax | jmp 8:200h
    small: mov ebx, cr0 | and ebx, 7FFFFFFEh | mov cr0, ebx | back: jmp 0:real
    real: mov bx, cs | mov ss, bx | mov ah, 4Ch | int 21h
    gdtr: dw 31 | dd gdt
    gdt: dd 0, 0 | ${descriptor(0x9b, bits === 32 ? 0x40 : 0)} | ${descriptor(0x93)} | ${descriptor(0x9b)}
    bits ${bits} | finish: jmp 18h:small
    ${at(0x200)} | ${body}`);
}

export function realProgram(body) {
  return assemble(`jmp 200h | finish: mov ah, 4Ch | int 21h | ${at(0x200)} | ${body}`);
}
