/** What the command, which owns its process and knows where it is installed, can do for the engines. */
import path from 'node:path';
import type { EngineHost } from '../core/jit/index.js';
import { Seeds } from '../session/host/seeds.js';
import { openCompilers } from './compilers.js';

export function commandEngineHost(): EngineHost {
  const seeds = new Seeds(path.join(path.dirname(import.meta.filename), 'seeds'));
  const compilers = openCompilers(seeds);
  return compilers ? { compilers, seeds } : {};
}
