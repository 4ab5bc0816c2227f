/** What the report shows of one failure. */
import type { Codepage } from '../../dos/codepage.js';
import { encodePng, type Image } from '../../session/host/png.js';
import { lookOf, type Screen } from '../../session/screen.js';
import type { Call } from './call-log.js';
import { type Grid, gridOf } from './grid.js';
import { dataUrl, html, type Markup } from './html.js';
import { decodeText, hexLines, isText } from './outputs.js';
import { hasSameSize } from './pictures.js';
import type { Moment } from './play.js';
import type { Change } from './scratch-drive.js';
import type { Mismatch } from './store.js';

export interface Evidence {
  readonly moments: readonly Moment[];
  readonly mismatches: readonly Mismatch[];
  readonly calls: readonly Call[];
  readonly changes: readonly Change[];
  readonly codepage: Codepage;
}

/** In bytes: how much of a file is shown, and how much of all files together can be saved from the report. */
const MAX_TEXT = 16 * 1024;
const MAX_HEX = 512;
const MAX_SAVED = 4 * 1024 * 1024;
const MAX_CAPTION = 200;
const DIFFERENT = 0xff00ff;

type Mark = '' | 'differs' | 'masked';

function figure(caption: string, content: Markup): Markup {
  const short = caption.length > MAX_CAPTION ? `${caption.slice(0, MAX_CAPTION)}…` : caption;
  return html`<figure><figcaption>${short}</figcaption>${content}</figure>`;
}

/** In the colours of `screen`. */
function paint(grid: Grid, { frame }: Screen, markOf = (_row: number, _column: number): Mark => ''): Markup {
  const css = (index: number): string => `#${frame.palette[index].toString(16).padStart(6, '0')}`;
  const rows = grid.lines.map((line, row) => {
    const runs: { style: string; classes: string; text: string }[] = [];
    for (const [column, attribute] of grid.attributes[row].entries()) {
      const { foreground, background, underline } = lookOf(attribute, frame);
      const style = `color:${css(foreground)};background:${css(background)}`;
      const cursor = grid.cursor === `${row},${column}` && 'cursor';
      const classes = [markOf(row, column), cursor, underline && 'underline'].filter(Boolean).join(' ');
      const last = runs.at(-1);
      if (last?.style === style && last.classes === classes) last.text += line[column];
      else runs.push({ style, classes, text: line[column] });
    }
    const spans = runs.map(
      ({ style, classes, text }) => html`<span${classes && html` class="${classes}"`} style="${style}">${text}</span>`,
    );
    return html`${spans}\n`;
  });
  return html`<pre class="screen">${rows}</pre>`;
}

function picture(image: Image): Markup {
  return html`<img class="screen" alt="${image.width} by ${image.height} pixels" src="${dataUrl('image/png', encodePng(image))}">`;
}

/** The pixels that agree are dimmed, to show where the others are. */
function difference(expected: Image, found: Image): Image {
  const pixels = found.pixels.map((pixel, i) => (pixel === expected.pixels[i] ? (pixel >> 2) & 0x3f3f3f : DIFFERENT));
  return { ...found, pixels };
}

function comparison(mismatch: Mismatch): Markup[] {
  if ('expected' in mismatch) {
    const { file, expected, found } = mismatch;
    const figures = [figure(`Expected: ${file}`, picture(expected)), figure('Found', picture(found))];
    return hasSameSize(expected, found)
      ? [...figures, figure('Difference', picture(difference(expected, found)))]
      : figures;
  }
  const { file, screen, grid: expected, masked } = mismatch;
  const found = gridOf(screen);
  const markOf = (row: number, column: number): Mark => {
    if (masked[row]?.[column]) return 'masked';
    const [before, now] = [expected, found].map(
      ({ lines, attributes }) => `${lines[row]?.[column]}${attributes[row]?.[column]}`,
    );
    return before === now ? '' : 'differs';
  };
  return [figure(`Expected: ${file}`, paint(expected, screen, markOf)), figure('Found', paint(found, screen, markOf))];
}

function listFiles(changes: readonly Change[], codepage: Codepage): Markup[] {
  let room = MAX_SAVED;
  return changes.map(({ path, before, after }) => {
    if (after === undefined) return html`<p><code>${path}</code>: deleted</p>`;
    const isSaved = after.length <= room;
    if (isSaved) room -= after.length;
    const start = after.subarray(0, MAX_TEXT);
    const shown = isText(start) ? start : start.subarray(0, MAX_HEX);
    const text = isText(start) ? decodeText(shown, codepage).replaceAll('\t', '    ') : hexLines(shown);
    const link =
      isSaved &&
      html` <a download="${path.split('/').at(-1)}" href="${dataUrl('application/octet-stream', after)}">save</a>`;
    return html`<details${changes.length < 4 && html` open`}><summary><code>${path}</code>: ${before ? 'changed' : 'new'}, ${after.length} bytes${link}</summary><pre>${text}${shown.length < after.length && '\n…'}</pre></details>`;
  });
}

export function renderEvidence({ moments, mismatches, calls, changes, codepage }: Evidence): string {
  const steps = moments.map(({ step, screen }) =>
    figure(step, screen.graphics ? picture(screen.image()) : paint(gridOf(screen), screen)),
  );
  const log = calls.map(({ line, count }) => `${line}${count > 1 ? `  (${count} times)` : ''}\n`);
  const none = html`<p>None.</p>`;
  return html`${mismatches.map((mismatch) => html`<div class="screens">${comparison(mismatch)}</div>`)}
<h3>The screen after each step</h3><div class="screens steps">${steps}</div>
<div class="halves"><div><h3>The last DOS calls</h3>${log.length > 0 ? html`<pre>${log}</pre>` : none}</div>
<div><h3>Files written</h3>${changes.length > 0 ? listFiles(changes, codepage) : none}</div></div>`.source;
}
