import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import fc from 'fast-check';
import { Scenario } from '../../../bin/test-runner/scenario.ts';
import { readScenarios } from '../../../bin/test-runner/scenario-file.ts';
import { checkSense } from '../../../bin/test-runner/sense.ts';
import { Stage } from '../../../bin/test-runner/stage.ts';
import { CPU_NAMES } from '../../../core/cpu/models.ts';
import schema from '../../../schema/scenario.json' with { type: 'json' };
import { UsageError } from '../../../session/failures.ts';
import { MACHINE_NAMES } from '../../../session/machines.ts';
import { checkOptions, OPTION_NAMES } from '../../../session/options.ts';
import { COLOUR_NAMES } from '../../../session/screen.ts';
import { folderWith } from '../../support/command.ts';
import { fuzzing } from '../../support/fuzz.ts';
import { expectPass, play, SAVED_FORMS } from './support.ts';

const GOOD = 'program: hello\nexpect: {exitCode: 0}\n';
const expecting = (text) => `program: hello\nexpect:\n  ${text}`;
const whole = (text) => play('', { 'a.dos.yaml': text });

describe('a mistake in a scenario', () => {
  for (const [body, line, message] of [
    ['progam: hello', 2, "unknown name 'progam'; did you mean 'program'?"],
    [expecting('exit_code: 0'), 4, "did you mean 'exitCode'?"],
    [expecting('colors: []'), 4, "did you mean 'colours'?"],
    [expecting('colours: [{text: a, foreground: yelow}]'), 4, "did you mean 'yellow'?"],
    [expecting('colours: [{row: 1, blink: true}]'), 4, "give either 'text', or 'row' and 'column'"],
    [expecting('colours: [{text: a}]'), 4, "give 'foreground'"],
    [expecting('colours: []'), 4, 'colours is empty'],
    [expecting('exitCode: -1'), 4, 'must be a whole number'],
    [expecting('stdout: [a]'), 4, 'stdout must be a single value or a mapping'],
    [expecting('stdout: {matches: "("}'), 4, 'Invalid regular expression'],
    [expecting('stdout: {matches: ""}'), 4, 'could never fail'],
    [expecting('stdout: {lacks: []}'), 4, 'lacks is empty'],
    [expecting('stdout: {hex: 123}'), 4, 'pairs of hexadecimal digits'],
    [expecting('stdout: {exists: true}'), 4, 'only files'],
    [expecting('screen:'), 4, 'could never fail'],
    [expecting('screen: {hex: "00"}'), 4, "unknown name 'hex'; the choices are equals, contains"],
    [expecting('files: {a: {exists: false, contains: x}}'), 4, 'no contents to test'],
    [expecting('snapshot: ../up'), 4, 'a name of letters'],
    ['program: hello', 1, 'tests nothing'],
    ['expect: {exitCode: 0}', 1, "either 'program' or 'command'"],
    ['program: nothing\nexpect: {exitCode: 0}', 2, 'nothing: no such program'],
    [`${GOOD}program: oops`, 4, "'program' is given twice"],
    [`name:\u00a0x\n${GOOD}`, 2, 'no-break space'],
    [`${GOOD}args: *.TXT`, 4, 'put quotes round text that begins with *'],
    [`${GOOD}args: "C:\\SRC"`, 4, 'put single quotes'],
    [`${GOOD}stdin: 日本`, 4, "'日' is not in code page 437"],
    [`${GOOD}files:\n  "Q:a": x`, 5, 'there is no drive Q:'],
    [`${GOOD}files:\n  ../a: x`, 5, "from the drive's root"],
    [`${GOOD}options:\n  video: ega`, 5, "video cannot be 'ega'; did you mean"],
    [`${GOOD}options:\n  video: hercules`, 5, "video cannot be 'hercules'; the choices are cga, mda, vga"],
    [`${GOOD}options:\n  trace: dos`, 5, "unknown name 'trace'; the choices are mounts"],
    [`${GOOD}steps:\n- wait: Records: 0`, 5, "put quotes round text that has a colon, as in wait: 'Records: 0'"],
    [`${GOOD}steps:\n- wait: It's your name:`, 5, "as in wait: 'It''s your name:'"],
    [`${GOOD}steps:\n- wait:\n    Records: 0`, 6, 'put quotes round text that has a colon'],
    [`${GOOD}steps:\n- wait: {lacks: Records: 0}`, 5, 'put quotes round text that has a colon'],
    [`${GOOD}steps:\n- wait: {Done}`, 5, 'put quotes round text that begins with {'],
    [`${GOOD}steps:\n- wait: {row: 1}`, 5, 'give one of equals, contains, lacks, matches'],
    [`${GOOD}steps:\n- wait: {matches: "("}`, 5, 'Invalid regular expression'],
    [`${GOOD}steps:\n- wait: {lacks: a, rows: [3, 1]}`, 5, 'rows must be the first and the last'],
    [`${GOOD}steps:\n- wait: {lacks: a, rows: [1]}`, 5, 'rows must be the first and the last'],
    [`${GOOD}steps:\n- wait: {lacks: a, row: 1, rows: [1, 2]}`, 5, "give either 'row' or 'rows'"],
    [expecting('screen: {lacks: abc, columns: [0, 1]}'), 4, 'wider than its area'],
    [expecting('snapshot: {mask: [{row: 1}]}'), 4, "snapshot needs 'name'"],
    [expecting('snapshot: {name: a, mask: [{}]}'), 4, 'mask is empty'],
    [expecting('snapshot: {name: a, mask: [{matches: "["}]}'), 4, 'Invalid regular expression'],
    [expecting('picture: a.png'), 4, 'a name of letters'],
    [expecting('stdout: {stored: ../out.txt}'), 4, "in the scenario's folder or below"],
    [expecting('stdout: {stored: a.dos.yaml}'), 4, 'is an input of this scenario'],
    [`${expecting('stdout: {stored: in.txt}')}\nstdin: {from: in.txt}`, 4, 'is an input of this scenario'],
    [`${GOOD}stdin: {from: gone.txt}`, 4, 'gone.txt: no such file'],
    [`${GOOD}stdin: {from: .}`, 4, 'must be a plain file'],
    [`${GOOD}stdin: {hex: "00", from: a}`, 4, "give either 'hex' or 'from'"],
    [`${GOOD}options:\n  cpu: 386\n  memory: 9999`, 6, 'memory must be a number of KB from 32 to 640'],
    [`${GOOD}options:\n  cwd: C:\\NONE`, 5, 'cwd must be a directory'],
    [`${GOOD}options:\n  mounts: {D: none}`, 5, 'there is no folder none'],
    [`${GOOD}steps:\n- type: {Enter}`, 5, 'put quotes round text that begins with {'],
    [`${GOOD}steps:\n- type: {Esc}abc`, 5, 'put quotes round text that begins with {'],
    [`${GOOD}steps:\n- type: a{Entr}`, 5, 'unknown key {Entr}; did you mean {Enter}?'],
    [`${GOOD}steps:\n- type: |\n    a\n    b{F13}`, 7, 'unknown key {F13}'],
    [`${GOOD}steps:\n- type: a\n  wait: b`, 5, "put a dash before 'wait'"],
    [`${GOOD}steps:\n- wait:`, 5, 'wait needs the text'],
  ]) {
    it(`is reported on line ${line} as "${message}"`, async () => {
      const { status, report } = await play(body);
      expect(status).to.equal('failed');
      expect(report)
        .to.match(new RegExp(`^a\\.dos\\.yaml:${line}: `))
        .and.include(message);
    });
  }
});

