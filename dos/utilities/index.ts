import { attrib } from './attrib.js';
import { choice } from './choice.js';
import { deltree } from './deltree.js';
import { fc } from './fc.js';
import { find, more, sort } from './filters.js';
import { helpFor } from './help.js';
import { mem } from './mem.js';
import { mode } from './mode.js';
import { move } from './move.js';
import { subst } from './subst.js';
import { tree } from './tree.js';
import type { Utility } from './utility.js';
import { xcopy } from './xcopy.js';

export const UTILITIES: Readonly<Record<string, Utility>> = {
  ATTRIB: attrib,
  CHOICE: choice,
  DELTREE: deltree,
  FC: fc,
  FIND: find,
  HELP: helpFor(() => UTILITIES),
  MEM: mem,
  MODE: mode,
  MORE: more,
  MOVE: move,
  SORT: sort,
  SUBST: subst,
  TREE: tree,
  XCOPY: xcopy,
};
