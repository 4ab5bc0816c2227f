import type { Executor } from '../instruction.js';
import type { Operation } from '../operations.js';
import { arithmetic } from './arithmetic.js';
import { bits } from './bits.js';
import { decimal } from './decimal.js';
import { flagControl } from './flag-control.js';
import { flow } from './flow.js';
import { moves } from './moves.js';
import { multiplyDivide } from './multiply-divide.js';
import { shifts } from './shifts.js';
import { stack } from './stack.js';
import { strings } from './strings.js';
import { system } from './system.js';

export const EXECUTORS: Readonly<Record<Operation, Executor> & { __proto__: null }> = {
  // As in operations.ts.
  __proto__: null,
  ...arithmetic,
  ...bits,
  ...decimal,
  ...flagControl,
  ...flow,
  ...moves,
  ...multiplyDivide,
  ...shifts,
  ...stack,
  ...strings,
  ...system,
};
