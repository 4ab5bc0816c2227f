// Builds the command's code in the form that bin/bundle.ts loads. esbuild splits it at each `import()`, but only into
// ES modules, which start slowly and take no code cache. So each of its chunks is made into a function.
import { readFileSync } from 'node:fs';
import { basename } from 'node:path';
import { build, transformSync } from 'esbuild';

const source = (name) => (name.startsWith('./') ? `__load("${basename(name, '.js')}")` : `require("${name}")`);

/** No module changes what it exports, and chunks do not import each other in a circle, so copies will do. */
function asFunction(chunk) {
  const body = chunk
    .replace(/^import ([\w$]+|\{[^}]*\}) from "(.+)";$/gm, (_, names, from) => {
      return `const ${names.replaceAll(' as ', ': ')} = ${source(from)};`;
    })
    .replace(/^import "(.+)";$/gm, (_, from) => `${source(from)};`)
    .replace(/\bimport\("(.+?)"\)/g, (_, from) => source(from))
    // V8 makes an object with no prototype as a hash table, and spares it a hidden class for each property.
    .replace(/^export \{([^}]*)\};$/m, (_, names) => {
      return `return { __proto__: null, ${names.replace(/([\w$]+) as ([\w$]+)/g, '$2: $1')} };`;
    });
  return `function (__load, require, __filename) { "use strict";\n${body}}`;
}

/**
 * For code that few runs use, and that cannot be waited for. `import * as x from './x.js'; // on demand` is an ordinary
 * import everywhere else, and here loads the module when a member of `x` is first used.
 */
const onDemand = {
  name: 'on demand',
  setup({ onLoad }) {
    onLoad({ filter: /\.ts$/ }, ({ path }) => ({
      loader: 'ts',
      contents: readFileSync(path, 'utf8').replace(
        /^import \* as (\w+) from ('.+'); \/\/ on demand$/gm,
        'const $1 = /* @__PURE__ */ new Proxy({}, { get: (_, name) => import($2)[name] });',
      ),
    }));
  },
};

/** Returns the text of each file by name. `main` has every chunk that a run starts with, and the others one each. */
export async function link(entry, options) {
  const { outputFiles, metafile } = await build({
    ...options,
    plugins: [onDemand],
    entryPoints: { main: entry },
    format: 'esm',
    splitting: true,
    outdir: '.',
    write: false,
    metafile: true,
  });
  const needed = new Set(['main.js']);
  for (const name of needed)
    for (const { path, kind, external } of metafile.outputs[name].imports)
      if (kind === 'import-statement' && !external) needed.add(path);

  const files = new Map();
  for (const { path, text } of outputFiles) {
    const name = basename(path, '.js');
    const file = needed.has(`${name}.js`) ? 'main' : name;
    files.set(file, `${files.get(file) ?? ''}chunks["${name}"] = ${asFunction(text)};\n`);
  }
  const minify = (text) => transformSync(text, { minify: true, target: options.target }).code;
  return [...files].map(([name, text]) => [name, `(function (chunks) {${minify(text)}})`]);
}
