import type { Verdict } from './play.js';

/** Each method returns the text to print. */
export interface Reporter {
  result(verdict: Verdict, number: number): string;
  summary(verdicts: readonly Verdict[], seconds: number): string;
}

/** Program output is quoted in reports, and may hold anything. */
function harmless(text: string): string {
  return text.replace(/[^\P{Cc}\n]/gu, (character) => `\\x${character.charCodeAt(0).toString(16).padStart(2, '0')}`);
}

function indent(text: string, prefix: string): string {
  return text.replace(/^/gm, prefix);
}

function explanation({ place, problems, screen }: Verdict): string {
  const picture =
    screen === undefined ? [] : [screen === '' ? 'The screen is empty.' : `The screen:\n${indent(screen, '│')}`];
  return harmless([...(place ? [place] : []), ...problems, ...picture].join('\n'));
}

function countFailed(verdicts: readonly Verdict[]): number {
  return verdicts.filter(({ status }) => status === 'failed').length;
}

function title({ name }: Verdict): string {
  return harmless(name).replaceAll('\n', ' ');
}

function pretty(usesColour: boolean): Reporter {
  const paint = (code: number, text: string): string => (usesColour ? `\x1b[${code}m${text}\x1b[0m` : text);
  return {
    result(verdict): string {
      const written = verdict.written.map((file) => `     wrote ${harmless(file)}\n`).join('');
      if (verdict.status === 'passed') return `${paint(32, 'ok  ')} ${title(verdict)}\n${written}`;
      return `${paint(31, 'FAIL')} ${title(verdict)}\n${written}${indent(explanation(verdict), '     ')}\n`;
    },
    summary: (verdicts) => `\n${verdicts.length - countFailed(verdicts)} passed, ${countFailed(verdicts)} failed\n`,
  };
}

const tap: Reporter = {
  result(verdict, number): string {
    const line = `${number === 1 ? 'TAP version 13\n' : ''}${verdict.status === 'passed' ? 'ok' : 'not ok'} ${number} - ${title(verdict).replace(/[\\#]/g, '\\$&')}\n`;
    return verdict.status === 'passed'
      ? line
      : `${line}  ---\n  message: |2\n${indent(explanation(verdict), '    ')}\n  ...\n`;
  },
  summary: (verdicts) => `1..${verdicts.length}\n`,
};

function xml(text: string): string {
  return text.replace(/[&<>"]/g, (mark) => `&#${mark.charCodeAt(0)};`);
}

const junit: Reporter = {
  result: () => '',
  summary(verdicts, seconds): string {
    const counts = `tests="${verdicts.length}" failures="${countFailed(verdicts)}" time="${seconds}"`;
    const cases = verdicts.map((verdict) => {
      const head = `    <testcase name="${xml(title(verdict))}" classname="${xml(harmless(verdict.file))}" time="${verdict.seconds}"`;
      if (verdict.status === 'passed') return `${head}/>\n`;
      const message = xml(harmless(verdict.problems[0].split('\n')[0]));
      return `${head}>\n      <failure message="${message}">${xml(explanation(verdict))}</failure>\n    </testcase>\n`;
    });
    return `<?xml version="1.0" encoding="UTF-8"?>\n<testsuites ${counts}>\n  <testsuite name="dosrun" ${counts}>\n${cases.join('')}  </testsuite>\n</testsuites>\n`;
  },
};

export function reporterFor(name: 'pretty' | 'tap' | 'junit', usesColour: boolean): Reporter {
  return { pretty: pretty(usesColour), tap, junit }[name];
}
