/** How the shell reads and writes dates, times and its version. */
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

/** Undefined if the text is not a month, a day of it, and a year. */
export function parseDate(text: string): Date | undefined {
  const [month, day, year] = /^(\d\d?)[-/.](\d\d?)[-/.](\d{1,4})$/.exec(text)?.slice(1).map(Number) ?? [];
  const date = new Date(Date.UTC(year < 80 ? 2000 + year : year < 100 ? 1900 + year : year, month - 1, day));
  return date.getUTCMonth() === month - 1 ? date : undefined;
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
