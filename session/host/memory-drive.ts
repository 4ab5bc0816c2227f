import { RamDrive, type RamDriveOptions } from '../../dos/drives/ram-drive.js';
import { UsageError } from '../failures.js';

export type MemoryDriveOptions = RamDriveOptions;

/** A drive in memory as the library's users have it: it gives Buffers, and throws the library's errors. */
export class MemoryDrive extends RamDrive {
  override readFile(path: string): Buffer | undefined {
    const bytes = super.readFile(path);
    return bytes && Buffer.from(bytes);
  }

  protected override refusal(message: string): Error {
    return new UsageError(message);
  }
}
