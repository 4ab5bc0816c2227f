// Packs the drawings in bios/video/fonts/ into the modules beside them. With --check, it only makes sure that they match.
import { readFileSync, writeFileSync } from 'node:fs';

const FOLDER = 'bios/video/fonts';
/** Every run has the small font, and few need the tall ones. */
const MODULES = { small: [8], tall: [14, 16] };
const PER_BAND = 8;
const BYTES_PER_LINE = 28;

function fail(message) {
  console.error(message);
  process.exit(1);
}

/** A drawing has a title, and then bands. Each is a line of labels, and the rows of its glyphs side by side. */
function bytesOf(height) {
  const file = `${FOLDER}/8x${height}.txt`;
  const [, ...bands] = readFileSync(file, 'utf8')
    .trim()
    .split(/\s*\n\s*\n/);
  if (bands.length !== 256 / PER_BAND) fail(`${file} needs ${256 / PER_BAND} bands, and has ${bands.length}`);
  return bands.flatMap((band) => {
    const [labels, ...rows] = band.split('\n').map((line) => line.trim().split(/ +/));
    const isWhole = (row) => row.length === PER_BAND && row.every((pixels) => /^[.#]{8}$/.test(pixels));
    if (rows.length !== height || !rows.every(isWhole))
      fail(`${file}: the band at ${labels[0]} needs ${height} rows of ${PER_BAND} glyphs, each 8 of "." and "#"`);
    const byteOf = (pixels) => [...pixels].reduce((byte, pixel) => 2 * byte + (pixel === '#'), 0);
    return rows[0].flatMap((_, glyph) => rows.map((row) => byteOf(row[glyph])));
  });
}

function entryFor(height) {
  const escapes = bytesOf(height).map((byte) => `\\x${byte.toString(16).padStart(2, '0')}`);
  const lines = [];
  while (escapes.length > 0) lines.push(escapes.splice(0, BYTES_PER_LINE).join(''));
  return `  ${height}: '\\\n${lines.join('\\\n')}',\n`;
}

for (const [name, heights] of Object.entries(MODULES)) {
  const file = `${FOLDER}/${name}.ts`;
  const text = `// Written by scripts/fonts.js from the drawings beside it: a character for each row of each glyph.
// biome-ignore format: generated
export const ${name.toUpperCase()}_FONTS = {\n${heights.map(entryFor).join('')}};\n`;
  if (!process.argv.includes('--check')) writeFileSync(file, text);
  else if (readFileSync(file, 'utf8').replaceAll('\r', '') !== text)
    fail(`${file} does not match the drawings; run npm run fonts`);
}
