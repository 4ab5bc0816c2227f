/** The kinds of value that options take. */

/** Returns the value as it will be used, or what it should have been. */
export type Check<T> = (value: unknown) => { value: T } | string;

export function oneOf<T extends string | number>(choices: readonly T[]): Check<T> {
  return (value) => {
    const choice = choices.find((candidate) => String(candidate) === String(value).toLowerCase());
    return choice === undefined ? `one of ${choices.join(', ')}` : { value: choice };
  };
}

export function numeric(what: string, accepts: (value: number) => boolean): Check<number> {
  return (value) => (/^\d*\.?\d+$/.test(String(value)) && accepts(Number(value)) ? { value: Number(value) } : what);
}

export function kilobytes(least: number, most: number): Check<number> {
  return numeric(
    `a number of KB from ${least} to ${most}`,
    (value) => Number.isInteger(value) && value >= least && value <= most,
  );
}

export const flag: Check<boolean> = (value) => (typeof value === 'boolean' ? { value } : 'true or false');
export const onOrOff: Check<'on' | 'off'> = (value) =>
  typeof value === 'boolean' ? { value: value ? 'on' : 'off' } : oneOf(['on', 'off'] as const)(value);
export const anyText: Check<string> = (value) => (typeof value === 'string' ? { value } : 'text');
export const fileName: Check<string> = (value) =>
  typeof value === 'string' && value !== '' ? { value } : 'a file name';

export const version: Check<number> = (value) => {
  const [, major, minor = ''] = /^([1-9]\d?)(?:\.(\d\d?))?$/.exec(String(value)) ?? [];
  return major ? { value: Number(major) | (Number(minor.padEnd(2, '0')) << 8) } : 'a version such as 3.30 or 5.0';
};

/** The guest has no time zone: it shows the time as written. */
export const startTime: Check<number> = (value) => {
  const text = value instanceof Date && !Number.isNaN(value.getTime()) ? value.toISOString() : String(value);
  const [, day, minutes = '00:00', seconds = ':00'] =
    /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d)(:\d\d(?:\.\d+)?)?(?:Z|[+-]\d\d:?\d\d)?)?$/.exec(text) ?? [];
  const time = new Date(`${day}T${minutes}${seconds}Z`);
  const valid = day >= '1980' && day < '2100' && !Number.isNaN(time.getTime()) && time.toISOString().startsWith(day);
  return valid ? { value: time.getTime() } : 'a time from 1980 to 2099, such as 1991-06-11T09:00:00';
};

export function table<T>(what: string, accepts: (key: string, item: unknown) => boolean): Check<Record<string, T>> {
  return (value) => {
    const isTable = typeof value === 'object' && value !== null && !Array.isArray(value);
    return isTable && Object.entries(value).every(([key, item]) => accepts(key, item))
      ? { value: value as Record<string, T> }
      : what;
  };
}

/** A list, or text with commas between its items. */
export function commaList<T extends string>(what: string, accepts: (item: string) => boolean): Check<T[]> {
  return (value) => {
    const parts = [value].flat();
    const items = parts.join().split(',');
    return parts.every((part) => typeof part === 'string') && items.every(accepts) ? { value: items as T[] } : what;
  };
}

/** A list of texts that are not blank, or one by itself. */
export function textList(what: string): Check<string[]> {
  return (value) => {
    const items = [value].flat();
    return items.every((item) => typeof item === 'string' && item.trim() !== '') ? { value: items as string[] } : what;
  };
}
