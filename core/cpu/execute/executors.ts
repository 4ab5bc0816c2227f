import type { Executor } from '../instruction.js';
import type { Operation } from '../operations.js';

/** Some operations, each with the function that carries it out. */
export type Executors = Partial<Record<Operation, Executor>>;
