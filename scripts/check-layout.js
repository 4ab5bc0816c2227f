// Checks who imports whom, types included. The tools that do this need TypeScript 6's API or a later Node.
import { readdirSync, readFileSync } from 'node:fs';
import { posix } from 'node:path';
import { fileURLToPath } from 'node:url';

/** Each may import only those after it. */
const LAYERS = ['bin', 'session', 'dos', 'bios', 'core'];
/** The files that hold a whole, and the folders of parts that must take only what they use. */
const WHOLES = {
  'core/pc.ts': ['core/devices/'],
  'dos/dos.ts': ['dos/console/', 'dos/drives/', 'dos/files/', 'dos/kernel/'],
};

function importsOf(from, text) {
  const matches = text.matchAll(/\b(?:from |import |import\(\s*)'(\.\.?\/[^']+)\.[jt]s'/g);
  return [...matches].map(([, path]) => ({ from, to: `${posix.join(posix.dirname(from), path)}.ts` }));
}

/** The two folders in which the paths part, unless one of the files lies in their common parent. */
function siblingsOf({ from, to }) {
  const [a, b] = [from, to].map((path) => path.split('/').slice(0, -1));
  const depth = a.findIndex((name, i) => name !== b[i]);
  return depth > 0 && depth < b.length ? [a, b].map((names) => names.slice(0, depth + 1).join('/')) : undefined;
}

/** The shortest chain of imports that leads from a folder back to it. */
function ringThrough(start, links) {
  const chains = new Map([[start, []]]);
  for (const [folder, chain] of chains) {
    for (const [next, example] of links.get(folder) ?? []) {
      if (next === start) return { folders: [...chain.map((link) => link.next), next], chain: [...chain, { example }] };
      if (!chains.has(next)) chains.set(next, [...chain, { next, example }]);
    }
  }
  return undefined;
}

function ringsIn(imports) {
  const links = new Map();
  for (const link of imports) {
    const [from, to] = siblingsOf(link) ?? [];
    if (from) links.set(from, (links.get(from) ?? new Map()).set(to, `${link.from} imports ${link.to}`));
  }
  const rings = new Map();
  for (const folder of links.keys()) {
    const ring = ringThrough(folder, links);
    if (ring) rings.set(ring.folders.sort().join(' and '), ring.chain.map(({ example }) => example).join('; '));
  }
  return [...rings].map(([folders, examples]) => `${folders} import each other: ${examples}`);
}

/** Takes the text of each file by its path, and returns a line for each fault. */
export function checkLayout(sources) {
  const imports = Object.entries(sources).flatMap(([path, text]) => importsOf(path, text));
  const rank = (path) => LAYERS.indexOf(path.split('/')[0]);
  const faults = imports.flatMap(({ from, to }) => {
    if (rank(to) < rank(from)) return `${from} imports ${to}, but imports run one way: ${LAYERS.join(', ')}`;
    return WHOLES[to]?.some((part) => from.startsWith(part)) ? `${from} is a part of ${to}, and imports it` : [];
  });
  return [...faults, ...ringsIn(imports)];
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  const paths = LAYERS.flatMap((layer) =>
    readdirSync(layer, { recursive: true }).map((name) => `${layer}/${name.replaceAll('\\', '/')}`),
  ).filter((path) => path.endsWith('.ts'));
  const faults = checkLayout(Object.fromEntries(paths.map((path) => [path, readFileSync(path, 'utf8')])));
  for (const fault of faults) console.error(fault);
  process.exitCode = faults.length > 0 ? 1 : 0;
}
