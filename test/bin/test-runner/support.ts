import { join } from 'node:path';
import { expect } from 'chai';
import { readScenarios } from '../../../bin/test-runner/scenario-file.ts';
import { runScenario } from '../../../bin/test-runner/trial.ts';
import { folderWith } from '../../support/command.ts';
import { SAMPLES } from '../../support/samples.ts';

/** A folder with the sample programs and a.dos.yaml, whose first line gives the version. */
export function stage(body, files = {}) {
  return folderWith({ ...SAMPLES, 'a.dos.yaml': `version: 1\n${body}`, ...files });
}

/** `report` has the place and the problems, without the folder's path. */
export async function playIn(folder, update = false) {
  const verdict = await runScenario(readScenarios(join(folder, 'a.dos.yaml'))[0], { update });
  const report = [verdict.place ?? [], ...verdict.problems].flat().join('\n').replaceAll(join(folder, '/'), '');
  return { ...verdict, report };
}

export function play(body, files = {}) {
  return playIn(stage(body, files));
}

export async function expectPass(body, files = {}) {
  expect(await play(body, files)).to.include({ report: '', status: 'passed' });
}

const utf16 = (text) => Buffer.from(text, 'utf16le');

/** How editors and shells save text. */
export const SAVED_FORMS = {
  'with a BOM': (text) => `\ufeff${text}`,
  'with CR LF': (text) => text.replaceAll('\n', '\r\n'),
  'as UTF-16 with CR LF': (text) => utf16(`\ufeff${text.replaceAll('\n', '\r\n')}`),
  'as big-endian UTF-16': (text) => utf16(`\ufeff${text}`).swap16(),
  'as UTF-16 with no BOM': utf16,
  'with decomposed accents': (text) => text.normalize('NFD'),
};
