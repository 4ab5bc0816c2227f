export { MemoryDrive, type MemoryDriveOptions } from './dos/drives/memory-drive.js';
export {
  AbortError,
  DosrunError,
  LoadError,
  MachineError,
  NotFoundError,
  TimeoutError,
  UsageError,
} from './dos/failures.js';
export { type DosSession, launch, type Options, type Result, run, type WaitOptions } from './dos/session/library.js';
export type { Mount } from './dos/session/options.js';
export type { Cell, Screen } from './dos/session/screen.js';
