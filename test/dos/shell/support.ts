/** Runs the shell on a drive in memory that holds a few tiny programs. */
import { MemoryDrive, run } from '../../../index.ts';
import { assemble } from '../../support/asm.ts';

/** Writes CX bytes at DX to standard output. */
const WRITE = 'mov ah,40h | mov bx,1 | int 21h';
export const SHRINK = 'mov sp,1000h | mov ah,4Ah | mov bx,100h | int 21h';

export const program = (source: string) => Uint8Array.from(assemble(source));
/** A `db` line, for text that the assembler would take for its own punctuation. */
export const data = (text: string) => `db ${[...Buffer.from(text, 'latin1')].join(',')}`;
export const says = (text: string) =>
  program(`mov dx,text | mov cx,${text.length + 2} | ${WRITE} | ret | text: ${data(`${text}\r\n`)}`);

const TOOLS = {
  // Exits with the digit that it is given.
  'CODE.COM': program('mov al,[82h] | sub al,30h | mov ah,4Ch | int 21h'),
  // Shows its command tail in brackets.
  'TAIL.COM': program(`mov bl,[80h] | mov byte ptr [80h],5Bh | mov word ptr [bx+81h],0A5Dh
    lea cx,[bx+3] | mov dx,80h | ${WRITE} | ret`),
  // Copies its input, adding 1 to each digit.
  'NEXT.COM': program(`again: mov ah,3Fh | xor bx,bx | mov cx,1 | mov dx,80h | int 21h | or ax,ax | jz done
    cmp byte ptr [80h],30h | jb put | inc byte ptr [80h] | put: ${WRITE} | jmp again | done: ret`),
};

const linesOf = (text: string) => text.split(/\r?\n/).filter((line) => line !== '');

/** `out` and `errors` are the lines that are not empty. */
export async function start(name: string, { files = {}, mounts = {}, ...options } = {}) {
  const drive = new MemoryDrive(files);
  const result = await run(name, {
    clock: '1991-06-11T09:00:00',
    timeout: 30,
    env: { PATH: 'T:\\' },
    ...options,
    mounts: { C: drive, T: new MemoryDrive(TOOLS), ...mounts },
  });
  const file = (path: string) => drive.readFile(path)?.toString('latin1');
  return { ...result, out: linesOf(result.stdout), errors: linesOf(result.stderr), drive, file };
}

/** Runs lines as U:\TEST.BAT, with echo off and C: current. */
export function batch(lines: string, files = {}, { mounts = {}, ...options } = {}) {
  const text = ['@echo off', ...lines.split(/\n\s*/), ''].join('\r\n');
  return start('U:\\TEST.BAT', { files, mounts: { U: new MemoryDrive({ 'TEST.BAT': text }), ...mounts }, ...options });
}

/** Types at the prompt, and then EXIT. */
export function typed(keys: string, files = {}) {
  return start('Z:\\COMMAND.COM', { files, keys: `${keys}{Enter}exit{Enter}` });
}
