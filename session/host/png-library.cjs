// Only `require` can put off loading a module, give it at once when it is needed, and be followed by a bundler.
module.exports = function load() {
  return require('fast-png');
};
