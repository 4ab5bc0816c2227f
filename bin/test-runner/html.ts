/** Markup in which every value is text unless it is marked otherwise, since most of them come from the guest. */
import { harmless } from './reporters.js';

export class Markup {
  constructor(readonly source: string) {}
}

type Value = string | number | Markup | undefined | false | readonly Value[];

function sourceOf(value: Value): string {
  if (value instanceof Markup) return value.source;
  if (Array.isArray(value)) return value.map(sourceOf).join('');
  if (value === undefined || value === false) return '';
  return harmless(String(value)).replace(/[&<>"']/g, (mark) => `&#${mark.charCodeAt(0)};`);
}

export function html(parts: TemplateStringsArray, ...values: Value[]): Markup {
  return new Markup(parts.map((part, i) => part + sourceOf(values[i])).join(''));
}

export function dataUrl(type: string, bytes: Uint8Array): string {
  return `data:${type};base64,${Buffer.from(bytes).toString('base64')}`;
}
