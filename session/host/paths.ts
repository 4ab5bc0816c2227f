import path from 'node:path';

/** The host's rules for spelling a path. */
export const hostPaths = path;
