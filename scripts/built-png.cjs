// Stands for fast-png in the command, where it is a file of its own so that no other run has to read it.
module.exports = require('node:module').createRequire(__filename)('./png.cjs');
