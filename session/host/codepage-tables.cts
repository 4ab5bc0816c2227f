/**
 * iconv-lite's single-byte encodings, by name: the name of another, or the characters of the last 128 or all 256 bytes.
 * Its codecs are left out: they take milliseconds to load, and need Node modules that a bundle may not `require`.
 * As for png-library.cts, this is CommonJS so that it can wait until it is needed.
 */
export = function load(): Record<string, string | { chars: string }> {
  return { ...require('iconv-lite/encodings/sbcs-data-generated.js'), ...require('iconv-lite/encodings/sbcs-data.js') };
};
