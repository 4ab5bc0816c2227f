export {
  AbortError,
  DosrunError,
  LoadError,
  MachineError,
  NotFoundError,
  TimeoutError,
  UsageError,
} from './session/failures.js';
export { MemoryDrive, type MemoryDriveOptions } from './session/host/memory-drive.js';
export {
  type CommandOptions,
  type DosSession,
  launch,
  type Options,
  type Result,
  run,
  type WaitOptions,
} from './session/library.js';
export type { Mount } from './session/options.js';
export type { Cell, Screen } from './session/screen.js';
export type { ScreenTests } from './session/text-tests.js';
