import { spawnSync } from 'node:child_process';
import { getEventListeners } from 'node:events';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { setImmediate as turn } from 'node:timers/promises';
import { expect } from 'chai';
import {
  AbortError,
  LoadError,
  launch,
  MachineError,
  MemoryDrive,
  NotFoundError,
  run,
  TimeoutError,
  UsageError,
} from '../../index.ts';
import { Capture } from '../../session/host/capture.ts';
import { folderWith, ROOT } from '../support/command.ts';
import { SAMPLES } from '../support/samples.ts';
import { CLOCK, failureOf, inMemory, launchSample, runSource } from './support.ts';

describe('run', () => {
  it("does not have V8 count a machine's whole memory, which can deadlock Node as it exits", () => {
    const script = `const { run, MemoryDrive } = await import('./dist/index.js');
      await run('C:\\\\A.COM', { mounts: { C: new MemoryDrive({ 'A.COM': Uint8Array.of(0xc3) }) } });
      console.log(process.memoryUsage().external)`;
    const { stdout } = spawnSync(process.execPath, ['--input-type=module', '-e', script], { cwd: ROOT });
    expect(Number(stdout)).to.be.within(1, 16 * 2 ** 20);
  });

  it('gives the exit code, both streams and the screen', async () => {
    const result = await run('BOTH.BAT', inMemory({}, { 'BOTH.BAT': '@hello\r\n@oops\r\n' }));
    expect(result).to.include({ exitCode: 3, stdout: 'Hello\r\n', stderr: 'oops' });
    expect(result.screen.text()).to.equal('Hello\noops');
  });

  it("passes arguments and variables, and none of the host's", async () => {
    const options = inMemory({ args: ['a', 'b'], env: { name: 7 } }, { 'A.BAT': '@echo %2%1 %NAME% [%HOME%]' });
    expect((await run('a', options)).stdout).to.equal('ba 7 []\r\n');
  });

  it('runs a program by its host path, and writes to a mounted folder', async () => {
    const [tools, work] = [folderWith({ 'make.bat': '@echo x>OUT.TXT' }), folderWith()];
    await run(join(tools, 'make.bat'), { mounts: { C: work } });
    expect(readFileSync(join(work, 'out.txt'), 'utf8')).to.equal('x\r\n');
  });

  it('lets the caller set and read the files of a drive in memory', async () => {
    const drive = new MemoryDrive({ 'go.bat': '@cat<in\\a.txt>b.txt\r\n@del in\\a.txt' });
    drive.writeFile('in/a.txt', 'abc');
    await run('D:\\GO.BAT', { mounts: { C: new MemoryDrive(SAMPLES), D: drive }, cwd: 'D:\\', env: { PATH: 'C:\\' } });
    expect(drive.files()).to.deep.equal(['b.txt', 'go.bat']);
    expect(String(drive.readFile('B.TXT'))).to.equal('abc');
  });

  for (const [what, options, bytes, stdout] of [
    ['nothing', () => ({}), [], ''],
    ['a string, in the code page', () => ({ stdin: 'é\n' }), [0x82, 10], 'é\n'],
    ['bytes', () => ({ stdin: Uint8Array.of(0, 26, 0xdb) }), [0, 26, 0xdb], '\0\x1a█'],
    ['a stream', () => ({ stdin: Readable.from(['a', Buffer.from('b')]) }), [97, 98], 'ab'],
    ['UTF-8 under the text option', () => ({ stdin: 'é\n', text: true }), [0xc3, 0xa9, 10], 'é\n'],
  ] as const) {
    it(`takes ${what} as standard input`, async () => {
      const result = await run('cat', inMemory(options()));
      expect([[...result.stdoutBytes], result.stdout]).to.deep.equal([bytes, stdout]);
    });
  }

  it('fails with the error of an input stream or an output listener', async () => {
    const stdin = new Readable({ read: () => stdin.destroy(new RangeError()) });
    await failureOf(run('cat', inMemory({ stdin })), RangeError);
    await failureOf(run('cat', inMemory({ stdin: 'a', onStdout: () => Promise.reject(new RangeError()) })), RangeError);
  });

  it('ends only when a listener has taken the last of the output', async () => {
    let taken = '';
    const onStdout = async (bytes) => {
      await turn();
      taken += Buffer.from(bytes);
    };
    expect((await run('hello', inMemory({ onStdout }))).stdout).to.equal('');
    expect(taken).to.equal('Hello\r\n');
  });

  const FLOOD = 'next: mov ah, 40h | mov bx, 1 | mov cx, 0F000h | mov dx, 0 | int 21h | jmp next';

  it('holds the program back while a listener is busy', async () => {
    const controller = new AbortController();
    let chunks = 0;
    const onStdout = () => new Promise(() => chunks++);
    const ending = runSource(FLOOD, { onStdout, signal: controller.signal });
    while (chunks === 0) await turn();
    const before = chunks;
    for (let i = 0; i < 20; i++) await turn();
    expect(chunks).to.equal(before);
    controller.abort();
    await failureOf(ending, AbortError);
  });

  it('keeps at most 64 MB of a stream, unless a listener takes it', () => {
    const [keeper, passer, megabyte] = [new Capture(), new Capture(() => {}), new Uint8Array(2 ** 20)];
    for (let i = 0; i < 64; i++) for (const capture of [keeper, passer]) capture.write(megabyte);
    expect(() => keeper.write(Uint8Array.of(0))).to.throw(MachineError, 'more than the 64 MB');
    passer.write(megabyte);
    expect(passer.bytes).to.have.length(0);
  });

  it('lets the event loop turn, and stops on a signal, which it then lets go of', async () => {
    const controller = new AbortController();
    const ending = run('spin', inMemory({ signal: controller.signal }));
    for (let i = 0; i < 10; i++) await turn();
    controller.abort('enough');
    expect((await failureOf(ending, AbortError)).cause).to.equal('enough');
    expect(getEventListeners(controller.signal, 'abort')).to.deep.equal([]);
  });

  for (const [program, options, kind, exitCode, message] of [
    ['none', {}, NotFoundError, 127, 'none: no such program'],
    ['bad.exe', {}, LoadError, 126, 'bad.exe: '],
    ['spin', { timeout: 0.05 }, TimeoutError, 124, 'SPIN.COM was stopped after 0.05 seconds'],
    ['keys', {}, MachineError, 125, 'KEYS.COM is waiting for a key'],
    ['hello', { signal: AbortSignal.abort() }, AbortError, 130, 'aborted'],
  ] as const) {
    it(`throws a ${kind.name} that says "${message}"`, async () => {
      const error = await failureOf(run(program, inMemory(options, { 'BAD.EXE': 'MZ\x01' })), kind);
      expect(error).to.include({ exitCode, name: kind.name });
      expect(error.message).to.include(message);
    });
  }

  for (const [options, message] of [
    [{ mount: {} }, 'did you mean mounts?'],
    [{ cpu: 586 }, "cpu must be one of 8088, 8086, 186, 286, 386, 486, not '586'"],
    [{ cpu: 8086, xms: 64 }, 'needs a 286 or 386'],
    [{ memory: 641 }, 'from 32 to 640'],
    [{ clock: '1991-02-30' }, 'clock must be a time'],
    [{ timeout: 0 }, 'above 0'],
    [{ mounts: { Z: '.' } }, 'from A to Y'],
    [{ env: { 'A=B': 1 } }, 'env must be'],
    [{ args: 'a b' }, 'args must be a list'],
    [{ args: ['x'.repeat(126)] }, 'DOS allows 126'],
    [{ args: ['日'] }, 'not in code page 437'],
    [{ stdin: 5 }, 'stdin must be'],
    [{ signal: true }, 'must be an AbortSignal'],
    [{ onStdout: 'log' }, 'must be a function'],
    [{ keys: '{Entre}' }, 'did you mean {Enter}?'],
  ] as const) {
    it(`refuses a bad option with "${message}"`, async () => {
      expect((await failureOf(run('hello', inMemory(options)), UsageError)).message).to.include(message);
    });
  }

  it('refuses a list of arguments in place of the options', async () => {
    expect((await failureOf(run('hello', ['a'] as never), UsageError)).message).to.include('{ args: ');
  });
});

