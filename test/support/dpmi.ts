import { expect } from 'chai';
import { MemoryDrive, run } from '../../index.ts';
import { assemble } from './asm.ts';

/** The start of a .COM program that keeps 64 KB and becomes a client. It exits with 99 if it cannot. */
export function enterProtectedMode(bits) {
  return `mov ah,4Ah | mov bx,1000h | int 21h | mov [realSegment],cs
    mov ax,1687h | int 2Fh | or ax,ax | jnz refused | mov [entry],di | mov [entry+2],es
    mov ax,${Number(bits === 32)} | call far [entry] | jnc entered
    refused: mov ax,4C63h | int 21h
    entry: dd 0 | realSegment: dw 0 | entered:`;
}

/** Ends the main part of a client, so that its handlers can follow. */
export const DONE = 'jmp report';

/**
 * A client, whose code is 16-bit whatever its size of offsets. A name that begins with @ is a doubleword variable, and
 * `carry @name` sets it to the carry flag. `iret*` and `retf*` are of the client's size. `structure` is room for real
 * mode's registers. At the end, it writes its variables out.
 */
export function client(source, bits = 32, before = '') {
  const names = [...new Set(`${before} ${source}`.match(/(?<=@)\w+/g) ?? [])].filter((name) => name !== 'data');
  const isWide = bits === 32;
  const text = `${before} | ${enterProtectedMode(bits)} | mov [@data],ds | push ds | pop es | ${source}
    report: mov ds,cs:[@data] | mov ah,40h | mov bx,1
    mov ${isWide ? 'ecx' : 'cx'},${4 * names.length} | mov ${isWide ? 'edx' : 'dx'},variables | int 21h
    mov ax,4C00h | int 21h
    structure: times 50 db 0 | @data: dw 0 | variables: ${names.map((name) => `@${name}: dd 0`).join(' | ')}`;
  const image = assemble(
    text
      .replace(/carry (@\w+)/g, 'pushf | adc byte ptr [$1],0 | popf')
      .replaceAll('@', 'v_')
      .replaceAll('iret*', isWide ? 'iretd' : 'iret')
      .replaceAll('retf*', isWide ? 'o32 retf' : 'retf'),
  );
  return Object.assign(image, { names });
}

export function runFiles(program, files, options = {}) {
  return run(program, { clock: '1991-06-11T09:00:00', timeout: 60, mounts: { C: new MemoryDrive(files) }, ...options });
}

/** Runs a client that has to reach its end, and returns its variables, its labels and what it wrote before them. */
export async function runClient(source, { bits = 32, before = '', files = {}, ...options } = {}) {
  const image = client(source, bits, before);
  const { stdoutBytes, stderr, exitCode } = await runFiles('CLIENT.COM', { 'CLIENT.COM': image, ...files }, options);
  const stdout = Buffer.from(stdoutBytes);
  expect(exitCode, stderr).to.equal(0);
  const start = stdout.length - 4 * image.names.length;
  const values = Object.fromEntries(image.names.map((name, i) => [name, stdout.readUInt32LE(start + 4 * i)]));
  return { ...values, labels: image.labels, output: stdout.toString('latin1', 0, start), stderr };
}

/** Declares a suite for 16-bit clients and for 32-bit ones. It gets a `runClient` for them, and their size of word. */
export function describeForBothSizes(title, body) {
  for (const bits of [16, 32])
    describe(`${title}, for a ${bits}-bit client`, () =>
      body((source, options) => runClient(source, { bits, ...options }), bits / 8));
}

/** Code for some common calls. */
export const dpmi = {
  call: (number) => `mov ax,${number} | int 31h`,
  setHandler: (number, vector, label) => `mov bl,${vector} | mov cx,cs | mov edx,${label} | ${dpmi.call(number)}`,
  setVector: (vector, label) => dpmi.setHandler(0x205, vector, label),
  setException: (vector, label) => dpmi.setHandler(0x203, vector, label),
  /** Calls real-mode code in the client's own segment, with DS there too. */
  callReal: (
    label,
    number = 0x301,
    words = 0,
  ) => `mov ax,[realSegment] | mov [structure+2Ch],ax | mov [structure+24h],ax
    mov word ptr [structure+2Ah],${label} | mov edi,structure | mov cx,${words} | ${dpmi.call(number)}`,
  /** Makes FS a segment of 4 GB from address 0. */
  flatFs: `mov cx,1 | xor ax,ax | int 31h | mov bx,ax | mov cx,-1 | mov dx,cx | mov ax,8 | int 31h | mov fs,bx`,
};
