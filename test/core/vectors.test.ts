import { expect } from 'chai';
import { Machine } from '../../core/index.ts';
import { QuickStepper, TranslatedStepper } from '../support/engines.ts';
import { fuzzing } from '../support/fuzz.ts';
import { describeWithRecorder, record } from '../support/recorders.ts';
import { checkAll, describeWithVectors, jsonLines, readVectors, sampled } from '../support/shared.ts';
import { replay } from '../support/vectors.ts';
import { replayX87 } from '../support/x87.ts';

/** A stride is shorter than the run of cases of one form, so a sample has some of each. */
const SETS = [
  { name: '8086', options: { cpu: '8086' }, total: 128_800, stride: 200, run: replay },
  { name: '80286', options: { cpu: '286' }, total: 130_000, stride: 200, run: replay },
  { name: 'x87', options: { fpu: '387' }, total: 45_000, stride: 100, run: replayX87 },
];

describeWithVectors('cases recorded from real processors', () => {
  for (const { name, options, total, stride, run } of SETS) {
    it(`all give the ${name}'s results in the interpreter`, () => {
      const machine = new Machine(options);
      const { count, failures } = checkAll(readVectors(name), (test) => run(machine, test));
      expect(failures).to.deep.equal([]);
      expect(count).to.equal(total);
    });

    it(`give the ${name}'s results with translation forced`, function () {
      if (sampled(stride) === 1) this.timeout(0);
      const machine = new Machine(options);
      const stepper = new TranslatedStepper(machine);
      const cases = readVectors(name, sampled(stride));
      const { count, failures } = checkAll(cases, (test) => run(machine, test, stepper.step));
      expect(failures).to.deep.equal([]);
      expect(count).to.equal(total / sampled(stride));
      expect(stepper.translated, 'cases that stayed in translated code').to.be.above(count / 4);
    });

    it(`give the ${name}'s results in the quick loop`, () => {
      const machine = new Machine(options);
      const stepper = new QuickStepper(machine);
      for (const test of readVectors(name, stride / 4)) run(machine, test, stepper.step);
      stepper.write();
      const { count, failures } = checkAll(readVectors(name, sampled(10)), (test) => run(machine, test, stepper.step));
      expect(failures).to.deep.equal([]);
      expect(stepper.taken, 'cases that stayed in the quick loop').to.be.above(count / (name === 'x87' ? 4 : 2));
    });
  }
});

describeWithRecorder("cases freshly recorded from the host's x87", () => {
  for (const [title, words] of [
    ['masked', []],
    ['unmasked', ['unmasked']],
  ]) {
    it(`give the same results with exceptions ${title}`, function () {
      const { seed, numRuns } = fuzzing(50);
      if (numRuns > 50) this.timeout(0);
      const machine = new Machine({ fpu: '387' });
      const cases = jsonLines(record('record-x87', [seed, numRuns, ...words]));
      const { count, failures } = checkAll(cases, (test) => replayX87(machine, test));
      expect(failures).to.deep.equal([]);
      expect(count).to.equal(90 * numRuns);
    });
  }
});
