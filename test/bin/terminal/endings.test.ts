import { expect } from 'chai';
import { COMMAND } from '../../support/command.js';
import { READY, SET_MODE, usingTerminals, WAIT_AND_EXIT } from './support.js';

const FULL_SCREEN = `${SET_MODE} | xor ax,ax | int 33h | ${READY}`;

function expectRestored(pty) {
  expect(pty.buffer.type).to.equal('normal');
  expect(pty.terminal.modes).to.include({ mouseTrackingMode: 'none', wraparoundMode: true });
  expect(pty.raw.lastIndexOf('\x1b[?25h')).to.be.above(pty.raw.lastIndexOf('\x1b[?25l'));
}

describe('the terminal after a run', () => {
  const start = usingTerminals();
  const fullScreen = async (rest: string, ...settings) => {
    const pty = start(`${FULL_SCREEN} | ${rest}`, ...settings);
    await pty.until(() => pty.buffer.type === 'alternate' && pty.text.includes('>'));
    return pty;
  };

  it('keeps the last screen above the prompt', async () => {
    const pty = await fullScreen(WAIT_AND_EXIT);
    pty.type(' ');
    expect(await pty.exited).to.equal(0);
    expectRestored(pty);
    expect([pty.text.trim(), pty.buffer.cursorY]).to.eql(['>', 1]);
  });

  it('is restored before a crash is reported', async () => {
    const pty = await fullScreen('mov ah,0 | int 16h | cli | hlt');
    pty.type(' ');
    expect(await pty.exited).to.equal(125);
    expectRestored(pty);
    expect(pty.text).to.include('interrupts off');
  });

  // It dies of SIGINT, which shows as a negative status, so that make and shell loops stop too.
  for (const [signal, status] of Object.entries({ SIGHUP: 129, SIGINT: -2, SIGTERM: 143 })) {
    it(`is restored after ${signal}`, async () => {
      const pty = await fullScreen('spin: inc eax | jmp spin');
      pty.child.kill(signal);
      expect(await pty.exited).to.equal(status);
      expectRestored(pty);
    });
  }

  it('goes back to the shell on suspend, and is taken again on resume', async () => {
    const pty = start(`${FULL_SCREEN} | ${WAIT_AND_EXIT}`, ['-i'], { file: '/bin/sh', env: { PS1: 'ready:' } });
    await pty.until('ready:');
    pty.type(`'${process.execPath}' '${COMMAND}' t.com\r`);
    await pty.until(() => pty.buffer.type === 'alternate');
    pty.type('\x1dz');
    await pty.until('Stopped');
    expectRestored(pty);
    pty.type('fg; echo status $?; stty -a\r');
    await pty.until(() => pty.buffer.type === 'alternate' && pty.text.includes('>'));
    pty.type(' ');
    await pty.until('icanon');
    expect(pty.text).to.include('status 0').and.not.include('-icanon');
  });
});
