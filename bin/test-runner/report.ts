/** --artifacts: one page, which needs no other file and runs no script. */
import fs from 'node:fs';
import path from 'node:path';
import { DosrunError, describeHostError } from '../../session/failures.js';
import { html, Markup } from './html.js';
import { tally, type Verdict } from './reporters.js';

/** In lines. */
const MAX_UNFOLDED = 10;
const NAME = 'index.html';
const POLICY = "default-src 'none'; style-src 'unsafe-inline'; img-src data:";
const STYLE = `
:root { color-scheme: light dark; --line: #8885; --failed: #d1242f; --passed: #1a8f3c; --skipped: #888 }
body { font: 15px/1.4 system-ui, sans-serif; margin: 1em auto; padding: 0 1.5em; max-width: 1500px }
h1 { font-size: 1.4em; margin: 0 0 .4em } h2 { font-size: 1.15em; margin: .7em 0 .3em } p { margin: .2em 0 }
h3 { font-size: 1em; margin: 1.2em 0 .4em }
pre, code { font-family: "DejaVu Sans Mono", Menlo, Consolas, monospace; font-size: 12px; font-variant-ligatures: none }
pre { margin: 0; padding: .6em; background: #8881; overflow: auto; max-height: 40em }
section { border-top: 1px solid var(--line); margin-top: 1.2em }
ul { list-style: none; padding: 0; margin: 0 } li b { display: inline-block; width: 4.5em } a { color: inherit }
.failed { color: var(--failed) } .passed { color: var(--passed) } .skipped { color: var(--skipped) }
.screens { display: flex; flex-wrap: wrap; gap: 1em; margin-top: .8em }
figure { margin: 0; display: table } figcaption { display: table-caption; font-size: 13px; overflow-wrap: anywhere }
pre.screen { padding: 0; background: #000; line-height: 1.164; max-height: none; overflow: visible }
img.screen { display: block; width: 576px; height: 432px; image-rendering: pixelated }
.steps pre.screen { font-size: 8px } .steps img.screen { width: 384px; height: 288px }
.differs { outline: 2px solid #f0f; position: relative } .masked { opacity: .35 }
.cursor { box-shadow: inset 0 -2px } .underline { text-decoration: underline }
.halves { display: grid; grid-template-columns: repeat(auto-fit, minmax(min(30em, 100%), 1fr)); gap: 0 1em }
`;

function summaryLine({ status, name, reason }: Verdict, index: number): Markup {
  const title = status === 'failed' ? html`<a href="#s${index}">${name}</a>` : name;
  return html`<li><b class="${status}">${status}</b>${title}${reason && ` (${reason})`}</li>\n`;
}

/** A long difference is folded, so that the screens come first. */
function describeProblem(problem: string): Markup {
  const [first, ...rest] = problem.split('\n');
  if (rest.length === 0) return html`<p>${first}</p>`;
  return html`<details${rest.length <= MAX_UNFOLDED && html` open`}><summary>${first}</summary><pre>${rest.join('\n')}</pre></details>`;
}

function section({ status, name, place, problems, evidence }: Verdict, index: number): Markup | undefined {
  if (status !== 'failed') return undefined;
  return html`<section id="s${index}"><h2 class="failed">${name}</h2>${place && html`<p>${place}</p>`}
${problems.map(describeProblem)}${new Markup(evidence ?? '')}</section>\n`;
}

function renderReport(verdicts: readonly Verdict[]): string {
  const lines = (failed: boolean): Markup[] =>
    verdicts.flatMap((verdict, i) => ((verdict.status === 'failed') === failed ? summaryLine(verdict, i) : []));
  const [failures, others] = [lines(true), lines(false)];
  return html`<!DOCTYPE html>
<html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width">
<meta http-equiv="Content-Security-Policy" content="${new Markup(POLICY)}">
<title>dosrun: ${tally(verdicts)}</title><style>${new Markup(STYLE)}</style>
<h1>dosrun: ${tally(verdicts)}</h1>
<ul>${failures}</ul>
${others.length > 0 && html`<details${failures.length === 0 && html` open`}><summary>Passed or skipped</summary><ul>${others}</ul></details>`}
${verdicts.map(section)}</html>
`.source;
}

export class Report {
  readonly file: string;
  /** What is kept from the guest, so that asking for a report changes no listing: the file, or a folder all its own. */
  readonly footprint: string;

  /** Fails now, and not after the run, if the folder cannot be made. */
  constructor(folder: string) {
    this.file = path.join(folder, NAME);
    this.guard(() => fs.mkdirSync(folder, { recursive: true }));
    this.footprint = this.guard(() => fs.readdirSync(folder)).every((name) => name === NAME) ? folder : this.file;
  }

  write(verdicts: readonly Verdict[]): void {
    this.guard(() => fs.writeFileSync(this.file, renderReport(verdicts)));
  }

  private guard<T>(action: () => T): T {
    try {
      return action();
    } catch (error) {
      throw new DosrunError(`cannot write ${this.file}: ${describeHostError(error)}`);
    }
  }
}
