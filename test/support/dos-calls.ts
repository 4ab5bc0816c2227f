/** The INT 21h calls and structures that many tests need on their way to the one that they are about. */
import { expect } from 'chai';
import { assemble } from './asm.ts';
import { latin1, type TestDos, words } from './dos.ts';

/** Makes a call that has to work. */
export function must(dos: TestDos, inputs) {
  const result = dos.int21(inputs);
  expect(result.error, `INT 21h with ${JSON.stringify(inputs)}`).to.equal(undefined);
  return result;
}

export const open = (dos: TestDos, name: string, mode = 2) => must(dos, { ah: 0x3d, al: mode, dx: name }).ax;
export const create = (dos: TestDos, name: string) => must(dos, { ah: 0x3c, dx: name }).ax;
export const close = (dos: TestDos, bx: number) => must(dos, { ah: 0x3e, bx });
export const write = (dos: TestDos, bx: number, text: string) =>
  must(dos, { ah: 0x40, bx, cx: text.length, dx: text }).ax;

export function read(dos: TestDos, bx: number, cx = 100): string {
  const { ax, dx } = must(dos, { ah: 0x3f, bx, cx, dx: dos.buffer(cx) });
  return dos.text(dx, ax);
}

export function seek(dos: TestDos, bx: number, distance: number, origin = 0): number {
  const { ax, dx } = must(dos, { ah: 0x42, al: origin, bx, cx: distance >> 16, dx: distance });
  return dx * 0x10000 + ax;
}

export function contents(dos: TestDos, name: string): string {
  const handle = open(dos, name, 0);
  const text = read(dos, handle);
  close(dos, handle);
  return text;
}

/** Returns the offset of a new disk transfer area. */
export const newDta = (dos: TestDos, size = 128, fill = 0) => dos.int21({ ah: 0x1a, dx: dos.buffer(size, fill) }).dx;

/** The names that 4Eh and 4Fh give. */
export function find(dos: TestDos, pattern: string, attributes = 0): string[] {
  const dta = newDta(dos);
  const names = [];
  for (let ah = 0x4e; !dos.int21({ ah, cx: attributes, dx: pattern }).carry; ah = 0x4f)
    names.push(dos.string(dta + 30));
  return names;
}

/** The long names that 714Eh and 714Fh give. */
export function findLong(dos: TestDos, pattern: string, attributes = 0): string[] {
  const di = dos.buffer(318);
  const names = [];
  const first = dos.int21({ ax: 0x714e, cx: attributes, dx: pattern, di });
  for (let last = first; !last.carry; last = dos.int21({ ax: 0x714f, bx: first.ax, di }))
    names.push(dos.string(di + 44));
  return names;
}

/** An unopened FCB, from the 11 characters of a name. With attributes, an extended one. */
export function fcb(dos: TestDos, name: string, attributes?: number): number {
  const extension = attributes === undefined ? [] : [0xff, 0, 0, 0, 0, 0, attributes];
  return dos.put([...extension, 0, ...latin1(name), ...Buffer.alloc(36 - name.length)]);
}

/** The registers for 4B00h or 4B01h. */
export function execCall(dos: TestDos, name: string, { tail = '', environment = 0, al = 0 } = {}) {
  const [counted, blank] = [dos.put(`${String.fromCharCode(tail.length)}${tail}\r`), fcb(dos, ' '.repeat(11))];
  const { segment } = dos;
  const bx = dos.put(words(environment, counted, segment, blank, segment, blank, segment, 0, 0, 0, 0));
  return { ah: 0x4b, al, dx: dos.put(name), bx };
}

export const exec = (dos: TestDos, name: string, options = {}) => dos.int21(execCall(dos, name, options));

/** Runs a child, and returns what 4Dh says of its end. */
export function statusOf(dos: TestDos, name: string, options = {}): number {
  must(dos, execCall(dos, name, options));
  return dos.int21({ ah: 0x4d }).ax;
}

export const largestBlock = (dos: TestDos) => dos.int21({ ah: 0x48, bx: 0xffff }).bx;

/** An .EXE file with a 64-byte header. `relocations` are the labels that follow words holding a segment. */
export function exe(source: string, { signature = 'MZ', relocations = [], min = 0x20, max = 0xffff, ip = 0 } = {}) {
  const image = assemble(source, 0);
  const size = 64 + image.length;
  const header = Buffer.alloc(64);
  const table = relocations.flatMap((label) => [image.labels[label] - 2, 0]);
  const fields = [size % 512, Math.ceil(size / 512), relocations.length, 4, min, max, 1, 0x1a0, 0, ip, 0, 28, 0];
  header.set([...latin1(signature), ...words(...fields, ...table)]);
  return Buffer.concat([header, image]);
}
