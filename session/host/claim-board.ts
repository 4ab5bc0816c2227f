/**
 * How machines tell each other which files they have open and locked, since Node has no file locks. Each claim is an
 * empty file in one folder that all users share, and its name says everything. So a claim appears and goes in one step,
 * and no process ever holds something that the others would have to wait for or repair.
 */
import fs from 'node:fs';
import path from 'node:path';
import type { Release } from '../../dos/drives/drive.js';
import { describeHostError } from '../failures.js';
import { codeOf, tryHost } from './host-errors.js';
import { isRunning, processNamespace, processStat, StatField } from './processes.js';

/** An opening in compatibility mode or in a sharing mode, with its uses and denials; or a lock's start and length. */
export type Claim = readonly [kind: 'plain' | 'shared' | 'lock', first: number, second: number];

/** File, kind, two numbers, then the holder: process id, its start time, its namespace, machine, and a serial number. */
const CLAIM_NAME = /^[^,]+,(plain|shared|lock),(\d+),(\d+),([1-9]\d*),(\d*),(\d*),\w+,\d+$/;
/** Anyone may add a file, and remove only their own. */
const FOR_ALL_USERS = 0o1777;
/** A process in another container cannot be asked whether it lives, so claims are touched now and then. In ms. */
const HEARTBEAT = 5000;
const MAX_SILENCE = 6 * HEARTBEAT;

/** It must be the same for every user, so no user's variable may move it. */
export function claimsFolder(): string {
  if (process.platform === 'win32') return path.join(process.env.ProgramData ?? 'C:\\ProgramData', 'dosrun-locks');
  return path.join(process.platform === 'linux' && fs.existsSync('/dev/shm') ? '/dev/shm' : '/tmp', 'dosrun-locks');
}

/** One machine's view of the folder. */
export class ClaimBoard {
  private readonly own = new Set<string>();
  private readonly machine = Math.random().toString(36).slice(2);
  private knownNamespace: string | undefined;
  private holder: string | undefined;
  private serial = 0;
  private heartbeat: NodeJS.Timeout | undefined;
  private exists = false;
  private hasWarned = false;

  constructor(
    readonly folder: string,
    private readonly warn: (message: string) => void,
  ) {}

  /** The claims that other machines have on a file, of those that matter to the caller. */
  othersOn(file: string, matters: (claim: Claim) => boolean): Claim[] {
    const claims: Claim[] = [];
    const living = new Set<string>();
    for (const name of this.names()) {
      const fields = name.startsWith(`${file},`) && !this.own.has(name) && CLAIM_NAME.exec(name);
      if (!fields) continue;
      const claim: Claim = [fields[1] as Claim[0], Number(fields[2]), Number(fields[3])];
      if (matters(claim) && this.stands(fields, living)) claims.push(claim);
    }
    return claims;
  }

  /** Where the folder cannot be written, programs go on as if they were alone, and those that lock are told so. */
  post(file: string, claim: Claim): Release {
    try {
      this.holder ??= this.join();
      const name = [file, ...claim, this.holder, this.serial++].join();
      this.create(name);
      this.own.add(name);
      this.heartbeat ??= setInterval(() => this.beat(), HEARTBEAT).unref();
      return () => this.withdraw(name);
    } catch (error) {
      codeOf(error);
      if (claim[0] === 'lock' && !this.hasWarned) {
        this.hasWarned = true;
        this.warn(`other processes will not see this one's locks: ${this.folder}: ${describeHostError(error)}`);
      }
      return () => {};
    }
  }

  private get namespace(): string {
    this.knownNamespace ??= processNamespace();
    return this.knownNamespace;
  }

  private names(): string[] {
    // A failed call costs many times what this question does.
    this.exists ||= fs.existsSync(this.folder);
    return (this.exists && tryHost(() => fs.readdirSync(this.folder))) || [];
  }

  /** Returns the holder's part of a claim's name, after clearing away what killed processes have left. */
  private join(): string {
    const stats = fs.lstatSync(this.folder, { throwIfNoEntry: false });
    if (stats?.isDirectory() === false) throw Object.assign(new Error('it is not a folder'), { code: 'ENOTDIR' });
    const living = new Set<string>();
    for (const name of this.names()) {
      const fields = CLAIM_NAME.exec(name);
      if (fields) this.stands(fields, living);
    }
    return [process.pid, processStat('self')?.[StatField.StartTime], this.namespace, this.machine].join();
  }

  private create(name: string): void {
    const make = (): void => fs.closeSync(fs.openSync(path.join(this.folder, name), 'wx'));
    try {
      make();
    } catch (error) {
      if (codeOf(error) !== 'ENOENT') throw error;
      this.makeFolder();
      make();
    }
  }

  /** It gets its name last, so that no other user ever finds it closed. */
  private makeFolder(): void {
    const draft = fs.mkdtempSync(`${this.folder}-`);
    fs.chmodSync(draft, FOR_ALL_USERS);
    if (!fs.existsSync(this.folder)) tryHost(() => fs.renameSync(draft, this.folder));
    if (fs.existsSync(draft)) fs.rmdirSync(draft);
  }

  /**
   * Whether a claim's holder lives. If not, the claim is removed, where its owner allows that. `living` gathers the
   * holders that have been found alive, since one may have a thousand locks.
   */
  private stands([name, , , , pid, startTime, namespace]: RegExpExecArray, living: Set<string>): boolean {
    const holder = `${pid},${startTime},${namespace}`;
    if (living.has(holder)) return true;
    const file = path.join(this.folder, name);
    const lives =
      namespace === this.namespace
        ? isRunning(Number(pid), startTime)
        : Date.now() - (tryHost(() => fs.lstatSync(file).mtimeMs) ?? 0) < MAX_SILENCE;
    if (lives) living.add(holder);
    else tryHost(() => fs.unlinkSync(file));
    return lives;
  }

  private withdraw(name: string): void {
    tryHost(() => fs.unlinkSync(path.join(this.folder, name)));
    this.own.delete(name);
    if (this.own.size > 0) return;
    clearInterval(this.heartbeat);
    this.heartbeat = undefined;
  }

  private beat(): void {
    const now = new Date();
    for (const name of this.own) tryHost(() => fs.lutimesSync(path.join(this.folder, name), now, now));
  }
}
