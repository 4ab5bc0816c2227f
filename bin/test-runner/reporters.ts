export interface Verdict {
  readonly file: string;
  readonly name: string;
  readonly status: 'passed' | 'failed' | 'skipped';
  /** Why it was skipped. */
  readonly reason?: string;
  readonly seconds: number;
  /** For a failure: the file, the line and the step; what was wrong; and the screen, if the program ran. */
  readonly place?: string;
  readonly problems: readonly string[];
  readonly screen?: string;
  /** A failure's part of the HTML report. */
  readonly evidence?: string;
  /** The files that --update wrote. */
  readonly written: readonly string[];
}

/** Each method returns the text to print. */
export interface Reporter {
  result(verdict: Verdict, number: number): string;
  summary(verdicts: readonly Verdict[], seconds: number): string;
}

/** Program output is quoted in reports, and may hold anything. */
export function harmless(text: string): string {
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

function count(verdicts: readonly Verdict[], wanted: Verdict['status']): number {
  return verdicts.filter(({ status }) => status === wanted).length;
}

export function tally(verdicts: readonly Verdict[]): string {
  const skipped = count(verdicts, 'skipped');
  return `${count(verdicts, 'passed')} passed, ${count(verdicts, 'failed')} failed${skipped ? `, ${skipped} skipped` : ''}`;
}

function oneLine(text = ''): string {
  return harmless(text).replaceAll('\n', ' ');
}

function pretty(usesColour: boolean): Reporter {
  const paint = (code: number, text: string): string => (usesColour ? `\x1b[${code}m${text}\x1b[0m` : text);
  return {
    result(verdict): string {
      const written = verdict.written.map((file) => `     wrote ${harmless(file)}\n`).join('');
      if (verdict.status === 'skipped')
        return `${paint(33, 'skip')} ${oneLine(verdict.name)}${verdict.reason && ` (${oneLine(verdict.reason)})`}\n`;
      if (verdict.status === 'passed') return `${paint(32, 'ok  ')} ${oneLine(verdict.name)}\n${written}`;
      return `${paint(31, 'FAIL')} ${oneLine(verdict.name)}\n${written}${indent(explanation(verdict), '     ')}\n`;
    },
    summary: (verdicts) => `\n${tally(verdicts)}\n`,
  };
}

const tap: Reporter = {
  result(verdict, number): string {
    const line = `${number === 1 ? 'TAP version 13\n' : ''}${verdict.status === 'failed' ? 'not ok' : 'ok'} ${number} - ${oneLine(verdict.name).replace(/[\\#]/g, '\\$&')}`;
    if (verdict.status === 'skipped') return `${`${line} # SKIP ${oneLine(verdict.reason)}`.trimEnd()}\n`;
    return verdict.status === 'passed'
      ? `${line}\n`
      : `${line}\n  ---\n  message: |2\n${indent(explanation(verdict), '    ')}\n  ...\n`;
  },
  summary: (verdicts) => `1..${verdicts.length}\n`,
};

function xml(text: string): string {
  return text.replace(/[&<>"]/g, (mark) => `&#${mark.charCodeAt(0)};`);
}

const junit: Reporter = {
  result: () => '',
  summary(verdicts, seconds): string {
    const skipped = count(verdicts, 'skipped');
    const counts = `tests="${verdicts.length}" failures="${count(verdicts, 'failed')}"${skipped ? ` skipped="${skipped}"` : ''} time="${seconds}"`;
    const cases = verdicts.map((verdict) => {
      const head = `    <testcase name="${xml(oneLine(verdict.name))}" classname="${xml(harmless(verdict.file))}" time="${verdict.seconds}"`;
      if (verdict.status === 'passed') return `${head}/>\n`;
      if (verdict.status === 'skipped')
        return `${head}>\n      <skipped message="${xml(oneLine(verdict.reason))}"/>\n    </testcase>\n`;
      const message = xml(harmless(verdict.problems[0].split('\n')[0]));
      return `${head}>\n      <failure message="${message}">${xml(explanation(verdict))}</failure>\n    </testcase>\n`;
    });
    return `<?xml version="1.0" encoding="UTF-8"?>\n<testsuites ${counts}>\n  <testsuite name="dosrun" ${counts}>\n${cases.join('')}  </testsuite>\n</testsuites>\n`;
  },
};

export function reporterFor(name: 'pretty' | 'tap' | 'junit', usesColour: boolean): Reporter {
  return { pretty: pretty(usesColour), tap, junit }[name];
}
