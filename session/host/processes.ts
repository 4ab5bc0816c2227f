/** Telling whether another process is still there. */
import fs from 'node:fs';
import { codeOf, tryHost } from './host-errors.js';

/** Fields of /proc/PID/stat, counted from the one after the name. */
export const enum StatField {
  State = 0,
  Group = 2,
  ForegroundGroup = 5,
  StartTime = 19,
}

/** Undefined if the process has gone, or the host has no such file. */
export function processStat(pid: number | 'self'): string[] | undefined {
  return tryHost(() => fs.readFileSync(`/proc/${pid}/stat`, 'latin1').split(') ').at(-1)?.split(' '));
}

/** Which numbering this process's id belongs to. Each container has its own. */
export function processNamespace(): string {
  return tryHost(() => fs.readlinkSync('/proc/self/ns/pid').replace(/\D/g, '')) ?? '';
}

/** Where the host tells when a process started, one that has been given the same id since does not count. */
export function isRunning(pid: number, startTime: string): boolean {
  try {
    process.kill(pid, 0);
  } catch (error) {
    // Another user's process answers EPERM.
    if (codeOf(error) !== 'EPERM') return false;
  }
  const stat = startTime === '' ? undefined : processStat(pid);
  return stat === undefined || (stat[StatField.StartTime] === startTime && stat[StatField.State] !== 'Z');
}
