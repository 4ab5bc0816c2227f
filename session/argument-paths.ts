/**
 * Finding the host paths in a program's argument. DOS programs have no common syntax, so this goes by what is on the
 * host: a piece of text is a path if it names something there, or a new file in a folder that is there.
 */

export type Kind = 'file' | 'folder';

/** What paths are looked up in. */
export interface Tree {
  kindOf(path: string): Kind | undefined;
  namesIn(folder: string): readonly string[];
}

export interface FoundPath {
  /** Its place in the argument. */
  readonly start: number;
  readonly end: number;
  readonly path: string;
  /** Missing for a file that is not there, a name without its extension, or a pattern. */
  readonly kind?: Kind;
}

/** What stands between the files in LINK's lists, MASM's, and COPY's. */
const SEPARATOR = /[,;+ \t]/;
const FIELD_END = /[,;+:]|[ \t]+[-/]|[ \t]*$/;
/** What may stand before a path and yet be told from it: an @, a switch up to a colon, or anything up to an equals sign. */
const CLEAR_PREFIX = /^(?:[@(<>]+|[-/]+[\w-]+:|[-/]*[\w-]+=)/;
/** Microsoft's switches for output files have two letters, and everyone else's one. */
const USUAL_SWITCH = /^[-/](?:F[a-z]|[A-Za-z])/;
const MAX_SWITCH_LETTERS = 2;
const FILE_NAME = /^[^-/.][^"=:*?@]*\.[a-z]\w*$/i;
const DEFINITION = /^[-/][DU]/i;

export function splitPath(path: string): [folder: string, name: string] {
  const cut = path.lastIndexOf('/') + 1;
  return [path.slice(0, cut), path.slice(cut)];
}

/** The lengths that a switch before a path may have, from the likeliest. */
function prefixLengths(text: string): number[] {
  const word = /^[-/]+[a-z]+/i.exec(text)?.[0] ?? '';
  const marks = word.search(/[a-z]/i);
  const lengths = [0, CLEAR_PREFIX.exec(text)?.[0].length ?? 0];
  for (let length = marks + 1; length <= word.length; length++)
    if (length <= marks + MAX_SWITCH_LETTERS || /^\.{0,2}\//.test(text.slice(length))) lengths.push(length);
  // A librarian takes a module out when its name follows a minus sign.
  return [...new Set([...lengths, text.startsWith('-') ? 1 : 0])];
}

class Scanner {
  constructor(
    private readonly argument: string,
    private readonly tree: Tree,
  ) {}

  /** The path in the field that begins at `start`. */
  pathAt(start: number): FoundPath | undefined {
    const text = this.argument.slice(start);
    for (const length of prefixLengths(text)) {
      const found = this.existingAt(start + length, length === 0) ?? this.inFolderAt(start + length);
      if (found) return found;
    }
    const prefix = (CLEAR_PREFIX.exec(text) ?? USUAL_SWITCH.exec(text))?.[0] ?? '';
    return DEFINITION.test(prefix) ? undefined : this.bareNameAt(start + prefix.length);
  }

  /** The longest, since a name may have blanks and commas in it. */
  private existingAt(start: number, mayBeSwitch: boolean): FoundPath | undefined {
    const { argument } = this;
    for (let end = argument.length; end > start; end--) {
      const next = argument[end] ?? ' ';
      if (!SEPARATOR.test(next) && next !== '/' && next !== ')') continue;
      const path = argument.slice(start, end);
      const kind = this.tree.kindOf(path);
      // /LIB and /tmp are switches, whatever the host has in its root.
      if (mayBeSwitch && /^\/+[^/.]*$/.test(path)) continue;
      if (kind === 'file' || (kind === 'folder' && next !== '/' && !this.goesOnInto(start, end)))
        return { start, end, path, kind };
    }
    return undefined;
  }

  /** Whether a folder's name is only the first word of a longer one. */
  private goesOnInto(start: number, end: number): boolean {
    return this.argument[end] === ' ' && (this.inFolderAt(start)?.end ?? 0) > end;
  }

  /** A name in the deepest folder that is there. What follows it after another slash is a switch. */
  private inFolderAt(start: number): FoundPath | undefined {
    const { argument } = this;
    for (let cut = argument.lastIndexOf('/'); cut > start; cut = argument.lastIndexOf('/', cut - 1)) {
      if (this.tree.kindOf(argument.slice(start, cut)) !== 'folder') continue;
      const field = this.fieldAt(cut + 1);
      const [name] = field.split('/');
      if (name === '' || (name !== field && !name.includes('.'))) return undefined;
      const end = cut + 1 + name.length;
      return { start, end, path: argument.slice(start, end) };
    }
    return undefined;
  }

  /** With no folder to go by, it has to look like a file's name, or be one without its extension. */
  private bareNameAt(start: number): FoundPath | undefined {
    const [path] = this.fieldAt(start).split('/');
    const isStem = (): boolean => path !== '' && this.tree.namesIn('.').some((name) => name.startsWith(`${path}.`));
    return FILE_NAME.test(path) || isStem() ? { start, end: start + path.length, path } : undefined;
  }

  /** A blank is part of a name, unless it follows an extension or comes before a switch. */
  private fieldAt(start: number): string {
    const rest = this.argument.slice(start);
    return rest.slice(0, rest.search(FIELD_END)).replace(/(\.\w+)[ \t].*/s, '$1');
  }
}

/** What is in DOS's quotes, or has a drive letter or a backslash, is meant as it stands. */
export function findPaths(argument: string, tree: Tree): FoundPath[] {
  const scanner = new Scanner(argument, tree);
  const paths: FoundPath[] = [];
  for (let at = 0; at < argument.length; ) {
    const rest = argument.slice(at);
    const word = /^(?:"[^"]*"?|[^,;+ \t])*/.exec(rest)?.[0] ?? '';
    const found = word === '' || /["\\]|^[a-z]:/i.test(word) ? undefined : scanner.pathAt(at);
    if (found) paths.push(found);
    at = found ? found.end + argument.slice(found.end).search(/[,;+ \t]|$/) : at + Math.max(1, word.length);
  }
  return paths;
}
