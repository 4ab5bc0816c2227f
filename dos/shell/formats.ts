/** How the shell writes dates, times and its version. */
import type { Dos } from '../dos.js';

const WEEKDAYS = ['Sun', 'Mon', 'Tue', 'Wed', 'Thu', 'Fri', 'Sat'];

function two(value: number): string {
  return String(Math.floor(value) % 100).padStart(2, '0');
}

function monthAndDay(date: Date): string {
  return `${two(date.getUTCMonth() + 1)}-${two(date.getUTCDate())}`;
}

export function formatDate(time: number): string {
  const date = new Date(time);
  return `${WEEKDAYS[date.getUTCDay()]} ${monthAndDay(date)}-${date.getUTCFullYear()}`;
}

export function formatTime(time: number): string {
  const date = new Date(time);
  const hours = String(date.getUTCHours()).padStart(2);
  return `${hours}:${two(date.getUTCMinutes())}:${two(date.getUTCSeconds())}.${two(date.getUTCMilliseconds() / 10)}`;
}

/** As DIR shows it: "06-11-91   9:00a". */
export function formatStamp(time: number): string {
  const date = new Date(time);
  const hours = date.getUTCHours();
  const clock = `${String(hours % 12 || 12).padStart(3)}:${two(date.getUTCMinutes())}${hours < 12 ? 'a' : 'p'}`;
  return `${monthAndDay(date)}-${two(date.getUTCFullYear())} ${clock}`;
}

export function versionText({ options: { version } }: Dos): string {
  return `dosrun, DOS Version ${version & 0xff}.${two(version >> 8)}`;
}
