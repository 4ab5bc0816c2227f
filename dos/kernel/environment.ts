import { linear, type Memory } from '../../core/memory.js';
import { DosError, Errno } from '../errors.js';

export const MAX_ENVIRONMENT = 0x8000;

/** The NAME=VALUE strings of an environment block. Segment 0 has none. */
export function readEnvironment(memory: Memory, segment: number): string[] {
  const strings: string[] = [];
  for (let at = 0; segment !== 0 && memory.read8(linear(segment, at)) !== 0; ) {
    const string = memory.readTerminated(linear(segment, at), MAX_ENVIRONMENT);
    at += string.length + 1;
    if (at >= MAX_ENVIRONMENT) throw new DosError(Errno.BadEnvironment);
    strings.push(string);
  }
  return strings;
}

/** An environment block's bytes. The program's path follows the strings, behind a count of one. */
export function formatEnvironment(strings: readonly string[], program?: string): string {
  return `${strings.join('\0')}\0\0${program === undefined ? '' : `\x01\0${program}\0`}`;
}

export function valueIn(strings: readonly string[], name: string): string | undefined {
  return strings.find((string) => string.startsWith(`${name}=`))?.slice(name.length + 1);
}