describe('a scenario file', () => {
  it('has to give its version, and one from the future is refused before its names are read', async () => {
    expect((await whole(GOOD)).report).to.equal("a.dos.yaml:1: a scenario needs 'version: 1'");
    expect((await whole('novelty: 1\nversion: 2')).report).to.equal(
      'a.dos.yaml:2: format version 2 needs a newer dosrun',
    );
  });

  for (const [form, save] of Object.entries(SAVED_FORMS)) {
    it(`reads the same ${form}`, async () => {
      const text = 'version: 1\nprogram: cat\nstdin: |\n  é\n  b\nexpect:\n  stdout: {hex: 820D0A620D0A}\n';
      expect(await whole(save(text))).to.include({ report: '' });
      expect((await whole(save(`${text}nam: x`))).report).to.include('a.dos.yaml:8: ');
    });
  }

  it('that is empty says so', async () => expect((await whole('')).report).to.include('the file is empty'));

  it('in a legacy code page is refused, with the line', async () => {
    const { report } = await whole(Buffer.from('version: 1\nname: café\n', 'latin1'));
    expect(report).to.equal('a.dos.yaml:2: this is neither UTF-8 nor UTF-16; save the file as UTF-8');
  });

  it('may have 1 MB and no more', async () => {
    const padded = (size) => `version: 1\n${GOOD}#`.padEnd(size, 'x');
    expect((await whole(padded(2 ** 20))).status).to.equal('passed');
    expect((await whole(padded(2 ** 20 + 1))).report).to.include('at most 1 MB');
  });

  it('may use aliases, but not to grow without bound', async () => {
    await expectPass('program: cat\nstdin: &text abc\nexpect: {stdout: *text}');
    const repeated = (size, times) =>
      play(`${GOOD}steps:\n- &step {expect: {screen: [${'a,'.repeat(size)}]}}\n${'- *step\n'.repeat(times)}`);
    expect((await repeated(500, 300)).report).to.include('100000 values at most');
    expect((await repeated(1, 1001)).report).to.include('1000 aliases at most');
  });

  it('that is nested without end is a mistake like any other', async () => {
    expect((await play(`name: ${'['.repeat(4000)}`)).report).to.match(/^a\.dos\.yaml:2: /);
  });

  it('that is damaged at random is either read, or refused with its line', () => {
    const sound = `version: 1\nprogram: a.com\nargs: [a, b]\nstdin: {hex: 0D}\nfiles:\n  a/b.txt: &t "x"\noptions: {cpu: 286, env: {A: b}, mounts: {D: .}}
steps:\n  - type: |\n      a{Ctrl+C}\n  - sleep: 5\n  - wait: *t\n  - wait: {lacks: a, rows: [1, 2]}\nexpect:\n  stdout: {matches: a+}\n  colours: [{text: a, blink: true}]\n`;
    const file = join(folderWith(), 'a.dos.yaml');
    const scraps = [...':-[]{}&*!|>"\'#%?,\\\n\t\0é', '', '  ', '__proto__', '!!binary ', '<<: ', '---\n', '1e99'];
    const edit = fc.tuple(fc.nat(sound.length), fc.nat(6), fc.constantFrom(...scraps));
    const property = fc.property(fc.array(edit, { maxLength: 3 }), (edits) => {
      writeFileSync(
        file,
        edits.reduce((text, [at, cut, scrap]) => text.slice(0, at) + scrap + text.slice(at + cut), sound),
      );
      try {
        for (const scenario of readScenarios(file).map((source) => new Scenario(source))) {
          checkSense(scenario);
          expect(new Stage(scenario).mounts).to.have.property('C');
        }
      } catch (error) {
        if (!(error instanceof UsageError)) throw error;
        expect(error.message).to.match(/a\.dos\.yaml:\d+: /);
      }
    });
    fc.assert(property, fuzzing(250));
  });
});

describe('the JSON Schema', () => {
  it("names the screen's colours", () => expect(schema.definitions.colour.enum).to.deep.equal(COLOUR_NAMES));

  it('offers every processor and typical machine', () => {
    const { cpu, machine } = schema.properties.options.properties;
    expect([cpu, machine].map((option) => option.enum.map(String))).to.deep.equal([CPU_NAMES, MACHINE_NAMES]);
  });

  it('offers only choices that the machine takes', () => {
    for (const [name, { enum: choices = [] }] of Object.entries<{ enum?: unknown[]; type?: unknown; $ref?: string }>(
      schema.properties.options.properties,
    )) {
      for (const choice of choices) expect(checkOptions({ [name]: choice })[name]).to.equal(String(choice));
    }
  });

  it("has every option of the library but those for the host's streams and files", () => {
    const hostOnly = ['text', 'keys', 'printer', 'dumpScreen', 'trace', 'traceFile'];
    expect([...Object.keys(schema.properties.options.properties), ...hostOnly]).to.have.members(OPTION_NAMES);
  });
});
