import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'chai';
import { Lazy } from '../../bios/lazy.ts';
import { launch, MemoryDrive } from '../../index.ts';
import { assemble } from '../support/asm.ts';

/** Runs a program that exits with what a lazy part gives INT 60h, which it asks twice. */
async function runWith(make) {
  const program = assemble('int 60h | int 60h | mov ah,4Ch | int 21h');
  const dos = await launch('T.COM', { mounts: { C: new MemoryDrive({ 'T.COM': program }) }, clock: '1991-06-11' });
  const { pc, services, regs } = dos.session.dos;
  const lazy = new Lazy<number>(pc, make);
  services.serve(0x60, function* () {
    regs.al = yield* lazy.get();
  });
  return { exitCode: (await dos.exited).exitCode, time: pc.clock.now() };
}

describe('a part that is loaded when first needed', () => {
  it('is made once, in no guest time', async () => {
    let made = 0;
    const slow = await runWith(() => sleep(30, 7 + made++));
    expect(slow).to.deep.equal(await runWith(async () => 7));
    expect([slow.exitCode, made]).to.deep.equal([7, 1]);
  });

  it('ends the run if it cannot be loaded', async () => {
    const error = await runWith(() => Promise.reject(new Error('missing'))).catch((failure) => failure);
    expect(error.message).to.equal('missing');
  });
});
