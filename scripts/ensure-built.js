// Installs and builds whatever is missing or stale, so that `npm start` and `npm test` work on a fresh clone.
import { execSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { STAMP, sourceDigest } from './digest.js';

const run = (command) => execSync(command, { stdio: ['ignore', 2, 2] });

if (!existsSync('node_modules/esbuild')) run('npm ci --include=dev');
if (!existsSync(STAMP) || readFileSync(STAMP, 'utf8') !== sourceDigest()) run('npm run build');
