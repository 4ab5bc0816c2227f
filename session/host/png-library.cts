// Only `require` can put off loading a module, give it at once when it is needed, and be followed by a bundler.
export = function load(): unknown {
  return require('fast-png');
};
