// Stands for fast-png in the command, where it is a file of its own so that no other run has to read it.
// Under another name, `require` is left alone by the bundler.
const load = require;
module.exports = load('./png.cjs');
