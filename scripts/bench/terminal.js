// What a user at a terminal feels: idle load, the delay from key to screen, and pacing.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync } from 'node:fs';
import { basename } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import pty from '@lydell/node-pty';
import { COMMAND, env, median, newFolder, show, workload } from './measure.js';

const IDLE_SECONDS = 10;
/** V8 tidies its heap once, about eight seconds after it falls quiet. */
const SETTLING_SECONDS = 10;
/** Linux counts a process's time in hundredths of a second. */
const hundredthsUsed = (pid) => {
  const [user, system] = readFileSync(`/proc/${pid}/stat`, 'latin1').split(') ')[1].split(' ').slice(11, 13);
  return Number(user) + Number(system);
};

async function atTerminal(args, measure) {
  const child = pty.spawn(process.execPath, [COMMAND, ...args], { cols: 80, rows: 25, cwd: newFolder(), env });
  child.onData(() => {});
  try {
    await sleep(4000);
    return await measure(child);
  } finally {
    child.kill();
  }
}

async function idleLoad({ pid }) {
  await sleep(1000 * SETTLING_SECONDS);
  const before = hundredthsUsed(pid);
  await sleep(1000 * IDLE_SECONDS);
  return (hundredthsUsed(pid) - before) / IDLE_SECONDS;
}

async function keyDelays(child) {
  const delays = [];
  for (const letter of 'ABCDEFGIJKLMNOPQRSTUVWXYZ') {
    const began = performance.now();
    await new Promise((resolve) => {
      const listener = child.onData((text) => text.includes(letter) && resolve(listener.dispose()));
      child.write(letter);
    });
    delays.push(performance.now() - began);
    await sleep(100);
  }
  return [median(delays), Math.max(...delays)];
}

/** DOSRUN_IDLE may list the paths of more programs to leave idle, separated by commas. */
export async function idle() {
  if (!existsSync('/proc/self/stat')) return console.log('Idle load is measured only on Linux.');
  const programs = (process.env.DOSRUN_IDLE?.split(',') ?? []).map((program) => [basename(program), [program]]);
  await Promise.all(
    [['prompt', ['--display', 'screen']], ...programs].map(async ([name, args]) =>
      show(`idle ${name} (% of a core)`, await atTerminal(args, idleLoad)),
    ),
  );
}

export async function latency() {
  show('key to screen, median and worst of 25 (ms)', ...(await atTerminal(['--display', 'screen'], keyDelays)));
}

export async function pacing() {
  const CLOCKS = 14 * 65536 * 17;
  for (const megahertz of [4.77, 12]) {
    const child = spawn(process.execPath, [COMMAND, '--cpu', '8088', '--speed', megahertz, workload('paced')], { env });
    await once(child.stdout, 'data');
    const began = performance.now();
    await once(child.stdout, 'data');
    show(`--speed ${megahertz} (MHz measured)`, CLOCKS / 1000 / (performance.now() - began));
  }
}
