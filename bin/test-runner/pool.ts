import { createRequire } from 'node:module';
import { parentPort, Worker } from 'node:worker_threads';
import type { Verdict } from './reporters.js';
import { type Job, runJob } from './trial.js';

/** The worker thread's side. */
export function serve(): void {
  parentPort?.on('message', async (job: Job) => parentPort?.postMessage(await runJob(job)));
}

function runIn(worker: Worker, job: Job): Promise<Verdict[]> {
  return new Promise((resolve, reject) => {
    worker.once('error', reject).once('message', (verdicts) => {
      worker.off('error', reject);
      resolve(verdicts);
    });
    worker.postMessage(job);
  });
}

/** Runs jobs on this thread and `threads - 1` others, and reports the verdicts in the order of the jobs. */
export async function runAll(jobs: readonly Job[], threads: number, report: (verdict: Verdict) => void): Promise<void> {
  const verdicts: Verdict[][] = [];
  let taken = 0;
  let reported = 0;
  async function work(run: (job: Job) => Promise<Verdict[]>): Promise<void> {
    while (taken < jobs.length) {
      const index = taken++;
      verdicts[index] = await run(jobs[index]);
      while (verdicts[reported]) for (const verdict of verdicts[reported++]) report(verdict);
    }
  }
  const workers = Array.from(
    { length: Math.min(threads, jobs.length) - 1 },
    () => new Worker(createRequire(import.meta.url).resolve('./worker.cjs')),
  );
  try {
    await Promise.all([work(runJob), ...workers.map((worker) => work((job) => runIn(worker, job)))]);
  } finally {
    await Promise.all(workers.map((worker) => worker.terminate()));
  }
}
