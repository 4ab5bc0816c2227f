/** Runs before any test, so that the commands which tests start leave the user's own cache alone. */
import { folderWith } from './command.ts';

process.env.XDG_CACHE_HOME = folderWith();
