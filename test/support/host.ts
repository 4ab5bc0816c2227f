/** Host folders for tests of what a guest can and cannot do to them. */
import fs from 'node:fs';
import { join } from 'node:path';
import { folderWith } from './command.ts';

export const SECRET = 'not for the guest';

/** Everything in a folder that a change would show in, except what lies under the name `skipped`. */
export function fingerprint(folder: string, skipped?: string) {
  const names = fs.readdirSync(folder).filter((name) => name !== skipped);
  return names.sort().map((name) => {
    const path = join(folder, name);
    const stats = fs.lstatSync(path);
    const inside = stats.isDirectory() ? fingerprint(path) : stats.isFile() && fs.readFileSync(path, 'latin1');
    return [name, stats.mode, stats.mtimeMs, inside];
  });
}

/** A folder to mount, whose links lead to its neighbours. `outside` describes those neighbours as they are now. */
export function yard() {
  const parent = folderWith({ secret: SECRET, 'mount2/secret': SECRET, 'mount/own': 'own', 'mount/sub/deep': 'deep' });
  const mount = join(parent, 'mount');
  const links = {
    file: '../secret',
    dir: '../mount2',
    up: '..',
    dangling: '../new',
    loop: 'loop',
    inner: 'sub/deep',
    'sub/back': '../own',
    'sub/twin': '../secret',
  };
  for (const [name, target] of Object.entries(links)) fs.symlinkSync(target, join(mount, name));
  return { mount, outside: () => fingerprint(parent, 'mount') };
}

/** Every call that takes a path, ordinary and long. */
export function callsOn(path: string) {
  const ordinary = [
    ...[0x3c00, 0x3d00, 0x3d02, 0x3900, 0x3a00, 0x3b00, 0x4100, 0x4300, 0x4e00, 0x5b00].map((ax) => ({ ax, dx: path })),
    ...[0x7139, 0x713a, 0x713b, 0x7141].map((ax) => ({ ax, dx: path })),
    { ax: 0x4301, cx: 1, dx: path },
    { ax: 0x7143, bl: 3, dx: path, di: 0x21 },
    { ax: 0x714e, cx: 0x16, dx: path, di: Buffer.alloc(318) },
    ...[0x6c00, 0x716c].map((ax) => ({ ax, bx: 2, dx: 0x12, si: path })),
  ];
  const renames = [0x5600, 0x7156].flatMap((ax) => [
    { ax, dx: path, di: '\\MOVED' },
    { ax, dx: '\\OWN', di: path },
  ]);
  return [...ordinary, ...renames];
}

/** Does something while one of Node's file functions is replaced by one that fails. */
export function whileFailing<T>(name: string, code: string, action: () => T): T {
  const real = fs[name];
  fs[name] = () => {
    throw Object.assign(new Error(code), { code });
  };
  try {
    return action();
  } finally {
    fs[name] = real;
  }
}