describe('launch', () => {
  for (const [mode, clock] of [
    ["the host's clock", undefined],
    ['the repeatable clock', CLOCK],
  ]) {
    it(`drives a program by its screen and keys, on ${mode}`, async () => {
      const session = await launchSample('keys', { clock });
      await session.waitFor('Ready>');
      await session.type('aB');
      expect(session.stdout).to.equal('Ready>aB');
      expect(session.screen.cursor).to.deep.equal({ row: 0, column: 8, visible: true });
      await session.waitFor(/^R.*B$/g);
      await session.type('{Esc}');
      expect((await session.exited).exitCode).to.equal(0);
    });

    it(`shows the screen when a wait times out, and can go on, on ${mode}`, async () => {
      const session = await launchSample('keys', { clock });
      await session.waitFor('Ready');
      const error = await failureOf(session.waitFor('Done', { timeout: 0.02 }), TimeoutError);
      expect(error.message).to.equal('waited 0.02 seconds for "Done". The screen shows:\nReady>');
      await session.type('Done');
      await session.waitFor('Done');
      await session.close();
    });
  }

  it('drops the rest of a script whose wait has timed out', async () => {
    const session = await launchSample('keys');
    await session.waitFor('Ready');
    await failureOf(session.type('{wait:Done}a', { timeout: 0.02 }), TimeoutError);
    await session.type('b');
    expect(session.screen.text()).to.equal('Ready>b');
    await session.close();
  });

  it('says so when the program has ended before some text or keys', async () => {
    const session = await launchSample('oops');
    expect((await failureOf(session.waitFor('x'), MachineError)).message).to.include(
      'ended with code 3 before showing "x"',
    );
    expect((await failureOf(session.type('x'), MachineError)).screen).to.equal('oops');
    await session.waitFor('oops');
  });

  it('passes a crash on to whoever is waiting', async () => {
    const session = await launchSample('crash');
    expect((await failureOf(session.waitFor('x'), MachineError)).message).to.include('invalid opcode');
  });

  it('rejects a pending wait, and exited, when it is closed', async () => {
    const session = await launchSample('spin');
    const waiting = failureOf(session.waitFor('x'), AbortError);
    await session.close();
    await session.close();
    await waiting;
    await failureOf(session.exited, AbortError);
  });

  it('runs on the repeatable clock only while the caller waits', async () => {
    const session = await launchSample('minute');
    await session.waitFor('early');
    for (let i = 0; i < 100; i++) await turn();
    expect(session.stdout).to.equal('early ');
    expect((await session.exited).stdout).to.equal('early late');
  });

  it('keeps many sessions apart', async () => {
    const sessions = await Promise.all(Array.from({ length: 20 }, () => launch('keys', inMemory())));
    await Promise.all(sessions.map((session, i) => session.type(`${i}{Esc}`)));
    for (const [i, session] of sessions.entries()) expect((await session.exited).stdout).to.equal(`Ready>${i}`);
  });
});

describe('the built library', () => {
  it('prints nothing, handles no signal, and does not keep Node alive for a forgotten session', () => {
    const script = `import { launch, run } from 'dosrun';
      await run('programs/cputype.com');
      await (await launch('programs/chart.com', { clock: '${CLOCK}' })).waitFor('Press');
      process.exitCode = 40 + process.listenerCount('SIGINT') + process.listenerCount('SIGTERM');`;
    const options = { cwd: ROOT, encoding: 'utf8', timeout: 30_000 } as const;
    expect(spawnSync(process.execPath, ['--input-type=module', '-e', script], options)).to.include({
      status: 40,
      stdout: '',
      stderr: '',
    });
  });
});
