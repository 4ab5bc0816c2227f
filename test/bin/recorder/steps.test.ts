import { expect } from 'chai';
import { actionsOf } from '../../../bin/recorder/actions.ts';
import { stepsOf } from '../../../bin/recorder/steps.ts';
import { openCodepage } from '../../../session/host/codepages.ts';
import { parseKeyScript } from '../../../session/input/key-script.ts';
import { Screen } from '../../../session/screen.ts';

const codepage = openCodepage(437);

/** The cursor is at the end of the last row. */
function screenOf(text) {
  const lines = text.split('\n');
  const cells = Uint16Array.from(codepage.encode(lines.map((line) => line.padEnd(80)).join('')), (c) =>
    c.charCodeAt(0),
  );
  const cursor = { row: lines.length - 1, column: lines.at(-1).length, visible: true };
  return new Screen({ rows: lines.length, columns: 80, cells, cursor }, codepage);
}

/** Each move is what the person saw, what they then did, and the milliseconds before each of those inputs. */
function summary(moves, style = 'words') {
  let at = 0;
  const entries = moves.flatMap(([seen, script, pause = 100]) =>
    parseKeyScript(script, codepage).map((step) => {
      at += pause;
      return { at, pause, screen: screenOf(seen), event: step.event ?? { key: step.key, action: 'tap' } };
    }),
  );
  return stepsOf(actionsOf(entries, style), style === 'timed', () => ({})).map(
    (step) => step.type ?? `wait ${step.wait}`,
  );
}

describe('the steps of a recording', () => {
  it('join text however slowly it is typed, and never wait for its echo or a counter', () => {
    const typing = [...'hi you'].map((key, i) => [`Col ${i}\nName? ${'hi you'.slice(0, i)}`, key, 2000]);
    expect(summary(typing)).to.deep.equal(['wait Name?', 'hi you']);
  });

  it('wait for new words rather than numbers, clocks or the names of keys', () => {
    const moves = [
      ['9:00:01', '{F2}'],
      ['9:00:02\n║Save as   Ctrl+S║\n║51200║', '{Enter}'],
      ['9:00:03\n║Save as   Ctrl+S║\n║51200║', '{Enter}', 2000],
    ];
    expect(summary(moves)).to.deep.equal(['{F2}', 'wait Save as', '{Enter}{Enter}']);
  });

  it('make taps of held keys, and count repeats', () => {
    const held = '{hold:Shift}{hold:Shift+Down}{hold:Shift+Down}{hold:Shift+Down}{release:Shift+Down}{release:Shift}';
    expect(summary([['', `${held}{hold:Alt}{release:Alt}`]])).to.deep.equal(['{Shift+Down*3}{Alt}']);
  });

  const click = (place, button = 'left') => `{mouse:${place},${button}}{mouse:${place},none}`;
  for (const [reports, pause, gestures] of [
    [`{mouse:0,0,none}${click('0,6')}`, 100, '{click:Edit}'],
    [click('0,11'), 100, '{click:0,11}'],
    [click('0,4', 'right'), 100, '{rightclick:0,4}'],
    [click('0,1').repeat(2), 100, '{doubleclick:File}'],
    [click('0,1').repeat(2), 500, '{click:File}{click:File}'],
    ['{mouse:0,1,left}{mouse:0,2,left}{mouse:3,4,none}', 100, '{drag:0,1>3,4}'],
    [click('0,1', 'middle'), 100, click('0,1', 'middle')],
  ]) {
    it(`make ${gestures} of the mouse's reports`, () => {
      expect(summary([['File Edit File', reports, pause]]).at(-1)).to.equal(gestures);
    });
  }

  it('keep every report and release when they are timed', () => {
    expect(summary([['', '{hold:Left}{mouse:1,2,none}{release:Left}']], 'timed')).to.deep.equal([
      '{at:100}{hold:Left}{at:200}{mouse:1,2,none}{at:300}{release:Left}',
    ]);
  });
});
