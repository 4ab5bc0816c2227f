import { expect } from 'chai';
import { checkLayout } from '../scripts/check-layout.js';

const importing = (path) => `import type { X } from '${path}.js';`;

describe('the check of the layout', () => {
  it('passes imports that run down, and one way between siblings', () => {
    const sources = {
      'bin/run.ts': importing('../core/pc'),
      'dos/dos.ts': importing('./shell/shell'),
      'dos/shell/shell.ts': importing('../dos') + importing('../files/names'),
      'dos/files/names.ts': importing('../text'),
    };
    expect(checkLayout(sources)).to.deep.equal([]);
  });

  for (const [kind, text] of Object.entries({
    'of types': importing('../../dos/text'),
    'on several lines': "import {\n  a,\n} from '../../dos/text.js';",
    'that is exported again': "export { a } from '../../dos/text.js';",
    'at run time': "const a = await import(\n  '../../dos/text.js'\n);",
    'for its effects': "import '../../dos/text.js';",
  })) {
    it(`finds an upward import ${kind}`, () => {
      expect(checkLayout({ 'bios/video/a.ts': text }).join()).to.match(/^bios\/video\/a.ts imports dos\/text.ts, but/);
    });
  }

  it('finds siblings that import each other, through different files at any depth', () => {
    const sources = { 'dos/a/deep/x.ts': importing('../../b/y'), 'dos/b/z.ts': importing('../a/w') };
    expect(checkLayout(sources)).to.deep.equal([
      'dos/a and dos/b import each other: dos/b/z.ts imports dos/a/w.ts; dos/a/deep/x.ts imports dos/b/y.ts',
    ]);
  });

  it('finds a ring of three', () => {
    const sources = {
      'dos/a/x.ts': importing('../b/x'),
      'dos/b/x.ts': importing('../c/x'),
      'dos/c/x.ts': importing('../a/x'),
    };
    expect(checkLayout(sources).join()).to.match(/^dos\/a and dos\/b and dos\/c import each other: [^,]+$/);
  });

  it('finds a part that takes the whole', () => {
    expect(checkLayout({ 'core/devices/pit.ts': importing('../pc') })).to.deep.equal([
      'core/devices/pit.ts is a part of core/pc.ts, and imports it',
    ]);
  });
});
