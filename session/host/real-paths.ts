import fs from 'node:fs';
import { isAscii } from '../../dos/text.js';
import { codeOf } from './host-errors.js';

/** A path with every link followed, and in the letter case that the host keeps. */
export function realPath(hostPath: string): string {
  try {
    return fs.realpathSync.native(hostPath);
  } catch (error) {
    // Windows cannot answer for some RAM disks and virtual drives, where Node's own walk still works.
    if (['EISDIR', 'UNKNOWN'].includes(codeOf(error))) return fs.realpathSync(hostPath);
    throw error;
  }
}

/** Equal for names that macOS or Windows may take for the same. */
export function foldCase(name: string): string {
  return (isAscii(name) ? name : name.normalize().toUpperCase()).toLowerCase();
}
