import { Assembler } from '../../core/asm/assembler.ts';

const assembler = new Assembler();

function evaluate(text, labels, isFinal) {
  const source = text.replace(/'(.)'|[\w$]+/g, (word, character) => {
    if (character) return character.charCodeAt(0);
    if (/^\d/.test(word)) return /h$/i.test(word) ? Number.parseInt(word, 16) : Number(word);
    if (isFinal && !labels.has(word)) throw new Error(`unknown label ${word}`);
    return labels.get(word) ?? labels.get('$');
  });
  return new Function(`return ${source}`)();
}

/**
 * Assembles lines, or statements separated by " | ", with labels, `times N` and `bits 16|32`. Numbers are decimal
 * unless they end in h. The result has the labels' offsets under `labels`.
 */
export function assemble(source, origin = 0x100) {
  const lines = source.split(/\n| \| /).map((line) => line.replace(/(^|\s); .*/, '').trim());
  const labels = new Map();
  for (let pass = 0, before = ''; ; pass++) {
    const bytes = [];
    let codeSize = 2;
    for (const line of lines) {
      const [, names, count = '1', text] = /^((?:(?![c-gs]s:)\w+:\s*)*)(?:times (\S+) )?(.*)$/.exec(line);
      const value = (expression) => evaluate(expression, labels, pass > 0);
      labels.set('$', origin + bytes.length);
      for (const label of names.match(/\w+/g) ?? []) labels.set(label, origin + bytes.length);
      if (text.startsWith('bits ')) codeSize = Number(text.slice(5)) / 8;
      else if (text !== '') {
        try {
          const code = assembler.assemble(text, origin + bytes.length, codeSize, value);
          for (let i = value(count); i > 0; i--) bytes.push(...code);
        } catch (error) {
          throw new Error(`${line}: ${error.message}`);
        }
      }
    }
    const after = [...labels].join();
    if (after === before) return Object.assign(Uint8Array.from(bytes), { labels: Object.fromEntries(labels) });
    before = after;
  }
}
