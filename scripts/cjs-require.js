// Stands in for node:module in the CommonJS bundles, which have a `require` already and need not pay to load it.
export const createRequire = () => require;
