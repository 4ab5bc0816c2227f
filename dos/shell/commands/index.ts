import type { InternalCommand } from './command.js';
import { copy } from './copy.js';
import { dir } from './dir.js';
import { fileCommands } from './files.js';
import { flowCommands } from './flow.js';
import { settingCommands } from './settings.js';

export const COMMANDS: ReadonlyMap<string, InternalCommand> = new Map(
  Object.entries({ ...fileCommands, ...flowCommands, ...settingCommands, COPY: copy, DIR: dir }),
);
